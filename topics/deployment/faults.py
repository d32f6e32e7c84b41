"""The ways in which a deployment can differ from its record, and what to do about each."""

import re
from dataclasses import dataclass
from typing import NoReturn

from rating.errors import ConfigError
from topics.client.cluster import Cluster
from topics.client.make_up import Deployment
from topics.deployment.layout import Layout
from topics.deployment.record import Copies
from topics.names import Keeping

REPAIR = (
    "Stop the workers, keep their --data-dir, and run `access-rater repair`, which says what it "
    "can bring back (`access-rater manual repairing`)."
)
START_OVER = (
    "Restore all of Kafka from a backup, or start over under a new --prefix as 'Starting over' "
    "says (`access-rater manual repairing#starting-over`), which bills no closed month again."
)
# Latched under the rate stage's input, since no one topic is at fault and no repair helps.
MIXED = "has been used with two partition counts, so repeats may not have been recognised"


@dataclass(frozen=True, slots=True)
class Fault:
    topic: str
    what: str  # follows the topic's name in a sentence
    remedy: str = REPAIR


class Damaged(ConfigError):
    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults
        alike: dict[str, list[str]] = {}
        for fault in faults:
            alike.setdefault(fault.what, []).append(fault.topic)
        found = "; ".join(
            f"{'each of ' if len(names) > 1 else ''}{', '.join(sorted(names))} {what}"
            for what, names in alike.items()
        )
        remedies = " ".join(dict.fromkeys(fault.remedy for fault in faults))
        super().__init__(f"{found}. Going on could lose charges or bill them twice. {remedies}")


async def find_faults(cluster: Cluster, deployment: Deployment, layout: Layout) -> list[Fault]:
    """At most one for each topic. The record's own topic is simply made again."""
    topics, now = cluster.topics, layout.ids
    faults = {name: latched(name, what) for name, what in deployment.damage.items() if what}
    for name, was in deployment.topic_ids.items():
        if name in topics.keeping and name not in (topics.deployment, *layout.hidden):
            if name not in now:
                faults[name] = Fault(name, "was deleted")
            elif was and now[name] != was:
                faults[name] = Fault(name, "was deleted and made again")
    sound = [name for name in now if name not in (topics.deployment, *faults)]

    kept = [name for name in sound if topics.keeping[name] in (Keeping.PERMANENT, Keeping.LATEST)]
    for tp, start in (await cluster.start_offsets(*kept)).items():
        if start > deployment.trim(tp).start:
            what = "must keep its records for ever, but Kafka has removed some"
            faults[tp.topic] = Fault(tp.topic, what)

    counts = {name: layout.topics[name].partitions for name in sound}
    if max(counts.values(), default=0) > deployment.partitions:
        between = await cluster.end_offsets(*{topics.routed, topics.sums}.intersection(sound))
        if any(end and tp.partition >= deployment.partitions for tp, end in between.items()):
            return [latched(topics.routed, MIXED)]
    return [*faults.values(), *uneven(counts, topics.prefix, deployment.partitions)]


def latched(name: str, what: str) -> Fault:
    return Fault(name, what, START_OVER if what == MIXED else REPAIR)


def uneven(counts: dict[str, int], prefix: str, usual: int) -> list[Fault]:
    """A partition's inputs and state must be on one worker, so all topics need the same count."""
    if len(set(counts.values())) < 2:
        return []
    most = max(counts.values())
    names = sorted(name.removeprefix(prefix) for name, count in counts.items() if count < most)
    narrow = "|".join(map(re.escape, names))
    remedy = (
        f"Give every topic {most} partitions, which is safe: kafka-topics.sh --alter --topic "
        f"'{re.escape(prefix)}({narrow})' --partitions {most}"
    )
    return [
        Fault(name, f"has a partition count of {count}, and the deployment has {usual}", remedy)
        for name, count in counts.items()
        if count != usual
    ]


async def refuse_for_good(cluster: Cluster, topic: str, what: str) -> NoReturn:
    """For damage that later traffic would hide. The refusal holds until `repair` has run."""
    copies = await Copies.read(cluster)
    deployment = copies.deployment or cluster.deployment
    deployment.damage[topic] = what
    await copies.write(cluster, deployment)
    raise Damaged([latched(topic, what)])
