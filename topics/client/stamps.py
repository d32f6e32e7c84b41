"""The Kafka header that says which of a stage's transactions wrote a record.

Kafka has no snapshot across partitions. With stamps, an auditor can line up topics that are
being written, and tell a sum that is on its way from one that is lost.
"""

from typing import NamedTuple

from topics.client.fetching import Record
from topics.client.record_batches import Outgoing

HEADER = "access-rater-batch"


class Stamp(NamedTuple):
    partition: int  # the stage's
    position: int  # the offset in its source up to which it had then read
    number: int  # of the record, among those that the transaction wrote to this partition


def stamp_header(partition: int, position: int, number: int = 0) -> tuple[str, bytes]:
    return HEADER, b"%d/%d/%d" % (partition, position, number)


def stamp(records: list[Outgoing], partition: int, position: int, *, every: bool) -> None:
    """Where a partition has one writer, stamping the first record is enough."""
    for number, record in enumerate(records if every else records[:1]):
        header = stamp_header(partition, position, number)
        records[number] = (record[0], record[1], [*(record[2] if len(record) == 3 else ()), header])


def stamp_of(record: Record) -> Stamp | None:
    for name, value in record.headers:
        if name == HEADER and value:
            return Stamp(*map(int, value.split(b"/")))
    return None
