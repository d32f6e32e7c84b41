"""Carries out a command's corrections, in the rate stage's transaction."""

from rating.batch import Batch
from rating.corrections import Corrector
from rating.identity import DUPLICATE
from rating.inputs import Origin, Readable, Received, Unreadable
from rating.rater import Rater
from streams.step import Step
from topics.formats.decoding import read
from topics.formats.messages import Corrections, Replace, Reprice, Retry, Void, WriteOff
from topics.formats.results import held_by, origin_key
from topics.formats.stored import pack
from topics.names import Topics

_OF_HELD = (Reprice, Void)


def correct(order: Corrections, batch: Batch, rater: Rater, step: Step, topics: Topics) -> None:
    corrector = Corrector(batch, rater, order.run, order.note)

    def resolve(origin: Origin, attempt: int) -> None:
        """From now on, the suspense records of earlier attempts are not open items."""
        step.send(topics.resolved, origin_key(origin), pack(attempt))

    held = [held_by(item.holder) for item in order.items if isinstance(item, _OF_HELD)]
    batch.recall([each.slot for each in held])
    if all(type(item) is Reprice for item in order.items):
        corrector.reprice_all(held)  # as below, but quicker
        return
    next_held = iter(held).__next__
    for item in order.items:
        match item:
            case Reprice():
                corrector.reprice(next_held())
            case Void():
                corrector.void(next_held())
            case Retry(received, was) | Replace(received, was, _):
                reading = read(received)
                if not isinstance(item, Replace) or not isinstance(reading, Readable):
                    corrector.retry(reading, was)
                elif item.holder and was == DUPLICATE.reason:
                    corrector.reread(reading, held_by(item.holder))
                else:
                    corrector.replace(reading, was, held_by(item.holder) if item.holder else None)
                resolve(received.origin, received.attempt)
            case WriteOff(kind, event_id, origin, attempt, was, why):
                received = Received(kind or "", b"", origin, attempt=attempt)
                corrector.write_off(Unreadable(received, kind, event_id, why), was, why)
                resolve(origin, attempt)
