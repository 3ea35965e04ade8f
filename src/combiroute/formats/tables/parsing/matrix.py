"""Reads a matrix that has location ids along its top and down its left side."""

from dataclasses import dataclass

from combiroute.formats.tables.files.grid import Cell, Grid, Row, column_letter
from combiroute.formats.tables.findings import CellError, Findings, Place, listing, quoted, refusal
from combiroute.formats.tables.headers.names import split_unit
from combiroute.formats.tables.headers.units import factor_for
from combiroute.formats.tables.parsing.cells import CellReader, read_text
from combiroute.formats.tables.parsing.columns import Kind, Role
from combiroute.formats.tables.parsing.numbers import delimiter_hint, marks_shown, settle
from combiroute.formats.tables.settings import TableSettings

_NO_LEG = {"", "-", "\u2013", "x", "X", "none", "null"}
_ROWS_SEARCHED = 20


@dataclass(frozen=True)
class Matrix:
    """`rows` and `legs` are in the order of `labels`, which is that of the file's rows."""

    place: Place
    labels: list[str]
    rows: list[int]
    legs: list[list[float | None]]


def find_labels(grid: Grid) -> tuple[int, int] | None:
    """The indices of the row and of the column that hold the same ids, if there are such."""
    filled = [index for index, cell in enumerate(grid.rows[-1].cells) if cell != ""]
    tops = range(min(len(grid.rows) - 1, _ROWS_SEARCHED))
    # A sheet that runs from right to left has its ids in the last column.
    shared = {
        (top, side): _shared(grid, top, side) for top in tops for side in (filled[0], filled[-1])
    }
    best = max(shared, key=shared.__getitem__, default=None)
    return best if best and shared[best] > len(grid.rows[best[0] + 1 :]) / 2 else None


def _shared(grid: Grid, top: int, side: int) -> int:
    across = {str(cell).lower() for index, cell in enumerate(grid.rows[top].cells) if index != side}
    return len({str(row.cell(side)).lower() for row in grid.rows[top + 1 :]} & across - {""})


def read_matrix(grid: Grid, role: Role, settings: TableSettings, findings: Findings) -> Matrix:
    corner = find_labels(grid)
    # In a symmetric matrix with no ids, the first row and column would pass for them.
    if corner is None or grid.rows[0].cell(0) == "0":
        reason = (
            "A matrix needs the same location ids along its top and down its left side, "
            "with no number in the corner."
        )
        raise refusal(grid.place, reason)
    top, side = corner
    header = grid.rows[top]
    factor = _factor(grid.place.at(header.number), str(header.cell(side)), role, settings)
    columns, rows = _match_labels(grid, top, side, findings)
    cells = [[row.cell(columns[label]) for label in rows] for row in rows.values()]
    matrix = Matrix(grid.place, list(rows), [row.number for row in rows.values()], [])
    _fill_blanks(matrix, cells, findings)
    every = [cell for row in cells for cell in row]
    mark = settle(marks_shown(every), delimiter_hint(grid.delimiter, every))
    reader = CellReader(settings.decimal_mark or mark, settings.time_unit, factor=factor)
    _read_legs(matrix, cells, reader, role, findings)
    return matrix


def _factor(place: Place, corner: str, role: Role, settings: TableSettings) -> float:
    """The sheet's name or the corner may give a unit."""
    kind = Kind.DISTANCE if role is Role.DISTANCES else Kind.DURATION
    units = filter(None, (split_unit(title)[1] for title in (place.sheet or "", corner)))
    try:
        factors = {factor_for(unit, kind, settings) for unit in units}
    except CellError as error:
        raise refusal(place, str(error)) from None
    if len(factors) > 1:
        raise refusal(place, "The sheet's name and the corner give different units.")
    return factors.pop() if factors else 1


def _match_labels(
    grid: Grid, top: int, side: int, findings: Findings
) -> tuple[dict[str, int], dict[str, Row]]:
    """The column and the row of each id that has both. Like any header, the top ignores case."""
    header = grid.rows[top]
    rows: dict[str, Row] = {}
    for row in grid.rows[top + 1 :]:
        label = _label(grid, row, side)
        if first := rows.get(label):
            findings.fault(
                grid.place.at(row.number), f"{quoted(label)} is in row {first.number} too."
            )
        if any(
            cell != "" and header.cell(i) == "" and i != side for i, cell in enumerate(row.cells)
        ):
            findings.fault(grid.place.at(row.number), "The row has a value with no id above it.")
        rows[label] = row
    spellings = {label.lower(): label for label in rows}
    columns: dict[str, int] = {}
    for index in (i for i, cell in enumerate(header.cells) if cell != "" and i != side):
        label = _label(grid, header, index)
        label = label if label in rows else spellings.get(label.lower(), label)
        if columns.setdefault(label, index) != index:
            findings.fault(grid.place.at(header.number), f"{quoted(label)} has two columns.")
    findings.raise_faults()
    if strays := sorted(rows.keys() ^ columns.keys()):
        remark = f"Ids that lack a row or a column were left out: {listing(map(quoted, strays))}."
        findings.warn("column_ignored", grid.place, remark)
    return columns, {label: row for label, row in rows.items() if label in columns}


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
    read = reader.number if role is Role.DISTANCES else reader.duration
    for number, row in zip(matrix.rows, cells, strict=True):
        legs: list[float | None] = []
        for label, cell in zip(matrix.labels, row, strict=True):
            try:
                legs.append(None if cell in _NO_LEG else read(cell))
            except CellError as error:
                findings.fault(matrix.place.at(number, label), str(error))
        matrix.legs.append(legs)
