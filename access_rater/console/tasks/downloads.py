"""Bills, the register, and the calls behind a bill, as files."""

import zipfile
from pathlib import Path

from access_rater.bills.dispute import DISPUTE_COLUMNS, DisputedCalls
from access_rater.bills.folder import REGISTER, write_bills
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.month import MonthAsked
from access_rater.console.tasks.shapes import Done, Text
from access_rater.history.total_lines import LineChoice, chosen_lines
from access_rater.support.progress import progress
from access_rater.support.rows import write_csv
from rating.wording import counted


class BillAsked(MonthAsked, kw_only=True):
    customer: Text


class CallsAsked(BillAsked, kw_only=True):
    office: Text | None = None
    element: Text | None = None


class Calls(Done):
    count: int
    adds_up: bool


async def bill(work: Work, asked: BillAsked) -> None:
    """One customer's bill for a closed month"""
    await write_bills(work.cluster, asked.period, work.scratch, " ".join(asked.customer.split()))
    pdf = _files(work.scratch, "*.pdf")[0]
    pdf.replace(work.download(pdf.name))


async def register(work: Work, asked: MonthAsked) -> None:
    """The list of a closed month's bills"""
    await write_bills(work.cluster, asked.period, work.scratch, register_only=True)
    (work.scratch / REGISTER).replace(work.download(f"register-{asked.period}.csv"))


async def bills(work: Work, asked: MonthAsked) -> Done:
    """Makes a zip file of all of a closed month's bills, with their register"""
    written = await write_bills(work.cluster, asked.period, work.scratch)
    work.tell(*written.warnings())
    files = _files(work.scratch, "*")
    with (
        zipfile.ZipFile(work.download(f"bills-{asked.period}.zip"), "w") as archive,
        progress("Packing", len(files), "files") as bar,
    ):
        for file in files:
            archive.write(file, file.name)
            file.unlink()
            bar.advance()
    return Done(str(written))


async def dispute_calls(work: Work, asked: CallsAsked) -> Calls:
    """Makes a CSV file of the calls behind a bill, to send to its carrier"""
    choice = LineChoice(asked.customer, None, asked.period, asked.office, asked.element)
    lines, statements = await chosen_lines(work.cluster, choice)
    calls = DisputedCalls(lines, next((s for s in statements if s.period == asked.period), None))
    path, count = work.download(f"calls-{asked.period}-{lines[0].customer}.csv"), 0
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv((), DISPUTE_COLUMNS, file)
        async for row in calls.rows(work.cluster):
            write_csv([row], DISPUTE_COLUMNS, file, header=False)
            count += 1
    summary = f"The file has {counted(count, 'row')}, adding up to the bill exactly."
    if not calls.add_up:
        summary = f"The file has {counted(count, 'row')}, NOT adding up to the bill."
        work.tell("Kafka has removed some of the bill's calls. Do not send the file as complete.")
    return Calls(summary, count, calls.add_up)


def _files(folder: Path, pattern: str) -> list[Path]:
    return sorted(folder.glob(pattern))
