"""Gives each finding the route that does its cure, and advice in the console's words."""

from collections.abc import Iterable
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from access_rater.console.api.shapes import Advice
from access_rater.console.wire import UPLOAD_PATH
from access_rater.console.wording import advice_for_finding
from rating.cures import Action, Cure
from rating.review.findings import Finding, OpenFinding

_ROUTES: dict[Action, str] = {
    "publish": UPLOAD_PATH,
    "recycle": "/api/recycle",
    "replace": "/api/replace",
    "write-off": "/api/write-off",
    "rerate": "/api/rerate",
    "void": "/api/void",
    "close": "/api/close",
}
_FIELDS = ("period", "customer", "office", "source", "reason", "since", "until", "note")


class Remedy(Struct):
    """Adding `cause` to the body narrows it to the suspense items that the finding is about."""

    route: str
    body: dict[str, Any]
    cause: str | None = None


class FindingWithAction(Finding, kw_only=True):
    advice: Advice
    action: Remedy | None = None


def with_actions(findings: Iterable[OpenFinding]) -> list[FindingWithAction]:
    return [
        FindingWithAction(
            **asdict(finding.stored()),
            advice=advice_for_finding(finding),
            action=remedy_of(finding.cure),
        )
        for finding in findings
    ]


def remedy_of(cure: Cure) -> Remedy | None:
    """Returns the request that does the cure, or None where the console has no such route."""
    if cure.action not in _ROUTES:
        return None
    body = {name: value for name in _FIELDS if (value := getattr(cure, name))}
    if cure.id:
        body["ids"] = [cure.id]
    return Remedy(_ROUTES[cure.action], body, cure.cause)
