"""Rows of cells, which is what a CSV file and a worksheet have in common."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from combiroute.formats.tables.findings import Place, TableFault, TableTooLargeError

BYTES_PER_CELL = 8


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value to trust. It is a fault only in a column that is used."""

    reason: str


@dataclass(frozen=True)
class Dated(Unreadable):
    """A workbook's date, which has a value only among times of day, and if it `has_time`."""

    moment: datetime
    has_time: bool


# An empty cell is "", and a clock time is the time since midnight.
Cell = str | float | timedelta | Unreadable


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """`rows` leaves the blank ones out. A worksheet has no `delimiter`."""

    place: Place
    rows: list[Row]
    delimiter: str | None = None


@dataclass
class Allowance:
    """What one file may unfold into, so that a refusal comes before memory runs out."""

    rows_per_table: int
    unpacked_bytes: int
    cells_spent: int = 0

    def spend(self, place: Place, rows_so_far: int, cells: int) -> None:
        self.cells_spent += cells
        most_cells = self.unpacked_bytes // BYTES_PER_CELL
        if rows_so_far > self.rows_per_table:
            limit = f"{self.rows_per_table:,} rows, too many for the limits on stops and vehicles"
        elif self.cells_spent > most_cells:
            limit = f"{most_cells:,} cells, which is the limit"
        else:
            return
        raise TableTooLargeError([TableFault(place, f"The table has more than {limit}.")])


def clean(text: str) -> str:
    """Drops invisible padding, and joins the accents that macOS stores apart."""
    return unicodedata.normalize("NFC", text.strip().strip("\0\x1a\ufeff\u200b").strip())


def column_letter(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
