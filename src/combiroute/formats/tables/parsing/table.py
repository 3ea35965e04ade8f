"""Turns a grid into records: one for each row below the header, with its values read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from combiroute.formats.tables.files.grid import Row, column_letter
from combiroute.formats.tables.findings import CellError, Findings, Place
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.cells import CellReader, any_number, shown
from combiroute.formats.tables.parsing.columns import (
    IGNORE,
    WITH_METADATA,
    WORDS,
    Column,
    Kind,
    Role,
)
from combiroute.formats.tables.parsing.numbers import (
    delimiter_hint,
    marks_shown,
    settle,
)
from combiroute.formats.tables.parsing.rows import data_rows
from combiroute.formats.tables.parsing.time_styles import (
    first_midnight,
    plain_time_styles,
    times_in,
)
from combiroute.formats.tables.parsing.times import is_clock
from combiroute.formats.tables.settings import TableSettings

_TIMES = (Kind.TIMES, Kind.PERIODS)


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
    bodies = {role: data_rows(sheet, findings) for role, sheet in sheets.items()}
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


def _readers(
    sheet: Sheet, body: list[Row], settings: TableSettings, is_geographic: bool, findings: Findings
) -> dict[Column, CellReader]:
    """A number such as 1,200 is settled by its own column if possible, else by the others.

    Coordinates count last, since they are often pasted in from a map in another style.
    """
    grid, columns = sheet.grid, [column for _, column in sorted(sheet.columns.items())]
    cells = {c: [row.cell(c.index) for row in body] for c in columns if c.kind not in WORDS}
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
