"""Reads one cell as the kind of value that its column holds."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from combiroute.formats.tables.files.grid import Cell, Unreadable
from combiroute.formats.tables.findings import CellError, quoted
from combiroute.formats.tables.parsing.columns import Kind
from combiroute.formats.tables.parsing.numbers import (
    DecimalMark,
    parse_number,
    plain_characters,
    tidy,
)
from combiroute.routing.model.network import UNITS_PER_HOUR

_CLOCK = re.compile(
    r"(\d{1,4})(?:[:h]([0-5]\d)(?::([0-5]\d))?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?",
    re.IGNORECASE | re.ASCII,
)
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1"), True),
    **dict.fromkeys(("false", "no", "n", "0"), False),
}


def parse_clock(text: str) -> timedelta | None:
    clock = _CLOCK.fullmatch(plain_characters(text))
    if not clock:
        return None
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if half := clock[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half.lower() == "p")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, timedelta) or (isinstance(cell, str) and parse_clock(cell) is not None)


def split(cell: Cell) -> list[Cell]:
    return [part.strip() for part in cell.split("|")] if isinstance(cell, str) else [cell]


def read_text(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, timedelta):
        raise CellError("The cell holds a time, where a name is needed. Format it as text.")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class CellReader:
    """`among_clocks` says that the table writes times of day as clock times."""

    mark: DecimalMark | None
    time_unit: str
    among_clocks: bool = False

    def read(self, cell: Cell, kind: Kind) -> Any:
        match kind:
            case Kind.TEXT:
                return read_text(cell)
            case Kind.LIST:
                return [read_text(part) for part in split(cell) if part != ""]
            case Kind.FLAG:
                return self._flag(read_text(cell))
            case Kind.TIMES:
                return [None if part == "" else self._time_of_day(part) for part in split(cell)]
            case Kind.DURATION:
                return self.duration(cell)
            case _:
                return self.number(cell, grouped=kind is not Kind.DEGREES)

    def _flag(self, text: str) -> bool:
        if text.lower() not in _FLAGS:
            raise CellError(f"{quoted(text)} is neither yes nor no.")
        return _FLAGS[text.lower()]

    def number(self, cell: Cell, *, grouped: bool = True) -> float:
        if isinstance(cell, Unreadable):
            raise CellError(cell.reason)
        if isinstance(cell, timedelta):
            raise CellError("The cell holds a time, where a number is needed.")
        if isinstance(cell, str):
            return parse_number(cell, self.mark, grouped=grouped)
        return tidy(cell)

    def duration(self, cell: Cell) -> float:
        clock = parse_clock(cell) if isinstance(cell, str) else cell
        if isinstance(clock, timedelta):
            return tidy(clock.total_seconds() * UNITS_PER_HOUR[self.time_unit] / 3600)
        if isinstance(cell, str) and re.search("[:/]", cell):
            raise CellError(f"{quoted(cell)} is not a time. Write it as 08:30, with no date.")
        return self.number(cell)

    def _time_of_day(self, cell: Cell) -> float:
        value = self.duration(cell)
        if is_clock(cell) or value == 0:
            return value
        text = read_text(cell)
        may_be_hours = self.among_clocks and value <= 24 and self.time_unit != "h"
        if may_be_hours or re.fullmatch(r"0\d{3}|0\d[.,]\d\d", text):
            raise CellError(
                f"{quoted(text)} could be a time of day or {value:g} {self.time_unit} after "
                "midnight. Write it as a clock time, such as 08:30."
            )
        return value
