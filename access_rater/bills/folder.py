"""Writes a month's bills into a folder: a PDF for each, and the register that lists them."""

import asyncio
import csv
import os
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from urllib.parse import quote

from xxhash import xxh3_64_hexdigest

from access_rater.bills.composing import addressee, amount_due, compose
from access_rater.bills.model import Bill, ClosedStatement
from access_rater.bills.pdf import as_pdf
from access_rater.bills.reading import closed_month
from access_rater.support.files import drafting
from access_rater.support.progress import progress
from access_rater.support.rows import Row, write_csv
from rating.money import plain
from rating.receivables.account import total
from rating.statements import owed, tax_on
from rating.wording import counted
from topics.client.cluster import Cluster

REGISTER = "register.csv"
_COLUMNS = (
    "number",
    "customer",
    "name",
    "kind",
    "account_number",
    "period",
    "bill_date",
    "due_date",
    "total",
    "taxes",
    "new_charges",
    "previous_balance",
    "payments",
    "adjustments",
    "amount_due",
    "address",
    "file",
)
_UNSAFE = re.compile(r"[^\w .&+,()#@=-]")
_MAX_NAME_BYTES = 200
_MAX_THREADS = 4


@dataclass
class Written:
    carriers: int = 0
    subscribers: int = 0
    new_charges: Decimal = Decimal("0.00")
    amount_due: Decimal = Decimal("0.00")
    unaddressed: int = 0
    first_unaddressed: str | None = None
    company_has_address: bool = True

    def __str__(self) -> str:
        return (
            f"{counted(self.carriers + self.subscribers, 'bill')}: "
            f"{self.carriers:,} to carriers and "
            f"{self.subscribers:,} to subscribers. New charges are {self.new_charges:,}, and "
            f"{self.amount_due:,} is due."
        )

    def warnings(self) -> Iterator[str]:
        if not self.company_has_address:
            yield (
                "The bills do not say where to pay. "
                "Give [company] an `address` before the next close."
            )
        if self.unaddressed:
            yield (
                f"{counted(self.unaddressed, 'bill has', 'bills have')} no address, such as that "
                f"of {self.first_unaddressed}. Give it before the next close: a carrier's "
                "`address` in the company file, and a subscriber's on a line event."
            )


async def write_bills(
    cluster: Cluster,
    period: str,
    folder: Path,
    customer: str | None = None,
    *,
    register_only: bool = False,
) -> Written:
    """Writes the bills and the register, and returns their counts and sums.

    For a single `customer`, a register that already lists the bill is left as it is.
    """
    async with closed_month(cluster, period, customer) as month:
        await asyncio.to_thread(folder.mkdir, parents=True, exist_ok=True)
        written, register = Written(), folder / REGISTER
        listed = customer is not None and _lists(register, {x.statement.number for x in month})
        threads = min(os.cpu_count() or 1, _MAX_THREADS)
        with (
            progress("Writing", len(month), "bills") as bar,
            nullcontext(Path(os.devnull)) if listed else drafting(register) as draft,
            draft.open("w", encoding="utf-8", newline="") as rows,
            ThreadPoolExecutor(threads) as pool,
        ):
            write_csv((), _COLUMNS, rows)
            setting: deque[Future[None]] = deque()
            before = ""
            for closed in month:
                whose = closed.statement.customer
                name = file_name(closed.statement.number, twin=whose.lower() == before.lower())
                if not register_only:
                    setting.append(pool.submit(_save, compose(closed), folder / name))
                write_csv([_register_row(closed, name)], _COLUMNS, rows, header=False)
                _count(closed, written)
                before = whose
                if len(setting) > 2 * threads:
                    await asyncio.wrap_future(setting.popleft())
                    bar.advance()
            await asyncio.gather(*map(asyncio.wrap_future, setting))
    return written


def file_name(number: str, *, twin: bool = False) -> str:
    """Returns a name that is safe on any system, and is no other bill's.

    A `twin` differs from the bill before only in letter case, which some disks ignore.
    """
    name = _UNSAFE.sub(lambda found: quote(found[0], safe="").replace("~", "%7E"), number)
    if twin or len(name.encode()) > _MAX_NAME_BYTES:
        start = name.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
        name = f"{start}~{xxh3_64_hexdigest(number.encode())}"
    return f"{name}.pdf"


def _save(bill: Bill, path: Path) -> None:
    with drafting(path) as draft:
        draft.write_bytes(as_pdf(bill))


def _lists(register: Path, numbers: set[str]) -> bool:
    with (
        suppress(FileNotFoundError, csv.Error),
        register.open(encoding="utf-8", errors="replace", newline="") as file,
    ):
        return numbers == {row[0] for row in csv.reader(file) if row and row[0] in numbers}
    return False


def _register_row(closed: ClosedStatement, name: str) -> Row:
    statement, forward = closed.statement, closed.forward
    return {
        "number": statement.number,
        "customer": statement.customer,
        "name": closed.name,
        "kind": "carrier" if closed.is_carrier else "subscriber",
        "account_number": statement.billing_account or statement.customer,
        "period": statement.period,
        "bill_date": statement.bill_date,
        "due_date": statement.due_date,
        "total": statement.total,
        "taxes": plain(tax_on(statement)),
        "new_charges": plain(owed(statement)),
        "previous_balance": forward and plain(forward.previous_balance),
        "payments": forward and plain(total(forward.payments)),
        "adjustments": forward and plain(total(forward.adjustments)),
        "amount_due": plain(amount_due(closed)),
        "address": ", ".join(addressee(closed).address),
        "file": name,
    }


def _count(closed: ClosedStatement, written: Written) -> None:
    company = closed.config.company
    written.carriers += closed.is_carrier
    written.subscribers += not closed.is_carrier
    written.new_charges += owed(closed.statement)
    written.amount_due += amount_due(closed)
    written.company_has_address = bool(company.address or company.remit_to)
    if not addressee(closed).address:
        written.unaddressed += 1
        written.first_unaddressed = written.first_unaddressed or closed.statement.customer
