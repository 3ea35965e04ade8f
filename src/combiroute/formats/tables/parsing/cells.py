"""Reads one cell as the kind of value that its column holds."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import isfinite
from typing import Any

from combiroute.formats.tables.files.grid import Cell, Dated, Unreadable
from combiroute.formats.tables.findings import CellError, quoted
from combiroute.formats.tables.parsing.columns import Kind
from combiroute.formats.tables.parsing.numbers import (
    DecimalMark,
    parse_number,
    plain_characters,
    readings,
    tidy,
)
from combiroute.formats.tables.parsing.times import (
    is_clock,
    parse_clock,
    parse_moment,
    parse_periods,
    parse_plain_clock,
    serial_moment,
)
from combiroute.formats.tables.settings import PlainTimes
from combiroute.routing.model.network import UNITS_PER_HOUR

FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1"), True),
    **dict.fromkeys(("false", "no", "n", "0"), False),
}
_POINTS = [
    re.compile(rf"[(\[]? ?({number}) ?(?:{separator}) ?({number}) ?[)\]]?", re.ASCII)
    for number, separator in (
        (r"[+-]?\d+(?:\.\d+)?", "[,; ]"),
        (r"[+-]?\d+,\d+", "[; ]|, "),
    )
]


def split(cell: Cell) -> list[Cell]:
    return [part.strip() for part in cell.split("|")] if isinstance(cell, str) else [cell]


def read_text(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, timedelta):
        raise CellError("The cell holds a time, where a name is needed. Format it as text.")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    """Any cell as text, much as a spreadsheet shows it."""
    if isinstance(cell, Dated):
        return cell.moment.isoformat(" ", "minutes")[: None if cell.has_time else 10]
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if isinstance(cell, Unreadable) else read_text(cell)


def any_number(cell: Cell) -> float | None:
    """The cell's value under either decimal mark, for judging what a column holds."""
    if isinstance(cell, str):
        return min(filter(isfinite, readings(cell).values()), key=abs, default=None)
    return cell if isinstance(cell, float) else None


def parse_point(cell: Cell) -> tuple[float, float] | None:
    """Two numbers in their order, but for POINT (lon lat), which comes back latitude first."""
    text = plain_characters(cell) if isinstance(cell, str) and len(cell) < 100 else ""
    bare = re.sub("^POINT ?", "", " ".join(text.upper().split()))
    for pattern in _POINTS:
        if point := pattern.fullmatch(bare):
            first, second = (tidy(float(part.replace(",", "."))) for part in point.groups())
            return (second, first) if text.upper().startswith("POINT") else (first, second)
    return None


@dataclass(frozen=True)
class CellReader:
    """`among_clocks` says that the table writes times of day as clock times.

    `factor` converts plain numbers to the request's unit, and dates count from `midnight`.
    """

    mark: DecimalMark | None
    time_unit: str
    among_clocks: bool = False
    factor: float = 1
    plain_times: PlainTimes | None = None
    midnight: datetime | None = None

    def read(self, cell: Cell, kind: Kind) -> Any:
        match kind:
            case Kind.TEXT:
                return read_text(cell)
            case Kind.LIST:
                return [read_text(part) for part in split(cell) if part != ""]
            case Kind.FLAG:
                return self._flag(read_text(cell))
            case Kind.POINT:
                return self._point(cell)
            case Kind.TIMES:
                return [self._time_of_day(part) for part in split(cell)]
            case Kind.PERIODS:
                return self._periods(cell)
            case Kind.DURATION:
                return self.duration(cell)
            case _:
                return self.number(cell, grouped=kind is not Kind.DEGREES)

    def _flag(self, text: str) -> bool:
        if text.lower() not in FLAGS:
            raise CellError(f"{quoted(text)} is neither yes nor no.")
        return FLAGS[text.lower()]

    def _point(self, cell: Cell) -> tuple[float, float]:
        if point := parse_point(cell):
            return point
        raise CellError(f"{quoted(read_text(cell))} is not a pair such as 52.52, 13.41.")

    def _periods(self, cell: Cell) -> list[list[float | None]]:
        if periods := parse_periods(cell):
            return [[self._time_of_day(end) for end in side] for side in zip(*periods, strict=True)]
        raise CellError(f"{quoted(shown(cell))} is not a period such as 08:00-12:00.")

    def number(self, cell: Cell, *, grouped: bool = True) -> float:
        if isinstance(cell, Unreadable):
            raise CellError(cell.reason)
        if isinstance(cell, timedelta):
            raise CellError("The cell holds a time, where a number is needed.")
        value = parse_number(cell, self.mark, grouped=grouped) if isinstance(cell, str) else cell
        return tidy(value) if self.factor == 1 else converted(value, self.factor)

    def duration(self, cell: Cell) -> float:
        clock = parse_clock(cell) if isinstance(cell, str) else cell
        if isinstance(clock, timedelta):
            return self._in_units(clock.total_seconds())
        if isinstance(cell, str) and re.search("[:/]", cell):
            raise CellError(
                f"{quoted(cell)} is not a time. Write it as 08:30, or a time with its date as "
                "2030-05-17 08:30."
            )
        if self.plain_times is PlainTimes.DAY_FRACTION:
            return self._in_units(round(converted(self.number(cell), 86_400)))
        return self.number(cell)

    def moment(self, cell: Cell) -> datetime | None:
        if self.plain_times is PlainTimes.DAY_FRACTION and (number := any_number(cell)):
            return serial_moment(number)
        return parse_moment(cell)

    def _in_units(self, seconds: float) -> float:
        return tidy(seconds * UNITS_PER_HOUR[self.time_unit] / 3600)

    def _time_of_day(self, cell: Cell) -> float | None:
        if cell == "":
            return None
        if self.midnight and (moment := self.moment(cell)):
            moment = moment.replace(tzinfo=moment.tzinfo or self.midnight.tzinfo)
            return self._in_units((moment - self.midnight).total_seconds())
        value = self.duration(cell)
        if is_clock(cell) or value == 0:
            return value
        text = read_text(cell)
        if self.plain_times is PlainTimes.CLOCK:
            if (clock := parse_plain_clock(text)) is None:
                raise CellError(f"{quoted(text)} is not a time of day, such as 830 or 8.30.")
            return self._in_units(clock.total_seconds())
        may_be_hours = self.among_clocks and value <= 24 and self.time_unit != "h"
        if not self.plain_times and (may_be_hours or has_leading_zero(text)):
            raise CellError(
                f"{quoted(text)} could be a time of day or {value:g} {self.time_unit} after "
                "midnight. Write it as a clock time, such as 08:30, or say which it is "
                "(--plain-times clock or elapsed)."
            )
        return value


def has_leading_zero(text: str) -> bool:
    return bool(re.fullmatch(r"0\d{3}|0\d[.,]\d\d", text))


def converted(value: float, factor: float) -> float:
    """Drops the last bits of the product, so that 1.1 t is 1,100 kg and no more."""
    product = float(f"{value * factor:.14g}")
    # What overflows is past the limit on values in any unit, and is refused as that.
    return tidy(product if isfinite(product) else value)
