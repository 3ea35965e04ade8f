"""Turns a grid into records: one for each row below the header, with its values read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from combiroute.formats.tables.files.grid import Cell, Grid, Row, Unreadable, column_letter
from combiroute.formats.tables.findings import CellError, Findings, Place, listing, quoted
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.cells import CellReader, any_number, shown
from combiroute.formats.tables.parsing.columns import IGNORE, WITH_METADATA, Column, Kind, Role
from combiroute.formats.tables.parsing.numbers import (
    DecimalMark,
    delimiter_hint,
    marks_shown,
    readings,
    settle,
)
from combiroute.formats.tables.parsing.time_styles import (
    first_midnight,
    plain_time_styles,
    times_in,
)
from combiroute.formats.tables.parsing.times import is_clock
from combiroute.formats.tables.settings import TableSettings

_WORDS = (Kind.TEXT, Kind.LIST, Kind.FLAG, Kind.POINT, Kind.PERIODS)
_TIMES = (Kind.TIMES, Kind.PERIODS)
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
    metadata: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    place: Place
    columns: list[Column]
    records: list[Record]

    def locate(self, record: Record, field: str, commodity: str | None = None) -> Place:
        """A column that the table lacks goes by the name that it should have."""
        titles = (
            column.title
            for column in self.columns
            if field in column.heading.parts and commodity in (None, column.heading.commodity)
        )
        return self.place.at(record.row, next(titles, field))

    def unit_of(self, field: str) -> str | None:
        return next((c.heading.unit for c in self.columns if c.heading.field == field), None)

    @property
    def amounts(self) -> list[Column]:
        return [column for column in self.columns if column.kind is Kind.AMOUNT]


def read_records(
    sheets: Mapping[Role, Sheet], settings: TableSettings, findings: Findings
) -> tuple[dict[Role, Table], datetime | None]:
    """Also gives the midnight from which times count, if any time has a date."""
    is_geographic = any(any(sheet.of_kind(Kind.DEGREES, Kind.POINT)) for sheet in sheets.values())
    bodies = {role: _data_rows(sheet, findings) for role, sheet in sheets.items()}
    readers = {
        role: _readers(sheet, bodies[role], settings, is_geographic, findings)
        for role, sheet in sheets.items()
    }
    moments = [
        reader.moment(cell)
        for role in sheets
        for column, reader in readers[role].items()
        if column.kind in _TIMES
        for cell in times_in(column, bodies[role])
    ]
    midnight = first_midnight(list(filter(None, moments)), findings)
    tables = {}
    for role, sheet in sheets.items():
        dated = {c: replace(reader, midnight=midnight) for c, reader in readers[role].items()}
        tables[role] = _read_table(sheet, bodies[role], dated, findings)
    return tables, midnight


def _data_rows(sheet: Sheet, findings: Findings) -> list[Row]:
    _check_rows_above(sheet.grid, sheet.start, findings)
    body = _aligned_rows(sheet.grid, sheet.header, sheet.body, findings)
    return _without_total(body, list(sheet.columns.values()), sheet.grid.place, findings)


def _read_table(
    sheet: Sheet, body: list[Row], readers: dict[Column, CellReader], findings: Findings
) -> Table:
    place, keys = sheet.grid.place, _metadata_keys(sheet)
    records = []
    for number, row in enumerate(body, 1):
        values = {"id": str(number)} | _read_values(row, readers, place, findings)
        texts = ((key, shown(row.cell(index))) for index, key in keys.items())
        records.append(Record(row.number, values, {key: text for key, text in texts if text}))
    if "id" not in sheet.fields and sheet.role is Role.STOPS:
        remark = 'No column gives each row an id, so they are numbered (--column "HEADER=id").'
        findings.warn("rows_numbered", place, remark)
    return Table(place, list(readers), records)


def _metadata_keys(sheet: Sheet) -> dict[int, str]:
    """The columns that ride along. A header that repeats gets its column's letter."""
    keys: dict[int, str] = {}
    for index, title in sheet.titles.items() if sheet.role in WITH_METADATA else ():
        is_read = index in sheet.columns and sheet.columns[index].heading.field != "kind"
        if not is_read and sheet.set_aside.get(index) != IGNORE:
            key = " ".join(title.split())[:80]
            keys[index] = f"{key} ({column_letter(index)})" if key in keys.values() else key
    return keys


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
        numeric = any(_holds_quantities([row.cell(i) for row in aligned]) for i in unnamed)
        findings.warn("constraint_ignored" if numeric else "column_ignored", grid.place, remark)
    if short:
        remark = f"Rows shorter than the header were read as ending in blanks: {listing(short)}."
        findings.warn("short_rows", grid.place, remark)
    return aligned


def _holds_quantities(cells: list[Cell]) -> bool:
    """Not so the running numbers that programs put before each row."""
    numbers = [any_number(cell) for cell in cells]
    is_index = numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))
    return (not is_index and any(numbers)) or any(map(is_clock, cells))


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
    sheet: Sheet, body: list[Row], settings: TableSettings, is_geographic: bool, findings: Findings
) -> dict[Column, CellReader]:
    """A number such as 1,200 is settled by its own column if possible, else by the others.

    Coordinates count last, since they are often pasted in from a map in another style.
    """
    grid, columns = sheet.grid, [column for _, column in sorted(sheet.columns.items())]
    cells = {c: [row.cell(c.index) for row in body] for c in columns if c.kind not in _WORDS}
    marks = {c: marks_shown(cells[c], grouped=c.kind is not Kind.DEGREES) for c in cells}
    evidence = (
        {mark for c, own in marks.items() if c.kind is not Kind.DEGREES for mark in own},
        {mark for own in marks.values() for mark in own},
        delimiter_hint(grid.delimiter, (cell for column in cells.values() for cell in column)),
    )
    styles = plain_time_styles(sheet, settings, is_geographic, findings)
    times = [(c, time) for c in columns if c.kind in _TIMES for time in times_in(c, body)]
    clocks = any(is_clock(time) for _, time in times)
    if clocks and any(any_number(time) and not styles[c.index] for c, time in times):
        remark = (
            f"Plain numbers among the clock times count {settings.time_unit} from midnight. "
            "If 1200 is noon, say so (--plain-times clock)."
        )
        findings.warn("mixed_times", grid.place, remark)
    return {
        column: CellReader(
            settings.decimal_mark or settle(marks.get(column, set()), *evidence),
            settings.time_unit,
            clocks,
            column.factor,
            styles.get(column.index),
        )
        for column in columns
    }


def _read_values(
    row: Row, readers: dict[Column, CellReader], place: Place, findings: Findings
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for column, reader in readers.items():
        name, commodity, _ = column.heading
        cell = row.cell(column.index)
        try:
            if cell != "" and commodity:
                values.setdefault(name, {})[commodity] = reader.read(cell, column.kind)
            elif cell != "" and column.kind in (Kind.POINT, Kind.PERIODS):
                values.update(
                    zip(column.heading.parts, reader.read(cell, column.kind), strict=True)
                )
            elif cell != "":
                values[name] = reader.read(cell, column.kind)
            elif name == "id":
                raise CellError("The id is empty. Give the row one, or delete the row.")
        except CellError as error:
            findings.fault(place.at(row.number, column.title), str(error))
    return values
