"""Whether a column's cells bear out what its everyday name suggests."""

import re

from combiroute.formats.tables.files.grid import Cell
from combiroute.formats.tables.headers.names import words_of
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.headers.units import dimension_of
from combiroute.formats.tables.parsing.cells import FLAGS, any_number, parse_point, shown, split
from combiroute.formats.tables.parsing.columns import Column, Kind
from combiroute.formats.tables.parsing.times import (
    is_clock,
    parse_moment,
    parse_periods,
    serial_moment,
)

DEPOT_MARKS = ("depot", "dépôt", "warehouse", "hub")
PICKUP_MARKS = ("pickup", "pick up", "pick-up", "collection", "collect", "return")
# Over plain numbers, these are as likely to be house numbers or ids.
_NEED_CLOCKS = ("from", "to", "start", "end", "before", "after", "early", "late")


def fits(column: Column, sheet: Sheet) -> bool:
    """Most cells must. The few others are then refused, rather than the column being dropped."""
    cells, field = sheet.filled(column.index), column.heading.field
    if field == "id":
        # The last row may be one of totals.
        ids = [shown(row.cell(column.index)) for row in sheet.body]
        return bool(cells) and len(set(ids)) == len(ids) and all(ids[:-1])
    if field == "kind":
        marks = {shown(cell).lower() for cell in cells}
        return bool(marks & {*DEPOT_MARKS, *PICKUP_MARKS}) or {"p"} <= marks <= {"p", "d", "t"}
    if field == "is_depot":
        # Where most rows have it, the column says which depot serves them.
        marked = [FLAGS.get(shown(cell).lower()) for cell in cells]
        return None not in marked and 0 < 2 * sum(map(bool, marked)) <= len(sheet.body)
    name, cells = "".join(words_of(column.title)), sheet.sample(column.index)
    if column.kind is Kind.TIMES and not _holds_times(name, cells):
        return False
    if name == "service" and all(cell in ("0", "1") for cell in cells):
        return False
    fitting = (is_of_kind(cell, column.kind) or _has_unit(cell, column.kind) for cell in cells)
    return 2 * sum(fitting) > len(cells)


def is_of_kind(cell: Cell, kind: Kind) -> bool:
    match kind:
        case Kind.TEXT | Kind.LIST:
            return True
        case Kind.FLAG:
            return shown(cell).lower() in FLAGS
        case Kind.POINT:
            point = parse_point(cell)
            whole = re.fullmatch(r"[-\d]+,\d+", shown(cell))
            return point is not None and max(map(abs, point)) <= 180 and not whole
        case Kind.TIMES:
            return all(map(_is_time, split(cell)))
        case Kind.PERIODS:
            return all(
                _is_time(end) for pair in parse_periods(cell) or [("?", "?")] for end in pair
            )
        case Kind.DURATION:
            return is_clock(cell) or any_number(cell) is not None
        case _:
            return any_number(cell) is not None


def _has_unit(cell: Cell, kind: Kind) -> bool:
    """Such a cell is refused, which is safer than a plan that ignores "800 kg"."""
    unit = re.fullmatch(r"\d[\d., ]{0,20}([^\W\d]\w*)", shown(cell))
    return kind in (Kind.AMOUNT, Kind.DURATION) and bool(unit and dimension_of(unit[1]))


def _is_time(cell: Cell) -> bool:
    return cell == "" or is_of_kind(cell, Kind.DURATION) or parse_moment(cell) is not None


def _holds_times(name: str, cells: list[Cell]) -> bool:
    numbers = [number for number in map(any_number, cells) if number is not None]
    if len(numbers) < len(cells):
        return True
    days = "date" in name and all(n.is_integer() and serial_moment(n) for n in numbers)
    return not (days or name in _NEED_CLOCKS or set(numbers) <= {0, 1})
