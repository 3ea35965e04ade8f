"""Turns a grid into records: one for each row below the header, with its values read."""

import math
from dataclasses import dataclass
from typing import Any

from combiroute.formats.tables.files.grid import Cell, Grid, Row, Unreadable, column_letter
from combiroute.formats.tables.findings import CellError, Findings, Place, listing, quoted
from combiroute.formats.tables.parsing.cells import CellReader, is_clock, split
from combiroute.formats.tables.parsing.columns import Column, Kind, Role
from combiroute.formats.tables.parsing.header import find_header, read_header
from combiroute.formats.tables.parsing.numbers import (
    DecimalMark,
    delimiter_hint,
    marks_shown,
    readings,
    settle,
)
from combiroute.formats.tables.settings import TableSettings

_WORDS = (Kind.TEXT, Kind.LIST, Kind.FLAG)
_TOTALS = {
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "totalt",
    "합계",
    "合計",
    "合计",
}


@dataclass(frozen=True)
class Record:
    """`values` has no entry for an empty cell. An amount is a dict by commodity."""

    row: int
    values: dict[str, Any]


@dataclass(frozen=True)
class Table:
    place: Place
    columns: list[Column]
    records: list[Record]

    def locate(self, record: Record, field: str, commodity: str | None = None) -> Place:
        """A column that the table lacks goes by the name that it should have."""
        titles = (c.title for c in self.columns if c.heading[:2] == (field, commodity))
        return self.place.at(record.row, next(titles, field))

    @property
    def amounts(self) -> list[Column]:
        return [column for column in self.columns if column.kind is Kind.AMOUNT]


def read_table(grid: Grid, role: Role, settings: TableSettings, findings: Findings) -> Table:
    start = find_header(grid)
    header, body = grid.rows[start], grid.rows[start + 1 :]
    columns = read_header(header, role, grid.place, settings, findings)
    columns = [c for c in columns if not _is_prose(c, body, grid.place, findings)]
    _check_rows_above(grid, start, findings)
    body = _aligned_rows(grid, header, body, findings)
    body = _without_total(body, columns, grid.place, findings)
    readers = _readers(grid, columns, body, settings, findings)
    records = [_read_record(row, readers, grid.place, findings) for row in body]
    return Table(grid.place, columns, records)


def _is_prose(column: Column, body: list[Row], place: Place, findings: Findings) -> bool:
    """A column such as `delivery_address` only looks like an amount."""
    last_word = (column.heading.commodity or "").rpartition("_")[2]
    prose = "address city comment comments contact date day instructions name note notes phone time"
    if column.kind is not Kind.AMOUNT or last_word not in prose.split():
        return False
    cells = [row.cell(column.index) for row in body]
    if all(isinstance(c, float) or (isinstance(c, str) and (not c or readings(c))) for c in cells):
        return False
    remark = "The column does not hold amounts, and was left out."
    findings.warn("column_ignored", place.at(None, column.title), remark)
    return True


def _check_rows_above(grid: Grid, start: int, findings: Findings) -> None:
    """A lone cell is a title, but a fuller row may be data that was sorted above the header."""
    filled = [
        row.number
        for row in grid.rows[:start]
        if sum(cell != "" and not isinstance(cell, Unreadable) for cell in row.cells) > 1
    ]
    if filled:
        remark = f"Rows above the header were left out: {listing(filled)}."
        findings.warn("row_ignored", grid.place, remark)


