"""RFC 3339 instants, and times counted from a request's `start_time`."""

import re
from datetime import datetime, timedelta

from combiroute.routing.model.network import Units

# `fromisoformat` alone would also take week dates, bare dates and times without an offset.
_RFC_3339 = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,30})?(Z|[+-]\d\d:[0-5]\d)", re.ASCII | re.IGNORECASE
)


def parse_instant(text: str) -> datetime | None:
    if not _RFC_3339.fullmatch(text):
        return None
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        return None


def time_of(instant: datetime, start_time: datetime, units: Units) -> float:
    return (instant - start_time).total_seconds() / (3600 / units.hour)


def instant_of(time: float | None, start_time: datetime, units: Units) -> str | None:
    """In the offset of `start_time`, to the millisecond. `None` past the year 9999."""
    if time is None:
        return None
    try:
        instant = start_time + timedelta(milliseconds=round(time * 3_600_000 / units.hour))
    except OverflowError:
        return None
    text = instant.isoformat(timespec="milliseconds" if instant.microsecond else "seconds")
    return text.replace("+00:00", "Z")
