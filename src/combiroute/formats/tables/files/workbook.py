"""Reads each visible sheet of an xlsx workbook into a grid."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from datetime import date, datetime, time, timedelta
from typing import Any

from openpyxl import load_workbook

# The public reader shows neither merged cells nor formulas that lack a result, and it believes
# the size that a sheet declares. Each of those would lose values in silence.
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from combiroute.formats.tables.files.grid import (
    BYTES_PER_CELL,
    Allowance,
    Cell,
    Dated,
    Grid,
    Row,
    Unreadable,
    clean,
)
from combiroute.formats.tables.findings import (
    Findings,
    Place,
    TableError,
    TableFault,
    TableTooLargeError,
    listing,
    quoted,
    refusal,
)

# Excel holds a time past 24:00 as a moment in the first days of its calendar.
_DAY_ZERO = datetime(1899, 12, 31)
_NO_RESULT = Unreadable(
    "The formula here has no saved result. Open the workbook in a spreadsheet program and save it."
)


class _SheetParser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        is_empty_number = cell["value"] is None and cell["data_type"] == "n"
        if is_empty_number and element.find(FORMULA_TAG) is not None:
            cell["value"] = _NO_RESULT
        return cell


def read_workbook(
    data: bytes, place: Place, allowance: Allowance, findings: Findings
) -> list[Grid]:
    try:
        _check_unpacked_size(data, place, allowance.unpacked_bytes)
        with warnings.catch_warnings():
            # They are about styles and extensions, which do not matter here.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read_sheets(data, place, allowance, findings)
    except TableError:
        raise
    except Exception as error:  # A damaged file can make openpyxl raise nearly anything.
        reason = "This is not a readable xlsx workbook. Save it again as xlsx or CSV."
        raise refusal(place, reason) from error


def _check_unpacked_size(data: bytes, place: Place, limit: int) -> None:
    """The declared sizes can be trusted, as zipfile never yields more than they say."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > limit:
        reason = f"The workbook unpacks to {size:,} bytes; the limit is {limit:,}."
        raise TableTooLargeError([TableFault(place, reason)])


def _read_sheets(data: bytes, place: Place, allowance: Allowance, findings: Findings) -> list[Grid]:
    book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    grids = []
    for sheet in book.worksheets:
        sheet_place = Place(place.file, sheet.title)
        if sheet.sheet_state == "visible":
            grids.append(_read_sheet(sheet, sheet_place, allowance, findings))
        else:
            findings.warn("sheet_ignored", sheet_place, "The sheet is hidden, and was left out.")
    return grids


def _read_sheet(sheet: Any, place: Place, allowance: Allowance, findings: Findings) -> Grid:
    book = sheet.parent
    rows: list[Row] = []
    with sheet._get_source() as source:
        parser = _SheetParser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for number, entries in parser.parse():
            # One long text may be shared by any number of cells, so each use counts.
            texts = (entry["value"] for entry in entries if isinstance(entry["value"], str))
            allowance.spend(place, len(rows), sum(map(len, texts)) // BYTES_PER_CELL)
            values = {entry["column"]: _cell(sheet, entry) for entry in entries}
            width = max((column for column, value in values.items() if value != ""), default=0)
            allowance.spend(place, len(rows), width + 1)
            if width:
                rows.append(Row(number, [values.get(c, "") for c in range(1, width + 1)]))
    grid = Grid(place, rows)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        _mark_merged(grid, merged, allowance)
    _warn_of_hidden_rows(grid, parser.row_dimensions, findings)
    return grid


def _cell(sheet: Any, entry: dict[str, Any]) -> Cell:
    match entry["value"]:
        case None:
            return ""
        case Unreadable() | timedelta() as value:
            return value
        case str(text) if entry["data_type"] == "e":
            return Unreadable(f"The cell holds the spreadsheet error {quoted(text)}.")
        case str(text):
            return clean(text)
        case bool(flag):
            return str(flag).lower()
        case time() as clock:
            return datetime.combine(_DAY_ZERO, clock) - _DAY_ZERO
        case datetime() as moment if _DAY_ZERO <= moment < datetime(1900, 2, 1):
            return moment - _DAY_ZERO
        case datetime() as moment:
            shows_time = "h" in ReadOnlyCell(sheet, **entry).number_format.lower()
            return _dated(moment, shows_time or moment.time() != time())
        case date() as day:
            return _dated(datetime.combine(day, time()), False)
        case number:
            return _number(number, ReadOnlyCell(sheet, **entry))


def _dated(moment: datetime, has_time: bool) -> Dated:
    reason = (
        f"The cell holds a date ({moment:%Y-%m-%d}). Write a time of day, such as 08:30, or "
        "format the cell as text if it is an id."
    )
    return Dated(reason, moment, has_time)


def _number(number: float, cell: Any) -> Cell:
    """Whole numbers become the text that the sheet shows, as an id may be 7 formatted as 007."""
    if number != int(number):
        return number
    padded = cell.has_style and re.fullmatch("0+", cell.number_format)
    return str(int(number)).zfill(len(padded[0]) if padded else 0)


def _mark_merged(grid: Grid, merged: Any, allowance: Allowance) -> None:
    """A value merged over several cells may be meant for each of them, or as their total."""
    first = bisect_left(grid.rows, merged.min_row, key=lambda row: row.number)
    last = bisect_right(grid.rows, merged.max_row, key=lambda row: row.number)
    rows = grid.rows[first:last]
    if not rows or rows[0].number != merged.min_row or rows[0].cell(merged.min_col - 1) == "":
        return
    mark = Unreadable(f"The cell is merged ({merged.coord}). Give each cell its own value.")
    for row in rows:
        allowance.spend(grid.place, 0, merged.max_col)
        row.cells.extend([""] * (merged.max_col - len(row.cells)))
        start = merged.min_col if row is rows[0] else merged.min_col - 1
        row.cells[start : merged.max_col] = [mark] * (merged.max_col - start)


def _warn_of_hidden_rows(grid: Grid, formats: dict[str, Any], findings: Findings) -> None:
    hidden = [
        row.number
        for row in grid.rows
        if formats.get(str(row.number), {}).get("hidden") in ("1", "true")
    ]
    if hidden:
        remark = f"Rows that are hidden or filtered out were read too: {listing(hidden)}."
        findings.warn("hidden_rows", grid.place, remark)