def _aligned_rows(grid: Grid, header: Row, body: list[Row], findings: Findings) -> list[Row]:
    """In text, a row of another width has probably slipped sideways."""
    aligned, short, unnamed = [], [], set()
    named = {i for i, cell in enumerate(header.cells) if isinstance(cell, str) and cell}
    usual_width = min((len(row.cells) for row in body), default=0)
    for row in body:
        filled = {index for index, cell in enumerate(row.cells) if cell != ""}
        too_wide = len(row.cells) > max(len(header.cells), usual_width)
        if grid.delimiter and (too_wide or max(filled) >= len(header.cells)):
            findings.fault(
                grid.place.at(row.number),
                f"The row has {len(row.cells)} values, but the header has {len(header.cells)}. "
                f"Put quotation marks around any value that holds {quoted(grid.delimiter)}.",
            )
            continue
        aligned.append(row)
        unnamed |= filled - named
        if grid.delimiter and len(row.cells) <= max(named):
            short.append(row.number)
    if unnamed:
        letters = listing(map(column_letter, sorted(unnamed)))
        remark = f"Columns with no header were left out: {letters}."
        findings.warn("column_ignored", grid.place, remark)
    if short:
        remark = f"Rows shorter than the header were read as ending in blanks: {listing(short)}."
        findings.warn("short_rows", grid.place, remark)
    return aligned


def _without_total(
    body: list[Row], columns: list[Column], place: Place, findings: Findings
) -> list[Row]:
    """A last row called "Total" is left out if it adds up, as it might be a filling station."""
    label = next((cell for cell in body[-1].cells if cell != ""), "") if len(body) > 1 else ""
    if not isinstance(label, str) or label.lower().rstrip(":") not in _TOTALS:
        return body
    here = place.at(body[-1].number)
    numeric = (column for column in columns if column.kind not in _WORDS)
    if any(_adds_up([row.cell(column.index) for row in body]) for column in numeric):
        findings.warn("row_ignored", here, "The row of totals was left out.")
        return body[:-1]
    findings.warn("possible_total", here, f"{quoted(label)} was read like any other row.")
    return body


def _adds_up(cells: list[Cell]) -> bool:
    for mark in DecimalMark:
        values = (readings(c).get(mark, 0) if isinstance(c, str) else c for c in cells)
        *parts, total = (value if isinstance(value, float) else 0 for value in values)
        if total and math.isclose(total, sum(parts), rel_tol=1e-6):
            return True
    return False


def _readers(
    grid: Grid, columns: list[Column], body: list[Row], settings: TableSettings, findings: Findings
) -> dict[Column, CellReader]:
    """A number such as 1,200 is settled by its own column if possible, else by the others.

    Coordinates count last, since they are often pasted in from a map in another style.
    """
    cells = {c: [row.cell(c.index) for row in body] for c in columns if c.kind not in _WORDS}
    shown = {c: marks_shown(cells[c], grouped=c.kind is not Kind.DEGREES) for c in cells}
    evidence = (
        {mark for c, marks in shown.items() if c.kind is not Kind.DEGREES for mark in marks},
        {mark for marks in shown.values() for mark in marks},
        delimiter_hint(grid.delimiter, (cell for column in cells.values() for cell in column)),
    )
    times = [part for c in cells if c.kind is Kind.TIMES for x in cells[c] for part in split(x)]
    clocks = any(map(is_clock, times))
    if clocks and not all(is_clock(time) or time in ("", "0") for time in times):
        remark = f"Plain numbers among the clock times count {settings.time_unit} from midnight."
        findings.warn("mixed_times", grid.place, remark)
    return {
        column: CellReader(
            settings.decimal_mark or settle(shown.get(column, set()), *evidence),
            settings.time_unit,
            clocks,
        )
        for column in columns
    }


def _read_record(
    row: Row, readers: dict[Column, CellReader], place: Place, findings: Findings
) -> Record:
    values: dict[str, Any] = {}
    for column, reader in readers.items():
        field, commodity, _ = column.heading
        cell = row.cell(column.index)
        try:
            if cell != "" and commodity:
                values.setdefault(field, {})[commodity] = reader.read(cell, column.kind)
            elif cell != "":
                values[field] = reader.read(cell, column.kind)
            elif field == "id":
                raise CellError("The id is empty. Give the row one, or delete the row.")
        except CellError as error:
            findings.fault(place.at(row.number, column.title), str(error))
    return Record(row.number, values)
