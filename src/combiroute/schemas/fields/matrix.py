"""Square matrices, read a row at a time into NumPy: a field per cell is fifty times slower."""

import struct
from math import inf
from typing import Any

import numpy as np
from marshmallow import ValidationError

from combiroute.routing.model.arrays import Floats
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import expect, read_each
from combiroute.schemas.fields.values import Value, read_number

_CELL_TYPES = {int, float, type(None)}


class Matrix(Value):
    """`null` is loaded as infinity. Unless it is kept, the diagonal may hold any number."""

    keeps_diagonal = False

    def __init__(self, description: str, **kwargs: Any) -> None:
        row = {"type": "array", "items": {"type": ["number", "null"]}}
        super().__init__(description, {"type": "array", "items": row}, **kwargs)

    def read(self, value: Any) -> Floats:
        expect(value, list, "a list of rows")
        size = scope.current.get().location_count
        if size is None:
            return np.zeros((0, 0))  # `locations` is at fault, and is reported there.
        if len(value) != size:
            raise ValidationError(f"Has {len(value):,} rows, but there are {size:,} locations.")
        # Ragged rows must not make a small body reserve a large matrix.
        square = all(type(row) is list and len(row) == size for row in value)
        matrix = np.empty((size if square else 1, size))

        def read_row(at: int, row: Any) -> None:
            _read_row(row, None if self.keeps_diagonal else at, matrix[at % len(matrix)])

        read_each(enumerate(value), read_row)
        return matrix


def _read_row(row: Any, diagonal: int | None, into: Floats) -> None:
    expect(row, list, "a list")
    if len(row) != len(into):
        raise ValidationError(f"Has {len(row):,} entries, but there are {len(into):,} locations.")
    if not _convert(row, diagonal, into):
        cells = read_each(enumerate(row), lambda at, cell: _read_cell(cell, at == diagonal))
        into[:] = list(cells.values())


def _convert(row: list[Any], diagonal: int | None, into: Floats) -> bool:
    """Fills the array at full speed, and says whether every cell was in order."""
    try:
        # Unlike NumPy, `struct` refuses strings and null. It takes booleans as 0 and 1, though.
        struct.pack_into(f"{len(row)}d", into.data, 0, *row)
        suspects = np.flatnonzero((into == 0) | (into == 1))
        cells = row if len(suspects) > len(row) / 4 else map(row.__getitem__, suspects.tolist())
        if bool in set(map(type, cells)):
            return False
        missing = None
    except struct.error:
        if not set(map(type, row)) <= _CELL_TYPES:
            return False
        into[:] = np.fromiter(row, np.float64, len(row))
        missing = np.isnan(into)
        into[missing] = 0.0
    if diagonal is not None:
        into[diagonal] = 0.0
    in_range = bool(into.min() >= 0 and into.max() <= scope.current.get().limits.max_value)
    if missing is not None:
        into[missing] = inf
    return in_range


def _read_cell(cell: Any, on_diagonal: bool) -> float:
    if on_diagonal and type(cell) in _CELL_TYPES:
        return 0.0
    return inf if cell is None else read_number(cell)
