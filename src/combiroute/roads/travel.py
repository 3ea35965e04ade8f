"""One request's travel on roads: its matrices before the plan is made, its geometry after."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from combiroute.roads.errors import RouterError
from combiroute.roads.legs import Leg, all_legs, legs_of, some_legs
from combiroute.roads.routers.connection import in_parallel
from combiroute.roads.routers.directory import Routers
from combiroute.roads.snapping import Snapping
from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.network import Matrices
from combiroute.routing.model.plan import Plan
from combiroute.schemas.faults import quoted
from combiroute.schemas.request import Request
from combiroute.schemas.result import Json


class _Path(NamedTuple):
    profile: str
    locations: tuple[int, ...]


class RoadTravel:
    """Fetching raises `RouterError`, or `InvalidInputError` for a depot that is off the roads."""

    def __init__(self, request: Request, routers: Routers) -> None:
        self._request, self._problem, self._routers = request, request.problem, routers
        self._snappings: dict[str, Snapping] = {}
        self._lines: dict[_Path, str | None] = {}
        self._profiles = {vehicle.id: vehicle.profile for vehicle in self._problem.vehicles}
        self._locations = {name: n for n, name in enumerate(self._problem.network.location_ids)}

    def with_all_legs(self) -> Request:
        stops = {stop.location for stop in self._problem.stops}
        # All are snapped first, so that a depot off the roads is reported at once.
        for profile in dict.fromkeys(self._profiles.values()):
            self._snap(profile, stops)
        matrices = {
            profile: all_legs(self._routers.open(profile), snapping.points, self._problem.units)
            for profile, snapping in self._snappings.items()
        }
        return self._with(matrices)

    def with_legs_of(self, plan: Plan) -> Request:
        """Fit to evaluate this plan, and for nothing else."""
        legs: dict[str, list[Leg]] = {}
        for route in plan:
            if route.stops:
                profile = self._problem.vehicles[route.vehicle].profile
                legs.setdefault(profile, []).extend(legs_of(self._problem, route))
        matrices = {}
        for profile, driven in legs.items():
            snapping = self._snap(profile, {place for leg in driven for place in leg})
            router = self._routers.open(profile)
            matrices[profile] = some_legs(router, snapping.points, self._problem.units, driven)
        return self._with(matrices)

    def draw(self, answer: Json, *, hurried: bool = False) -> None:
        """Gives a result's or an evaluation's routes their geometry. A plan outlives the router."""
        routers = self._routers.hurried() if hurried else self._routers
        paths = [self._path(route) for route in answer["routes"]]
        # Plans that follow each other share most of their routes.
        self._lines = {path: self._lines[path] for path in paths if path in self._lines}

        def fetch(path: _Path) -> None:
            points = self._snappings[path.profile].points[list(path.locations)]
            self._lines[path] = routers.open(path.profile).line(points)

        try:
            in_parallel(fetch, {*paths} - self._lines.keys())
        except RouterError as error:
            detail = f"Some routes have no geometry, because {error.clause}"
            answer.setdefault("warnings", []).append({"code": "no_geometry", "detail": detail})
        for route, path in zip(answer["routes"], paths, strict=True):
            if line := self._lines.get(path):
                route["geometry"] = line

    def _snap(self, profile: str, locations: set[int]) -> Snapping:
        router = self._routers.open(profile)
        self._snappings[profile] = Snapping(self._problem, profile, router, locations)
        return self._snappings[profile]

    def _with(self, matrices: dict[str, Matrices]) -> Request:
        problem = self._problem
        warnings = [notice for found in self._snappings.values() for notice in found.warnings()]
        if timed := [*dict.fromkeys(v.id for v in problem.vehicles if v.speed is not None)]:
            others = f" and {len(timed) - 1:,} more" if len(timed) > 1 else ""
            detail = (
                f"The speed of vehicle {quoted(timed[0])}{others} is ignored, since the roads "
                "give the travel times. Use speed_factor to scale them."
            )
            warnings.append(Notice("speed_ignored", detail))
        vehicles = tuple(replace(vehicle, speed=None) for vehicle in problem.vehicles)
        request = replace(self._request, problem=replace(problem, vehicles=vehicles))
        return replace(request, warnings=(*request.warnings, *warnings)).with_matrices(matrices)

    def _path(self, route: Json) -> _Path:
        # A break is at the last location left, so it drops out with the other repeats.
        names = groupby(visit["location"] for visit in route["visits"])
        locations = tuple(self._locations[name] for name, _ in names)
        return _Path(self._profiles[route["vehicle"]], locations)
