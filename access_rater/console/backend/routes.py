"""The API's routes. A view's annotations say what its route takes and gives."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, get_type_hints

from access_rater.bills.page import as_html, html_policy
from access_rater.bills.statements import as_csv
from access_rater.console.backend.views import Views
from access_rater.console.wire import Answer
from rating.statements import Statement
from topics.formats.results import encode

JSON = "application/json"


@dataclass(frozen=True, slots=True)
class Route:
    view: Callable[[Views, Any], Awaitable[Any]]
    content_type: str = JSON

    @property
    def takes(self) -> Any:
        """A query's shape, or `bytes` for the body of a POST."""
        return next(iter(get_type_hints(self.view).values()))

    @property
    def gives(self) -> Any:
        return get_type_hints(self.view)["return"]

    @property
    def method(self) -> str:
        return "POST" if self.takes is bytes else "GET"

    def render(self, value: Any) -> Answer:
        if self.content_type == "text/csv":
            saved = {"Content-Disposition": f'attachment; filename="{_file_name(value)}.csv"'}
            return Answer(as_csv(value).encode(), self.content_type, headers=saved)
        if self.content_type == "text/html":
            policy = {"Content-Security-Policy": f"{html_policy()}; frame-ancestors 'none'"}
            return Answer(as_html(value).encode(), self.content_type, headers=policy)
        return Answer(encode(value))


ROUTES = {
    "/api/overview": Route(Views.overview),
    "/api/month": Route(Views.month),
    "/api/customers": Route(Views.customers),
    "/api/groups": Route(Views.groups),
    "/api/lines": Route(Views.lines),
    "/api/line": Route(Views.line),
    "/api/suspense": Route(Views.suspense),
    "/api/suspense-items": Route(Views.items),
    "/api/statements": Route(Views.statements),
    "/api/statement": Route(Views.statement),
    "/api/statement.csv": Route(Views.statement, "text/csv"),
    "/api/statement.html": Route(Views.bill, "text/html"),
    "/api/choices": Route(Views.choices),
    "/api/explain": Route(Views.explain),
}


def _file_name(statement: Statement) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", statement.number)[:100]
