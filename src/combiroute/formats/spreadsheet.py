"""Writes xlsx workbooks in which text is always text, never a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import time, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

Rows = Sequence[Sequence[object]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_SIGNS = ("=", "+", "-", "@")
_HEADER_FONT = Font(bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="16324F")
_ROWS_MEASURED = 200
_WIDEST_COLUMN = 80


def write_workbook(sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its header."""
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    for index, column in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True), start=1):
        longest = max(len(value) if isinstance(value, str) else 8 for value in column)
        sheet.column_dimensions[get_column_letter(index)].width = min(longest + 3, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    header = [_text_cell(sheet, str(title)) for title in rows[0]]
    for cell in header:
        cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> Any:
    """A plain value is written several times as fast as a cell with a style."""
    if isinstance(value, str):
        is_plain = not (value.startswith((*_FORMULA_SIGNS, "#")) or _NOT_IN_XML.search(value))
        return value if is_plain else _text_cell(sheet, value)
    if isinstance(value, time | timedelta):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "[hh]:mm"
        return cell
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    # openpyxl would take "=1+1" for a formula and "#N/A" for an error.
    cell.data_type = "s"
    cell.quotePrefix = text.startswith(_FORMULA_SIGNS)
    return cell
