"""What a clerk is told about a sheet and its sync, as lines of text."""

from collections import Counter
from collections.abc import Iterator, Sequence

from access_rater.intake.subscribers.syncing import SyncPlan
from rating.subscribers.sheet import Remark
from rating.wording import counted

_MAX_SHOWN = 50
_ACTIONS = ("connect", "change", "disconnect", "suspend", "resume")


def about_columns(ignored: Sequence[str], file: str) -> Iterator[str]:
    if ignored:
        yield f"{file}: ignored names: {', '.join(name[:80] for name in ignored[:100])}"


def about_sync(plan: SyncPlan, file: str, *, dry_run: bool) -> Iterator[str]:
    found = plan.comparison
    yield from about_rows(found.bad_rows, "bad row", file)
    yield from about_rows(found.left_alone, "left alone", file)
    if found.repeats:
        yield f"Rows that only repeat another were counted once: {found.repeats:,}."
    for term, count in sorted(found.unspoken.items()):
        yield f"No column gives {term}, so it stays as it is on {counted(count, 'line')}."
    for earlier, count in found.taken_over.items():
        yield f"Source {plan.source} takes over {counted(count, 'line')} published from {earlier}."
    if found.others:
        yield f"Other sources and events keep {counted(found.others, 'line')} in service."
    if plan.closed_through and found.changes:
        yield (
            f"The months through {plan.closed_through} are closed. Their statements stay as they "
            "are, and the next one carries any difference."
        )
    if plan.unrated:
        yield f"The workers have yet to rate {counted(plan.unrated, 'earlier line event')}."
    if dry_run and found.is_drastic:
        yield f"This disconnects {found.disconnects:,} of {found.in_service:,}, so it needs --yes."
    yield _summary(plan, dry_run=dry_run)


def _summary(plan: SyncPlan, *, dry_run: bool) -> str:
    found = plan.comparison
    counts = Counter[str](change.action for change in found.changes)
    shown = [action for n, action in enumerate(_ACTIONS) if n < 3 or counts[action]]
    what = ", ".join(counted(counts[action], action) for action in shown)
    if not found.changes:
        what = "nothing to change"
    else:
        what += " would be published" if dry_run else " published"
    summary = f"Source {plan.source} as of {plan.day}, {counted(found.listed, 'line')}: {what}."
    if found.bad_rows:
        summary += f" Mend {counted(len(found.bad_rows), 'bad row')}, and sync again."
    return summary


def about_rows(remarks: Sequence[Remark], heading: str, file: str) -> Iterator[str]:
    for remark in remarks[:_MAX_SHOWN]:
        place = f"{file}:{remark.row}: " if remark.row else ""
        named = {"account": remark.account, "line": remark.line}
        whose = ", ".join(f"{name} {value}" for name, value in named.items() if value)
        yield f"{place}{heading}{whose and f' ({whose})'}: {remark.message}"
    if len(remarks) > _MAX_SHOWN:
        yield f"{heading}: {len(remarks) - _MAX_SHOWN:,} more"
