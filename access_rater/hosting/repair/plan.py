"""What a repair does for each kind of topic, and what it cannot bring back."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from access_rater.hosting.repair import changelogs, derived, sources
from access_rater.hosting.repair.context import RepairContext
from topics.names import Topics

Action = Callable[[RepairContext, str], Awaitable[None]]


@dataclass(frozen=True, slots=True)
class RepairStep:
    """What is done for one topic, with the sentences that tell the operator of it."""

    topic: str
    repair: str
    lost: str = ""  # empty where the repair is whole
    action: Action | None = None


def repair_steps(topics: Topics) -> dict[str, RepairStep]:
    """Returns every topic's step. A topic comes before those that are rebuilt from it."""
    from_disk = "Rebuilds it from the workers' local state."
    from_totals = "Publishes it again from the total stage's state."
    anew = "Goes on with what is left of it."
    no_history = "`rerate` and `void` will refuse this month and all before it."
    known = [
        RepairStep(topics.runs, anew),
        RepairStep(topics.rate.changelog, from_disk, action=changelogs.restore),
        RepairStep(topics.total.changelog, from_disk, action=changelogs.restore),
        RepairStep(
            topics.route.changelog,
            "Works out from the outcomes how far the input was read.",
            action=changelogs.restore_route,
        ),
        *(
            RepairStep(
                name,
                "Moves the records that it holds now past the offsets that were read.",
                "Events that had not been rated are gone. Have the senders send that period "
                "again after the repair: repeats are not billed twice.",
                sources.continue_input,
            )
            for name in topics.inputs.values()
        ),
        RepairStep(
            topics.routed, "Routes again each input that has no outcome.", action=sources.reroute
        ),
        RepairStep(topics.sums, "Adds the charges that the totals lack.", action=sources.resum),
        RepairStep(topics.totals, from_totals, action=derived.totals),
        RepairStep(topics.daily, from_totals, action=derived.days),
        RepairStep(
            topics.manifests,
            f"{from_totals} A reader will see those months' manifests a second time.",
            action=derived.manifests,
        ),
        RepairStep(
            topics.status, "Publishes it again from the rate stage's state.", action=derived.status
        ),
        RepairStep(
            topics.resolved, "Works it out again from the outcomes.", action=derived.resolved
        ),
        RepairStep(
            topics.rated,
            anew,
            f"Single charges are gone. Totals and bills stay right, but {no_history}",
            sources.continue_rated,
        ),
        RepairStep(
            topics.skipped, anew, f"The records of skipped events are gone, so {no_history}"
        ),
        RepairStep(
            topics.suspense,
            anew,
            "Open suspense items are gone, unbilled. Have the senders send that period again "
            "after the repair: repeats are not billed twice.",
        ),
        RepairStep(
            topics.statements,
            anew,
            "Past statements are gone, and customers' balances no longer count them. Nothing that "
            "they billed is billed again. Keep the copies that you have.",
        ),
        RepairStep(
            topics.configurations,
            anew,
            "Earlier company files are gone, so what they priced can no longer be explained.",
        ),
        RepairStep(
            topics.users, anew, "The console's users are gone. Add them again with `users add`."
        ),
    ]
    others = {name: RepairStep(name, anew, "Its records are gone.") for name in topics.keeping}
    by_topic = {step.topic: step for step in known}
    return by_topic | {name: step for name, step in others.items() if name not in by_topic}
