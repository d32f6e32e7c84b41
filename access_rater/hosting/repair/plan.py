"""What a repair does for each kind of topic, and what it cannot bring back."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from access_rater.hosting.repair import changelogs, derived, sources
from access_rater.hosting.repair.site import Site
from topics.names import Topics

Action = Callable[[Site, str], Awaitable[None]]


@dataclass(frozen=True, slots=True)
class Mend:
    topic: str
    repair: str
    lost: str = ""  # empty where the repair is whole
    action: Action | None = None


def mends(topics: Topics) -> dict[str, Mend]:
    """For every topic, in an order that mends each before those that are rebuilt from it."""
    from_disk = "Rebuilds it from the workers' local state."
    from_totals = "Publishes it again from the total stage's state."
    anew = "Goes on with what is left of it."
    no_history = "`rerate` and `void` will refuse this month and all before it."
    known = [
        Mend(topics.runs, anew),
        Mend(topics.rate.changelog, from_disk, action=changelogs.restore),
        Mend(topics.total.changelog, from_disk, action=changelogs.restore),
        Mend(
            topics.route.changelog,
            "Works out from the outcomes how far the input was read.",
            action=changelogs.restore_route,
        ),
        *(
            Mend(
                name,
                "Moves the records that it holds now past the offsets that were read.",
                "Events that had not been rated are gone. Have the senders send that period "
                "again after the repair: repeats are not billed twice.",
                sources.continue_input,
            )
            for name in topics.inputs.values()
        ),
        Mend(topics.routed, "Routes again each input that has no outcome.", "", sources.reroute),
        Mend(topics.sums, "Adds the charges that the totals lack.", "", sources.resum),
        Mend(topics.totals, from_totals, action=derived.totals),
        Mend(topics.daily, from_totals, action=derived.days),
        Mend(
            topics.manifests,
            f"{from_totals} A reader will see those months' manifests a second time.",
            action=derived.manifests,
        ),
        Mend(topics.status, "Publishes it again from the rate stage's state.", "", derived.status),
        Mend(topics.resolved, "Works it out again from the outcomes.", action=derived.resolved),
        Mend(
            topics.rated,
            anew,
            f"Single charges are gone. Totals and bills stay right, but {no_history}",
            sources.continue_rated,
        ),
        Mend(topics.skipped, anew, f"The records of skipped events are gone, so {no_history}"),
        Mend(
            topics.suspense,
            anew,
            "Open suspense items are gone, unbilled. Have the senders send that period again "
            "after the repair: repeats are not billed twice.",
        ),
        Mend(
            topics.statements,
            anew,
            "Past statements are gone, and customers' balances no longer count them. Nothing that "
            "they billed is billed again. Keep the copies that you have.",
        ),
        Mend(
            topics.configurations,
            anew,
            "Earlier company files are gone, so what they priced can no longer be explained.",
        ),
        Mend(topics.users, anew, "The console's users are gone. Add them again with `users add`."),
    ]
    others = {name: Mend(name, anew, "Its records are gone.") for name in topics.keeping}
    by_topic = {mend.topic: mend for mend in known}
    return by_topic | {name: mend for name, mend in others.items() if name not in by_topic}
