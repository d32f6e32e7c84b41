"""A statement as a spreadsheet, and as a page to print."""

import base64
import hashlib
import io
from decimal import Decimal
from functools import cache
from importlib import resources

import jinja2
import msgspec

from access_rater.output import printable, write_csv
from rating.explaining import billed_unit
from rating.statements import Statement, StatementLine, total_of

SECTIONS = {
    "current": "This month",
    "late": "Usage of earlier months",
    "correction": "Corrections to earlier statements",
}
_CSV_COLUMNS = (
    *("number", "bill_date", "due_date", "customer", "period", "office", "element"),
    *("jurisdiction", "rate", "quantity", "amount", "kind", "earlier_quantity", "earlier_amount"),
)
_TEMPLATES = resources.files(__package__) / "templates"


def sections(statement: Statement) -> dict[str, list[StatementLine]]:
    """The lines under each heading that has any."""
    return {
        title: lines
        for kind, title in SECTIONS.items()
        if (lines := [line for line in statement.lines if line.kind == kind])
    }


def as_csv(statement: Statement) -> str:
    head, text = msgspec.structs.asdict(statement), io.StringIO()
    write_csv((head | msgspec.structs.asdict(line) for line in statement.lines), _CSV_COLUMNS, text)
    return text.getvalue()


def as_html(statement: Statement) -> str:
    """One file that needs no other, and may load none."""
    return _template().render(statement=statement, sections=sections(statement))


@cache
def html_policy() -> str:
    """The Content-Security-Policy under which the page's own style applies, and nothing else."""
    digest = base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"


def _style() -> str:
    return (_TEMPLATES / "statement.css").read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        text=lambda value: printable(value or ""),
        figure=lambda value: "" if value is None else f"{Decimal(value):,f}",
        total=total_of,
        unit=billed_unit,
    )
    source = (_TEMPLATES / "statement.html").read_text(encoding="utf-8")
    return environment.from_string(source, {"style": _style(), "policy": html_policy()})
