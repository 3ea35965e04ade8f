"""Clock times, dates and periods, as they stand in one cell."""

import re
from datetime import datetime, timedelta

from combiroute.formats.tables.files.grid import Cell, Dated
from combiroute.formats.tables.parsing.numbers import plain_characters

_CLOCK = re.compile(
    r"(\d{1,4})(?:(?:[:h]|\.(?=\d\d\s*[ap]))([0-5]\d)(?::([0-5]\d))?|(?=\s*[ap]))"
    r"\s*(?:([ap])\.?m\.?)?(?: ?\(\+(\d)\))?",
    re.IGNORECASE | re.ASCII,
)
_PLAIN_CLOCK = re.compile(r"([0-4]?\d)(?:[.,]([0-5]\d?)|([0-5]\d))??", re.ASCII)
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)?", re.ASCII)
_DATED = re.compile(r"(\d\d?|[12]\d{3})([./-])(\d\d?)\2(\d\d?|[12]\d{3}),? +(.+)", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_NAMED = [
    re.compile(rf"{day_and_month},?[ -](?P<year>\d{{4}}),? +(?P<time>.+)", re.ASCII | re.IGNORECASE)
    for day_and_month in (rf"(?P<day>\d\d?)[ -]{_MONTH}", rf"{_MONTH} (?P<day>\d\d?)")
]
_DASH = re.compile(r" to | - |[\u2013\u2014~]")
# Excel's numbers for the days from 1982 to 2119.
_FIRST_SERIAL, _LAST_SERIAL, _SERIAL_ZERO = 30_000, 80_000, datetime(1899, 12, 30)


def parse_clock(text: str) -> timedelta | None:
    clock = _CLOCK.fullmatch(plain_characters(text))
    if not clock:
        return None
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if half := clock[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return timedelta(days=int(clock[5] or 0), hours=hours, minutes=minutes, seconds=seconds)


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or (isinstance(cell, str) and parse_clock(cell) is not None)


def parse_plain_clock(text: str) -> timedelta | None:
    """8, 800 and 8.00 are all eight o'clock. A workbook keeps 8.30 as 8.3."""
    clock = _PLAIN_CLOCK.fullmatch(plain_characters(text))
    if not clock:
        return None
    return timedelta(hours=int(clock[1]), minutes=int((clock[2] or clock[3] or "").ljust(2, "0")))


def parse_moment(cell: Cell) -> datetime | None:
    """A date with a time. 03/04/2030 is none, as it may be in March or in April."""
    if not isinstance(cell, str):
        return cell.moment if isinstance(cell, Dated) and cell.has_time else None
    try:
        if _ISO.fullmatch(cell):
            return datetime.fromisoformat(cell)
        dated = _DATED.fullmatch(_with_month_number(cell))
        if not dated or (clock := parse_clock(dated[5])) is None:
            return None
        first, second, third = int(dated[1]), int(dated[3]), int(dated[4])
        if len(dated[1]) == 4:
            return datetime(first, second, third) + clock
        if len(dated[4]) == 4 and (dated[2] == "." or first > 12 or first == second):
            return datetime(third, second, first) + clock
        is_month_first = len(dated[4]) == 4 and second > 12
        return datetime(third, first, second) + clock if is_month_first else None
    except (ValueError, OverflowError):
        return None


def _with_month_number(text: str) -> str:
    for named in filter(None, (pattern.fullmatch(text) for pattern in _NAMED)):
        month = _MONTHS.index(named["month"].lower()) + 1
        return f"{named['year']}-{month}-{named['day']} {named['time']}"
    return text


def serial_moment(number: float) -> datetime | None:
    if not _FIRST_SERIAL <= number < _LAST_SERIAL:
        return None
    return _SERIAL_ZERO + timedelta(seconds=round(number * 86_400))


def parse_periods(cell: Cell) -> list[tuple[str, str]] | None:
    """The ends of each period in "08:00-12:00, 14:00-18:00"."""
    if not isinstance(cell, str):
        return None
    periods = []
    for part in re.split(r"[|;&]|, | and |(?<=:\d\d),", cell):
        ends = _DASH.split(part) if _DASH.search(part) else part.split("-")
        if len(ends) != 2:
            return None
        periods.append((ends[0].strip(), ends[1].strip()))
    return periods
