"""Our request for a VROOM problem. What is at its default is left out, which keeps it fast."""

from collections import Counter
from typing import Any

import numpy as np

from combiroute.formats.vroom.model import (
    TICKS,
    Amounts,
    Break,
    Matrices,
    Options,
    Place,
    Problem,
    Task,
    Vehicle,
)
from combiroute.formats.vroom.objective import Weights, fixed_cost, weigh
from combiroute.formats.vroom.travel import road_profile
from combiroute.schemas.limits import Limits
from combiroute.schemas.result import Json

JOB_NAME = "VROOM request"
# Without `l`, at the highest effort. A small job ends sooner on a proof, even on a busy machine.
_SMALL_JOB_SECONDS, _SECONDS_PER_TASK = 1.0, 0.01
# VROOM's clients often give `l` as a mere ceiling, and would not expect to wait for all of it.
_MOST_WITH_LIMIT = 10
_LEAST_SECONDS = 0.01
# Only the stored job's copy is cut. The answer has the whole of it.
_LONGEST_DESCRIPTION = 1_000


def translate(problem: Problem, limits: Limits) -> Json:
    """Either every profile has its durations, or none has any matrix and the job is on roads."""
    weights = weigh(problem, limits.max_value)
    places = {_location(place): place for place in reversed(problem.places.values())}
    places = dict(reversed(places.items()))
    names = vehicle_names(problem)
    request: Json = {
        "name": JOB_NAME,
        "units": {"distance": "m", "time": "s"},
        "objective": "cost",
        "commodities": [{"id": _commodity(at)} for at in range(problem.dimensions)],
        "locations": _locations(places),
        "vehicles": [_vehicle(problem, vehicle, name, weights) for name, vehicle in names.items()],
        "stops": [_stop(problem, task, weights) for task in problem.tasks.values()],
        "options": _options(problem, limits),
    }
    if problem.routed_profiles:
        request["travel"] = "roads"
        for vehicle in request["vehicles"]:
            vehicle["profile"] = road_profile(vehicle["profile"], limits.road_profiles)
    else:
        rows = np.array([place.row for place in places.values()])
        request["matrices"] = {
            name: _matrices(given, rows, weights.scale) for name, given in problem.profiles.items()
        }
    shipments = [
        {"id": f"shipment {pickup.id}", "from": pickup.name, "to": delivery.name}
        | {"amount": _amounts(pickup.pickup), "penalty": weights.penalties[pickup]}
        for pickup, delivery in problem.shipments
    ]
    routes = [
        {"vehicle": name, "stops": stops}
        for name, vehicle in names.items()
        if (stops := [step.name for step in vehicle.steps if step.name in problem.tasks])
    ]
    return request | _given(shipments=shipments, initial_routes=routes, warnings=_warnings(problem))


def vehicle_names(problem: Problem) -> dict[str, Vehicle]:
    """By their ids in our request. VROOM lets vehicles share an id."""
    seen: Counter[int] = Counter()
    names = {}
    for vehicle in problem.vehicles:
        seen[vehicle.id] += 1
        names[f"{vehicle.id}" + f" ({seen[vehicle.id]})" * (seen[vehicle.id] > 1)] = vehicle
    return names


def _given(**members: Any) -> Json:
    return {name: value for name, value in members.items() if value}


def _location(place: Place) -> str:
    return ",".join(map(str, place.coordinates or ())) if place.row is None else str(place.row)


def _locations(places: dict[str, Place]) -> list[Json]:
    locations: list[Json] = [{"id": name} for name in places]
    if all(place.is_on_earth for place in places.values()):
        for location, place in zip(locations, places.values(), strict=True):
            location |= zip(("lon", "lat"), place.coordinates or (), strict=True)
    return locations


def _commodity(position: int) -> str:
    return f"amount {position}"


def _amounts(amounts: Amounts) -> Json:
    return {_commodity(at): amount for at, amount in enumerate(amounts) if amount}


def _matrices(given: Matrices, rows: Any, scale: float) -> Json:
    """Our request needs distances. Where VROOM's has none, the durations stand in for them."""
    assert given.durations is not None
    used = np.ix_(rows, rows)
    arrays = {"durations": given.durations[used]}
    if given.distances is not None:
        arrays["distances"] = given.distances[used]
    if given.costs is not None:
        arrays["costs"] = given.costs[used] if scale == 1 else given.costs[used] * scale
    matrices: Json = {name: array.tolist() for name, array in arrays.items()}
    matrices.setdefault("distances", matrices["durations"])
    return matrices | _given(keep_diagonal=any(a.diagonal().any() for a in arrays.values()))


