"""Gives each finding of a review the route that does what its command does."""

import shlex
from collections.abc import Iterable
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from rating.review.findings import Finding

_FLAGS = ("--dry-run", "--replace", "--write-off")
_FIELDS = ("period", "customer", "office", "reason", "note")


class Remedy(Struct):
    route: str
    body: dict[str, Any]


class FindingWithAction(Finding, kw_only=True):
    action: Remedy | None = None


def with_actions(findings: Iterable[Finding]) -> list[FindingWithAction]:
    return [FindingWithAction(**asdict(f), action=remedy_of(f.command)) for f in findings]


def remedy_of(command: str) -> Remedy | None:
    _, name, *words = shlex.split(command)
    rest = iter(words)
    options = {w.removeprefix("--"): "" if w in _FLAGS else next(rest, "") for w in rest}
    if name == "publish":
        return Remedy("/api/upload", {k: v for k, v in options.items() if k == "source"})
    if name not in ("rerate", "void", "close", "recycle"):
        return None
    body: dict[str, Any] = {field: options[field] for field in _FIELDS if field in options}
    if "id" in options:
        body["ids"] = [options["id"]]
    return Remedy("/api/" + next((w for w in ("replace", "write-off") if w in options), name), body)
