"""Legs and lines: from the request's matrices, from a result, or from the road router."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from math import floor
from typing import Any

import numpy as np

from combiroute.formats.vroom.errors import NoRouteError, fault_at
from combiroute.formats.vroom.model import TICKS, Matrices, Matrix, Place, Problem, Vehicle
from combiroute.formats.vroom.writing.itinerary import Leg
from combiroute.roads.routers.directory import Routers
from combiroute.roads.routers.router import OFF_ROAD_METRES, Router
from combiroute.routing.model.arrays import Floats
from combiroute.schemas.faults import quoted

# What clients of OSRM, Valhalla and openrouteservice call each way of travelling.
_SYNONYMS = (
    ("car", "auto", "driving-car"),
    ("truck", "driving-hgv"),
    ("bicycle", "bike", "cycling"),
    ("foot", "pedestrian", "walking"),
)


def road_profile(name: str, known: Collection[str] | None) -> str:
    """The deployment's profile of that name, or else of that meaning."""
    alike = [s for names in _SYNONYMS if {name, name.split("-")[0]} & {*names} for s in names]
    if not known:
        return (*alike, name)[0]  # The request may be meant for another machine.
    for candidate in (name, *alike):
        if candidate in known:
            return candidate
    raise fault_at((), f"Invalid profile {quoted(name)}. There are roads for {', '.join(known)}.")


def require_router(routers: Routers) -> None:
    if not routers.urls:
        raise NoRouteError(
            "This request needs a road router, and there is none. Start Combiroute with --map or "
            "COMBIROUTE_ROUTERS, or give matrices and leave out the geometry."
        )


def complete_matrices(problem: Problem, routers: Routers) -> Problem:
    """A request that has some matrices gets the rest. One that has none is left for the worker."""
    profiles = dict(problem.profiles)
    has_any = any(m.durations is not None or m.costs is not None for m in profiles.values())
    if not (has_any and problem.routed_profiles):
        return problem
    places = {place.row or 0: place for place in reversed(problem.places.values())}
    rows, size = np.ix_(list(places), list(places)), max(places) + 1
    for name in problem.routed_profiles:
        durations, distances = np.zeros((2, size, size), np.uint32)
        durations[rows], distances[rows] = _table(name, list(places.values()), routers)
        given = profiles[name]
        durations = durations if given.durations is None else given.durations
        profiles[name] = Matrices(durations, distances, given.costs)
    return replace(problem, matrices=profiles)


def matrix_legs(problem: Problem, vehicle: Vehicle, places: Sequence[Place]) -> list[Leg]:
    return _legs(vehicle, problem.profiles[vehicle.profile], [place.row or 0 for place in places])


def road_legs(vehicle: Vehicle, places: Sequence[Place], routers: Routers) -> list[Leg]:
    return _legs(vehicle, Matrices(*_table(vehicle.profile, places, routers)), range(len(places)))


def driven_legs(visits: list[dict[str, Any]]) -> list[Leg]:
    """Times are rounded down, so that a route that was in time stays so."""
    return [
        Leg(
            floor((there["travel_time"] - here["travel_time"]) * TICKS + 1e-4),
            floor(there["distance"] + 1e-6) - floor(here["distance"] + 1e-6),
        )
        for here, there in pairwise(visit for visit in visits if visit["type"] != "break")
    ]


def geometry(vehicle: Vehicle, places: Sequence[Place], routers: Routers) -> str:
    router, points = _snapped(vehicle.profile, places, routers)
    if (line := router.line(points)) is None:
        raise NoRouteError(f"No way along the roads is found for vehicle {vehicle.id}.")
    return line


def _legs(vehicle: Vehicle, matrices: Matrices, rows: Sequence[int]) -> list[Leg]:
    def along(matrix: Matrix | None) -> list[int]:
        return [0 if matrix is None else int(matrix[leg]) for leg in pairwise(rows)]

    ticks = [seconds * vehicle.pace for seconds in along(matrices.durations)]
    return list(map(Leg, ticks, along(matrices.distances), along(matrices.costs)))


def _table(name: str, places: Sequence[Place], routers: Routers) -> tuple[Matrix, Matrix]:
    """Durations and distances, as whole numbers like VROOM's."""
    router, points = _snapped(name, places, routers)
    metres, seconds = router.matrices(points)
    if np.isinf(metres).any():
        ends = (list(places[at].coordinates or ()) for at in np.argwhere(np.isinf(metres))[0])
        raise NoRouteError("No route is found from {} to {}.".format(*ends))
    return np.rint(seconds).astype(np.uint32), np.rint(metres).astype(np.uint32)


def _snapped(name: str, places: Sequence[Place], routers: Routers) -> tuple[Router, Floats]:
    require_router(routers)
    router = routers.open(road_profile(name, routers.urls))
    given = np.array([place.coordinates for place in places])
    points = router.snap(given[:, ::-1])
    if len(lost := given[np.isnan(points[:, 0])]):
        reach = f"{OFF_ROAD_METRES // 1000} km"
        raise NoRouteError(f"The location {lost[0].tolist()} is more than {reach} from any road.")
    return router, points
