"""An instance's locations and distances."""

from typing import Any, NamedTuple

import numpy as np

from combiroute.formats.instances.keywords import Keywords
from combiroute.formats.instances.text import InstanceError
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.rounding import Rounding
from combiroute.schemas.faults import quoted


class Precision(NamedTuple):
    """Each leg is multiplied by `scale`, rounded, and divided again."""

    rounding: Rounding
    scale: float = 1

    def __str__(self) -> str:
        way = "to the nearest" if self.rounding is Rounding.NEAREST else f"{self.rounding} to a"
        step = "whole number" if self.scale == 1 else f"multiple of {1 / self.scale:g}"
        return f"{way} {step}"


_ROUNDINGS = {
    "EUC_2D": Rounding.NEAREST,
    "EXACT_2D": Rounding.NONE,
    "CEIL_2D": Rounding.UP,
    "FLOOR_2D": Rounding.DOWN,
}
# EUC_2D is rounded by TSPLIB's definition, but each later family publishes values in its own way.
_FAMILIES = {
    **dict.fromkeys(("TSP", "CVRP"), Precision(Rounding.NEAREST)),
    **dict.fromkeys(("MTVRPTWR", "PCVRPTW"), Precision(Rounding.DOWN, 10)),
    "SDVRPTW": Precision(Rounding.NEAREST, 1000),
}
# TSPLIB's own values, on which its published tour lengths depend.
_PI, _EARTH_RADIUS = 3.141592, 6378.388
_MOST_MEASURED_NODES = 4_000
# Which triangle is listed row by row, and how far from the diagonal it begins.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def read_network(
    file: Keywords, kind: str, size: int, precision: Precision | None, notes: list[str]
) -> dict[str, Any]:
    """The request's `locations`, with `matrices` or `distance_rounding`."""
    weights, known = file.word("EDGE_WEIGHT_TYPE"), ["EXPLICIT", *_ROUNDINGS, "GEO", "ATT"]
    if weights not in known:
        raise InstanceError(f"EDGE_WEIGHT_TYPE {quoted(weights)} is not one of {', '.join(known)}.")
    locations: list[dict[str, Any]] = [{"id": file.node_id(node + 1)} for node in range(size)]
    if weights != "EXPLICIT" or "NODE_COORD_SECTION" in file:
        points = file.table("NODE_COORD_SECTION", size, 2)
        axes = ("lat", "lon") if weights == "GEO" else ("x", "y")
        points = _degrees(points) if weights == "GEO" else points
        for location, point in zip(locations, points.tolist(), strict=True):
            location.update(zip(axes, point, strict=True))
    if weights == "EXPLICIT":
        file.discard("SCALE")
        return _with_matrix(locations, _matrix(file, size))
    file.discard("EDGE_WEIGHT_FORMAT")
    scale = file.count("SCALE") if "SCALE" in file else None
    if weights not in _ROUNDINGS:
        stated = Precision(Rounding.UP, scale or 1)
        notes.append(f"Distances are rounded {stated}, as TSPLIB defines {weights}.")
        return _with_matrix(locations, _measured(weights, points, stated.scale))
    if precision is None and weights == "EUC_2D" and scale is None:
        precision = _FAMILIES.get(kind, Precision(Rounding.NONE))
    precision = precision or Precision(_ROUNDINGS[weights], scale or 1)
    network: dict[str, Any] = {"locations": locations, "distance_rounding": str(precision.rounding)}
    if precision.rounding is not Rounding.NONE:
        network |= {"distance_scale": precision.scale} if precision.scale != 1 else {}
        notes.append(
            f"Distances are rounded {precision} for this file's {weights}, unless "
            "--distance-rounding says otherwise."
        )
    return network


def _with_matrix(locations: list[dict[str, Any]], distances: Floats) -> dict[str, Any]:
    return {"locations": locations, "matrices": {"default": {"distances": distances.tolist()}}}


def _degrees(points: Floats) -> Floats:
    """GEO writes 52 degrees and 30 minutes as 52.30."""
    whole = np.trunc(points)
    return np.asarray(whole + (points - whole) * 5 / 3)


def _measured(weights: str, points: Floats, scale: float) -> Floats:
    if len(points) > _MOST_MEASURED_NODES:
        raise InstanceError(f"The limit for {weights} is {_MOST_MEASURED_NODES:,} nodes.")
    if weights == "ATT":
        squares = sum(np.subtract.outer(axis, axis) ** 2 for axis in points.T)
        return np.asarray(np.ceil(np.sqrt(squares / 10) * scale) / scale)
    lat, lon = points.T * _PI / 180
    along, apart = np.cos(np.subtract.outer(lon, lon)), np.cos(np.subtract.outer(lat, lat))
    cosine = ((1 + along) * apart - (1 - along) * np.cos(np.add.outer(lat, lat))) / 2
    legs = np.floor(_EARTH_RADIUS * np.arccos(cosine.clip(-1, 1)) * scale + 1) / scale
    np.fill_diagonal(legs, 0)
    return np.asarray(legs)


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
