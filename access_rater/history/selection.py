"""Picks events by what an operator knows of them."""

from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

from access_rater.history.index import Wanted
from access_rater.history.index.outcomes import id_term
from rating.calendar import period_of, periods
from rating.inputs import Origin


@dataclass(frozen=True, slots=True)
class Selection:
    """An event must meet every condition given. The default selects all."""

    ids: tuple[str, ...] = ()
    type: str | None = None
    office: str | None = None
    file: str | None = None
    since: date | None = None
    until: date | None = None

    def matches(
        self,
        kind: str | None,
        event_id: str | None,
        office: str | None,
        day: date | None,
        origin: Origin,
    ) -> bool:
        return (
            (not self.ids or (event_id or "").lower() in self.ids)
            and self.type in (None, kind)
            and self.office in (None, office and office.lower())
            and (self.file is None or self._is_from_file(origin))
            and (self.since is None or (day is not None and day >= self.since))
            and (self.until is None or (day is not None and day <= self.until))
        )

    @property
    def wanted(self) -> Wanted | None:
        """Returns what to ask the index for, or None if every record must be read."""
        if self.ids:
            return Wanted(terms=[id_term(event_id) for event_id in self.ids])
        if self.since and self.until:
            return Wanted(list(periods(period_of(self.since), period_of(self.until))))
        return None

    def _is_from_file(self, origin: Origin) -> bool:
        """Returns whether the origin's path ends with `file`, so a bare name fits any folder."""
        wanted, actual = PurePath(self.file or "").parts, PurePath(origin.file or "").parts
        return bool(wanted) and actual[-len(wanted) :] == wanted
