"""An event's times: their one spelling, their limits, and the zero that stands for none."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

YEARS = range(1970, 9000)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
AFTER_ZERO = EPOCH + timedelta(days=1)  # by when 1970 had begun in every zone
_END = datetime(YEARS.stop, 1, 1, tzinfo=UTC)
_MAX_OFFSETS = 200
_UNIX = re.compile(r"(\d{10})(?:\.(\d+)|(\d{3}|\d{6})(?:\.\d+)?)?", re.ASCII)


class _Epochs(dict[tzinfo | None, datetime]):
    """The start of 1970 in each offset. `EPOCH + (at - EPOCHS[at.tzinfo])` is `at` in UTC.

    That is three times as quick as `astimezone`, since times of one zone are subtracted as they
    read. It would be wrong for a zone whose offset changes, so such a zone is given UTC's.
    """

    def __missing__(self, zone: tzinfo | None) -> datetime:
        if type(zone) is not timezone or len(self) >= _MAX_OFFSETS:
            return EPOCH
        return self.setdefault(zone, EPOCH.astimezone(zone))


EPOCHS = _Epochs()


def in_utc(at: datetime) -> datetime:
    """A time in its one spelling: UTC, with digits finer than a millisecond dropped."""
    if at.year not in YEARS or (at := at.astimezone(UTC)) >= _END:
        raise ValueError(f"is not between the years {YEARS.start} and {YEARS.stop}")
    if finer := at.microsecond % 1000:
        at -= timedelta(microseconds=finer)
    return at


def is_zero_time(at: datetime) -> bool:
    """True of what programs write for "never": the start of 1970 in any zone, or year 1."""
    return at.year == 1 or abs(at.replace(tzinfo=UTC) - EPOCH) < AFTER_ZERO - EPOCH


def unix_time(text: str) -> datetime | None:
    """Seconds, milliseconds or microseconds since 1970, told apart by their 10, 13 or 16 digits."""
    if (parts := _UNIX.fullmatch(text)) is None:
        return None
    fraction = (parts[2] or parts[3] or "")[:6].ljust(6, "0")
    return EPOCH + timedelta(seconds=int(parts[1]), microseconds=int(fraction))
