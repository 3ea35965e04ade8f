"""Reads a matrix that has location ids along its top and down its left side."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

from combiroute.schemas.tables.cells import CellReader, read_text
from combiroute.schemas.tables.columns import Kind, Role, parse_heading
from combiroute.schemas.tables.findings import CellError, Findings, Place, listing, quoted, refusal
from combiroute.schemas.tables.grid import Cell, Grid, Row, column_letter
from combiroute.schemas.tables.header import unit_conflict
from combiroute.schemas.tables.numbers import delimiter_hint, marks_shown, settle
from combiroute.schemas.tables.settings import TableSettings

_NO_LEG = {"-", "\u2013", "x", "X", "none", "null"}
_ROWS_SEARCHED = 20


@dataclass(frozen=True)
class Matrix:
    """`rows` and `legs` are in the order of `labels`, which is that of the header."""

    place: Place
    labels: list[str]
    rows: list[int]
    legs: list[list[float | None]]


def find_labels(grid: Grid) -> tuple[int, int] | None:
    """The indices of the row and of the column that hold the same ids, if there are such."""
    if len(grid.rows) < 2:
        return None
    side = next(index for index, cell in enumerate(grid.rows[-1].cells) if cell != "")
    down = {row.cell(side) for row in grid.rows} - {""}
    shared = [len(down.intersection(row.cells[side + 1 :])) for row in grid.rows[:_ROWS_SEARCHED]]
    top = next((i for i, count in enumerate(shared) if count > (len(grid.rows) - i - 1) / 2), None)
    return None if top is None or top == len(grid.rows) - 1 else (top, side)


def read_matrix(grid: Grid, role: Role, settings: TableSettings, findings: Findings) -> Matrix:
    corner = find_labels(grid)
    if corner is None:
        reason = "A matrix needs the same location ids along its top and down its left side."
        raise refusal(grid.place, reason)
    top, side = corner
    header = grid.rows[top]
    unit = settings.distance_unit if role is Role.DISTANCES else settings.time_unit
    for title in (grid.place.sheet or "", str(header.cell(side))):
        if remark := unit_conflict(parse_heading(title).unit, unit):
            raise refusal(grid.place.at(header.number), remark)
    labels, rows = _match_labels(grid, top, side, findings)
    cells = [[row.cell(side + 1 + j) for j in range(len(labels))] for row in rows]
    matrix = Matrix(grid.place, labels, [row.number for row in rows], [])
    _fill_blanks(matrix, cells, findings)
    distinct = {cell for row in cells for cell in row}
    mark = settle(marks_shown(distinct), delimiter_hint(grid.delimiter, distinct))
    reader = CellReader(settings.decimal_mark or mark, settings.time_unit)
    _read_legs(matrix, cells, reader, role, findings)
    return matrix


def _match_labels(
    grid: Grid, top: int, side: int, findings: Findings
) -> tuple[list[str], list[Row]]:
    header, body = grid.rows[top], grid.rows[top + 1 :]
    width = max(index for index, cell in enumerate(header.cells) if cell != "") + 1
    across = [_label(grid, header, index) for index in range(side + 1, width)]
    down = [_label(grid, row, side) for row in body]
    by_label = dict(zip(down, body, strict=True))
    for label, count in Counter(across).items():
        if count > 1 or label not in by_label:
            trouble = "has two columns" if count > 1 else "has a column but no row"
            findings.fault(grid.place.at(header.number, label), f"{quoted(label)} {trouble}.")
    known = set(across)
    for label, row in zip(down, body, strict=True):
        if by_label[label] is not row or label not in known:
            trouble = "has two rows" if label in known else "has a row but no column"
            findings.fault(grid.place.at(row.number), f"{quoted(label)} {trouble}.")
        elif any(cell != "" for cell in row.cells[width:]):
            findings.fault(grid.place.at(row.number), "The row has more values than the header.")
    findings.raise_faults()
    return across, [by_label[label] for label in across]


def _label(grid: Grid, row: Row, index: int) -> str:
    place = grid.place.at(row.number, column_letter(index))
    try:
        label = read_text(row.cell(index))
    except CellError as error:
        raise refusal(place, str(error)) from None
    if not label:
        raise refusal(place, "The location id is empty.")
    return label


def _fill_blanks(matrix: Matrix, cells: list[list[Cell]], findings: Findings) -> None:
    """A table of one triangle, as in a road atlas, holds both ways."""
    size = len(cells)
    for i in range(size):
        cells[i][i] = "0"
    blanks = [
        (i, j) for i, row in enumerate(cells) if "" in row for j in range(size) if row[j] == ""
    ]
    if not blanks:
        return
    if len(blanks) == size * (size - 1) // 2 and all(cells[j][i] != "" for i, j in blanks):
        for i, j in blanks:
            cells[i][j] = cells[j][i]
        remark = "Half of the matrix is empty, so each leg was taken to be the same both ways."
        findings.warn("matrix_mirrored", matrix.place, remark)
    else:
        legs = listing((f"{matrix.labels[i]} to {matrix.labels[j]}" for i, j in blanks), most=3)
        remark = f"Empty cells were read as legs that cannot be travelled: {legs}."
        findings.warn("missing_legs", matrix.place, remark)


def _read_legs(
    matrix: Matrix, cells: list[list[Cell]], reader: CellReader, role: Role, findings: Findings
) -> None:
    kind = Kind.DISTANCE if role is Role.DISTANCES else Kind.DURATION

    @cache
    def read(cell: Cell) -> float | None:
        return None if cell == "" or cell in _NO_LEG else reader.read(cell, kind)

    for number, row in zip(matrix.rows, cells, strict=True):
        legs = []
        for label, cell in zip(matrix.labels, row, strict=True):
            try:
                legs.append(read(cell))
            except CellError as error:
                findings.fault(matrix.place.at(number, label), str(error))
        matrix.legs.append(legs)