def _knows_distances(problem: Problem, vehicle: Vehicle) -> bool:
    given = problem.profiles[vehicle.profile]
    return given.durations is None or given.distances is not None


def _vehicle(problem: Problem, vehicle: Vehicle, name: str, weights: Weights) -> Json:
    caps = {
        "max_stops": vehicle.max_tasks,
        "max_travel_time": vehicle.max_travel_time,
        "max_distance": vehicle.max_distance if _knows_distances(problem, vehicle) else None,
    }
    return {
        "id": name,
        **({"start": _location(vehicle.start)} if vehicle.start else {"open_start": True}),
        **({"end": _location(vehicle.end)} if vehicle.end else {"open": True}),
        "profile": vehicle.profile,
        "costs": _costs(problem, vehicle, weights.scale),
        **{cap: value for cap, value in caps.items() if value is not None},
        **_given(
            capacity=_amounts(vehicle.capacity),
            skills=list(vehicle.skills),
            shift=list(vehicle.time_window or ()),
            breaks=[_break(pause) for pause in vehicle.breaks],
            speed_factor=vehicle.pace != TICKS and TICKS / vehicle.pace,
            type=vehicle.type in problem.timed_types and vehicle.type,
        ),
    }


def _costs(problem: Problem, vehicle: Vehicle, scale: float) -> Json:
    per_second, per_metre = vehicle.costs.per_hour / 3600, vehicle.costs.per_km / 1000
    if problem.profiles[vehicle.profile].costs is not None:
        per_second = per_metre = 0.0
    elif not _knows_distances(problem, vehicle):
        per_second, per_metre = 0.0, per_second * vehicle.pace / TICKS
    others = _given(
        fixed=fixed_cost(vehicle),
        per_travel_time=per_second,
        per_service_time=vehicle.costs.per_task_hour / 3600,
    )
    return {name: cost * scale for name, cost in ({"per_distance": per_metre} | others).items()}


def _break(pause: Break) -> Json:
    return {"id": str(pause.id), "duration": pause.service, "on_route": True} | _given(
        time_windows=[list(window) for window in pause.time_windows],
        max_load={_commodity(at): most for at, most in enumerate(pause.max_load or ())},
    )


def _stop(problem: Problem, task: Task, weights: Weights) -> Json:
    def by_type(times: dict[str, int]) -> Json:
        return {name: time for name, time in times.items() if name in problem.timed_types}

    stop = {"id": task.name, "location": _location(task.place)} | _given(
        service_time=task.service,
        setup_time=task.setup,
        service_time_by_type=by_type(task.service_per_type),
        setup_time_by_type=by_type(task.setup_per_type),
        time_windows=[list(window) for window in task.time_windows],
        skills=list(task.skills),
        metadata=_given(description=task.description[:_LONGEST_DESCRIPTION]),
    )
    if task.type != "job":
        return stop
    loads = _given(delivery=_amounts(task.delivery), pickup=_amounts(task.pickup))
    return stop | loads | {"penalty": weights.penalties[task]}


def _options(problem: Problem, limits: Limits) -> Json:
    options = problem.options
    seconds = max(_SMALL_JOB_SECONDS, _SECONDS_PER_TASK * len(problem.tasks))
    seconds *= (options.effort + 1) / (Options.effort + 1)
    if options.limit is not None:
        seconds = min(options.limit, _MOST_WITH_LIMIT * seconds)
    seconds = min(max(round(seconds, 3), _LEAST_SECONDS), limits.max_time_limit_seconds)
    return {"time_limit_seconds": seconds} | _given(threads=options.threads)


def _warnings(problem: Problem) -> list[Json]:
    idle = [
        vehicle.id
        for vehicle in problem.vehicles
        if vehicle.max_distance is not None and not _knows_distances(problem, vehicle)
    ]
    if not idle:
        return []
    detail = (
        f"The max_distance of vehicle {idle[0]} has no effect, since there are no distances. "
        "Give a distances matrix."
    )
    return [{"code": "no_distances", "detail": detail}]
