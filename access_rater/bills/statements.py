"""A statement as a spreadsheet, and in sections."""

import io

import msgspec

from access_rater.support.rows import write_csv
from rating.statements import Statement, StatementLine, by_kind

SECTIONS = {
    "current": "This month",
    "late": "Usage of earlier months",
    "correction": "Corrections to earlier statements",
}
_CSV_COLUMNS = (
    "number",
    "bill_date",
    "due_date",
    "customer",
    "period",
    "office",
    "element",
    "jurisdiction",
    "rate",
    "quantity",
    "amount",
    "kind",
    "earlier_quantity",
    "earlier_amount",
    "state",
    "quantity_unit",
    "late_quantity",
    "late_amount",
)


def sections(statement: Statement) -> dict[str, list[StatementLine]]:
    """Returns the lines under each heading that has any."""
    parts = [part for line in statement.lines for part in by_kind(line)]
    return {
        title: lines
        for kind, title in SECTIONS.items()
        if (lines := [line for line in parts if line.kind == kind])
    }


def as_csv(statement: Statement) -> str:
    head, text = msgspec.structs.asdict(statement), io.StringIO()
    write_csv((head | msgspec.to_builtins(line) for line in statement.lines), _CSV_COLUMNS, text)
    return text.getvalue()
