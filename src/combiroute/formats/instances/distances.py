"""An instance's locations and distances."""

from typing import Any

import numpy as np

from combiroute.formats.instances.keywords import InstanceError, Keywords
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.faults import quoted

_ROUNDINGS = {"EXACT_2D": Rounding.NONE, "CEIL_2D": Rounding.UP, "FLOOR_2D": Rounding.DOWN}
# EUC_2D is rounded by TSPLIB's definition, but the later families publish unrounded values.
_ROUNDED_TYPES = ("TSP", "CVRP")
# Which triangle is listed row by row, and how far from the diagonal it begins.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def read_network(file: Keywords, kind: str, size: int) -> dict[str, Any]:
    """The request's `locations`, with `matrices` or `distance_rounding`."""
    weights = file.word("EDGE_WEIGHT_TYPE")
    roundings = _ROUNDINGS | {
        "EUC_2D": Rounding.NEAREST if kind in _ROUNDED_TYPES else Rounding.NONE
    }
    if weights != "EXPLICIT" and weights not in roundings:
        known = ", ".join(["EXPLICIT", *roundings])
        raise InstanceError(f"EDGE_WEIGHT_TYPE {quoted(weights)} is not one of {known}.")
    locations: list[dict[str, Any]] = [{"id": str(node + 1)} for node in range(size)]
    if weights != "EXPLICIT" or "NODE_COORD_SECTION" in file:
        points = file.table("NODE_COORD_SECTION", size, 2).tolist()
        for location, (x, y) in zip(locations, points, strict=True):
            location.update(x=x, y=y)
    if weights == "EXPLICIT":
        distances = _matrix(file, size).tolist()
        return {"locations": locations, "matrices": {"default": {"distances": distances}}}
    file.discard("EDGE_WEIGHT_FORMAT")
    return {"locations": locations, "distance_rounding": roundings[weights].value}


def _matrix(file: Keywords, size: int) -> Floats:
    layout, numbers = file.word("EDGE_WEIGHT_FORMAT"), file.stream("EDGE_WEIGHT_SECTION")
    if layout == "FULL_MATRIX":
        _check_count(numbers, size * size, layout)
        return numbers.reshape(size, size)
    if layout not in _TRIANGLES:
        known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise InstanceError(f"EDGE_WEIGHT_FORMAT {quoted(layout)} is not one of {known}.")
    triangle, offset = _TRIANGLES[layout]
    _check_count(numbers, size * (size + 1) // 2 - size * abs(offset), layout)
    rows, columns = triangle(size, offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return matrix


def _check_count(numbers: Floats, needed: int, layout: str) -> None:
    if len(numbers) != needed:
        raise InstanceError(
            f"EDGE_WEIGHT_SECTION has {len(numbers):,} numbers, but {layout} needs {needed:,}."
        )
