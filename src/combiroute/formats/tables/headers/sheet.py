"""A table whose columns are being given their meanings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from combiroute.formats.tables.files.grid import Cell, Grid, Row
from combiroute.formats.tables.findings import Place, shortened
from combiroute.formats.tables.parsing.columns import COLUMNS, Column, Heading, Kind, Role

MOST_COLUMNS = 1000
_SAMPLE_SIZE = 200


def titles_of(header: Row) -> dict[int, str]:
    cells = enumerate(header.cells[:MOST_COLUMNS])
    return {index: cell for index, cell in cells if isinstance(cell, str) and cell}


@dataclass
class Sheet:
    """The dicts and sets are by column index. `start` is the index of the header's row.

    `set_aside` has what the person chose for a column that is not read, and `remarks` say why a
    column that has a known name was not read.
    """

    role: Role
    grid: Grid
    start: int
    columns: dict[int, Column] = field(default_factory=dict)
    chosen: set[int] = field(default_factory=set)
    set_aside: dict[int, str] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)
    doubtful: set[int] = field(default_factory=set)

    @property
    def header(self) -> Row:
        return self.grid.rows[self.start]

    @cached_property
    def body(self) -> list[Row]:
        return self.grid.rows[self.start + 1 :]

    @cached_property
    def titles(self) -> dict[int, str]:
        return titles_of(self.header)

    @property
    def unread(self) -> dict[int, str]:
        """The titles of the columns that have no meaning yet."""
        settled = self.columns.keys() | self.set_aside.keys()
        return {index: title for index, title in self.titles.items() if index not in settled}

    @property
    def fields(self) -> set[str]:
        return {part for column in self.columns.values() for part in column.heading.parts}

    def filled(self, index: int) -> list[Cell]:
        return [cell for row in self.body if (cell := row.cell(index)) != ""]

    def sample(self, index: int) -> list[Cell]:
        """Enough of the filled cells to judge the column by, from its whole length."""
        cells = self.filled(index)
        return cells[:: len(cells) // _SAMPLE_SIZE + 1]

    def place(self, index: int, row: int | None = None) -> Place:
        return self.grid.place.at(row, shortened(self.titles[index]))

    def of_kind(self, *kinds: Kind) -> Iterator[Column]:
        return (column for column in self.columns.values() if column.kind in kinds)

    def column(self, index: int, heading: Heading, *, is_guess: bool = False) -> Column:
        kind = COLUMNS[self.role][heading.field].kind
        heading = heading if kind is Kind.AMOUNT else heading._replace(commodity=None)
        return Column(index, shortened(self.titles[index]), heading, kind, is_guess)

    def take(self, index: int, heading: Heading, *, is_guess: bool = False) -> None:
        self.columns[index] = self.column(index, heading, is_guess=is_guess)
