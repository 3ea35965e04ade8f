"""Finds a table's header."""

from collections.abc import Collection, Sequence

from combiroute.formats.tables.files.grid import Grid
from combiroute.formats.tables.findings import refusal
from combiroute.formats.tables.headers.choices import Choice, apply_choices
from combiroute.formats.tables.headers.names import (
    ID_STAND_INS,
    count_known,
    parse_heading,
)
from combiroute.formats.tables.headers.sheet import MOST_COLUMNS, Sheet, titles_of
from combiroute.formats.tables.parsing.columns import Role, fold

_ROWS_SEARCHED = 50


def find_header(grid: Grid, choices: Sequence[Choice] = ()) -> int:
    """The index of the row that names the most known columns. Titles may stand above it."""
    chosen = {fold(choice.header) for choice in choices}
    rows = [titles_of(row).values() for row in grid.rows[:_ROWS_SEARCHED]]
    scores = [count_known(row) + len(chosen.intersection(map(fold, row))) for row in rows]
    if max(scores) < 2 and (wide := [i for i, row in enumerate(rows) if len(row) > 1]):
        # In another language, a lone known word further down is a value.
        named = (i for i, row in enumerate(rows) if scores[i] and _names_the_id(row))
        return next(named, wide[0])
    return scores.index(max(scores))


def _names_the_id(titles: Collection[str]) -> bool:
    names = {"id", *(name for names in ID_STAND_INS.values() for name in names)}
    return any(parse_heading(title).field in names for title in titles)


def open_sheet(grid: Grid, role: Role, choices: Sequence[Choice]) -> Sheet:
    sheet = Sheet(role, grid, find_header(grid, choices))
    if any(sheet.header.cells[MOST_COLUMNS:]):
        raise refusal(grid.place.at(sheet.header.number), f"The limit is {MOST_COLUMNS:,} columns.")
    apply_choices(sheet, choices)
    return sheet
