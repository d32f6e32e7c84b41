"""The page of the API's routes, made from its OpenAPI description."""

from collections.abc import Iterator

from access_rater.cli.reference.markdown import code, prose, table
from access_rater.console.api.openapi import Json, description

_ANSWERS = {
    "application/json": "JSON",
    "application/octet-stream": "a file",
    "application/pdf": "PDF",
    "text/csv": "CSV",
    "text/html": "HTML",
}


def blocks() -> Iterator[str]:
    yield (
        "`/api/openapi.json` gives each route's fields and answers in OpenAPI 3.1, and "
        "[Scripts and programs](../api.md) says how to call one. The role, which is `x-role` "
        "there, is the lowest that may use the route. `anyone` needs no login, and `open` needs "
        "not even the console's token. A job is answered at once with status 202, and is followed "
        "at `/api/job`. A dry run changes nothing until it is sent again with `confirm`."
    )
    rows = (
        (code(f"{method.upper()} {path}"), route["x-role"], _answer(route), prose(route["summary"]))
        for path, methods in description()["paths"].items()
        for method, route in methods.items()
    )
    yield table(("Route", "Role", "Answer", "Summary"), rows)


def _answer(route: Json) -> str:
    if "202" in route["responses"]:
        return "a job, dry run first" if "`confirm`" in route.get("description", "") else "a job"
    (content_type,) = route["responses"]["200"]["content"]
    return _ANSWERS[content_type]
