"""Lays a plan's locations out on the report's small maps."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polyline

from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.routing.model.arrays import Floats

Point = tuple[float, float]

WIDTH, HEIGHT = 720, 300
_MARGINS = (140, 56)
_LANDMARKS = 100


def is_schematic(plan: PlanView) -> bool:
    return not plan.axes or any(at.get(plan.axes[0]) is None for at in plan.locations.values())


class Layout(NamedTuple):
    """Each location on a plane. `seam` is the longitude at which a map of the world is cut."""

    points: dict[str, Point]
    seam: float = 0.0


class Drawing(NamedTuple):
    """In pixels, with the y axis pointing down. `lines` has one for each route."""

    points: dict[str, Point]
    lines: list[str]


def lay_out(plan: PlanView) -> Layout:
    seam = 0.0
    if is_schematic(plan):
        points = _scale_multidimensionally(next(iter(plan.request["matrices"].values())))
    else:
        places = plan.locations.values()
        points = np.array([[place[axis] for axis in plan.axes] for place in places], np.float64)
        if plan.axes == ("lat", "lon"):
            seam = _seam(points[:, 1])
            points = _mercator(points, seam)
    return Layout(_named(plan.locations, points), seam)


def draw(plan: PlanView, layout: Layout, routes: list[Json]) -> Drawing:
    """These routes, scaled to fill a map."""
    names = list({location: None for route in routes for location in plan.path(route)})
    points = np.array([layout.points[name] for name in names])
    paths = [_path(plan, layout, route) for route in routes]
    everything = np.concatenate([points, *paths])
    low, high = everything.min(axis=0), everything.max(axis=0)
    scale = 1 / (((high - low) / (np.array([WIDTH, HEIGHT]) - _MARGINS)).max() or 1)

    def fitted(plane: Floats) -> Floats:
        pixels: Floats = (plane - (low + high) / 2) * scale * [1, -1] + [WIDTH / 2, HEIGHT / 2]
        return pixels.round(1)

    return Drawing(_named(names, fitted(points)), [_line(fitted(path)) for path in paths])


def _named(names: Iterable[str], points: Floats) -> dict[str, Point]:
    return {name: (x, y) for name, (x, y) in zip(names, points.tolist(), strict=True)}


def _path(plan: PlanView, layout: Layout, route: Json) -> Floats:
    if route.get("geometry"):
        return _mercator(np.array(polyline.decode(route["geometry"])), layout.seam)
    return np.array([layout.points[location] for location in plan.path(route)])


def _line(pixels: Floats) -> str:
    """Leaves out the bends of a road that fall on the same pixel as the one before."""
    moves = np.diff(pixels.round(), axis=0, prepend=np.inf).any(axis=1)
    return " ".join(f"{x},{y}" for x, y in pixels[moves].tolist())


def _seam(longitudes: Floats) -> float:
    """The middle of the widest gap between longitudes, which need not be the date line."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return float(ordered[gaps.argmax()] - gaps.max() / 2)


def _mercator(degrees: Floats, seam: float) -> Floats:
    lat, lon = degrees.T
    north = np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85))))
    return np.column_stack([np.radians((lon - seam) % 360), north])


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
