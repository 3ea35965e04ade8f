"""Lays a plan's locations out on the report's small maps."""

import numpy as np

from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.routing.model.arrays import Floats

Point = tuple[float, float]

WIDTH, HEIGHT = 720, 300
_MARGINS = (140, 56)
_LANDMARKS = 100


def is_schematic(plan: PlanView) -> bool:
    return not plan.axes or any(at.get(plan.axes[0]) is None for at in plan.locations.values())


def lay_out(plan: PlanView) -> dict[str, Point]:
    """Each location on a plane."""
    places = list(plan.locations.values())
    if is_schematic(plan):
        points = _scale_multidimensionally(next(iter(plan.request["matrices"].values())))
    else:
        points = np.array([[place[axis] for axis in plan.axes] for place in places], np.float64)
        points = _mercator(points) if plan.axes == ("lat", "lon") else points
    return {name: (x, y) for name, (x, y) in zip(plan.locations, points.tolist(), strict=True)}


def frame(layout: dict[str, Point], routes: list[Json]) -> dict[str, Point]:
    """The locations of these routes, scaled to fill a drawing whose y axis points down."""
    names = list({visit["location"]: None for route in routes for visit in route["visits"]})
    points = np.array([layout[name] for name in names])
    low, high = points.min(axis=0), points.max(axis=0)
    scale = 1 / (((high - low) / (np.array([WIDTH, HEIGHT]) - _MARGINS)).max() or 1)
    fitted = (points - (low + high) / 2) * scale * [1, -1] + [WIDTH / 2, HEIGHT / 2]
    return {name: (x, y) for name, (x, y) in zip(names, fitted.round(1).tolist(), strict=True)}


def _mercator(degrees: Floats) -> Floats:
    """The world is cut where the gap between longitudes is widest, not at the date line."""
    lat, lon = degrees.T
    ordered = np.sort(lon)
    west = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))]
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return np.column_stack([np.radians((lon - west) % 360), north])


def _scale_multidimensionally(matrices: Json) -> Floats:
    """Landmark MDS (de Silva and Tenenbaum), which is classical scaling on a small matrix."""
    rows = matrices["distances"]
    chosen = np.unique(np.linspace(0, len(rows) - 1, _LANDMARKS).astype(int))
    out = np.array([rows[i] for i in chosen], np.float64)
    back = np.array([[row[i] for row in rows] for i in chosen], np.float64)
    legs = np.fmin(out, back)
    legs[np.arange(len(chosen)), chosen] = 0
    squares = np.nan_to_num(legs, nan=1.5 * np.nanmax(legs)) ** 2
    among = squares[:, chosen]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((len(rows), 2))
    for axis, index in enumerate(np.argsort(-values)[:2]):
        if values[index] > 1e-9 * values.max():
            offsets = among.mean(axis=1, keepdims=True) - squares
            points[:, axis] = vectors[:, index] @ offsets / (2 * np.sqrt(values[index]))
    return points
