"""Picks the rows that hold data, and says what was left out."""

import math

from combiroute.formats.tables.files.grid import Cell, Grid, Row, Unreadable, column_letter
from combiroute.formats.tables.findings import Findings, Place, listing, quoted
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.cells import any_number
from combiroute.formats.tables.parsing.columns import (
    WORDS,
    Column,
)
from combiroute.formats.tables.parsing.numbers import (
    DecimalMark,
    readings,
)
from combiroute.formats.tables.parsing.times import is_clock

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


def data_rows(sheet: Sheet, findings: Findings) -> list[Row]:
    _check_rows_above(sheet.grid, sheet.start, findings)
    body = _aligned_rows(sheet.grid, sheet.header, sheet.body, findings)
    return _without_total(body, list(sheet.columns.values()), sheet.grid.place, findings)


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
    numeric = (column for column in columns if column.kind not in WORDS)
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
