"""Faults between the parts of a VROOM request."""

from collections.abc import Iterator

from combiroute.formats.vroom.model import (
    DEFAULT_PER_HOUR,
    LARGEST,
    Amounts,
    Problem,
    Vehicle,
    first_chance,
)
from combiroute.schemas.faults import Finding, Path, pointer, quoted


def conflicts(problem: Problem) -> Iterator[Finding]:
    if not problem.tasks:
        yield Finding((), "No task is defined: give jobs or shipments.")
    yield from _repeated_ids(problem)
    yield from _amounts(problem)
    yield from _indexes(problem)
    yield from _matrices(problem)
    yield from _coordinates(problem)
    planned: set[str] = set()
    for at, vehicle in enumerate(problem.vehicles):
        for finding in (*_breaks(problem, vehicle), *_steps(problem, vehicle, planned)):
            yield finding.under("vehicles", at)


def _repeated_ids(problem: Problem) -> Iterator[Finding]:
    first: dict[str, Path] = {}
    for task, path in problem.paths.items():
        if (taken := first.setdefault(task.name, path)) != path:
            yield Finding((*path, "id"), f"The id {task.id} is already taken by {pointer(taken)}.")


def _amounts(problem: Problem) -> Iterator[Finding]:
    lists: dict[Path, Amounts] = {}
    for at, vehicle in enumerate(problem.vehicles):
        lists["vehicles", at, "capacity"] = vehicle.capacity
    for task, path in problem.paths.items():
        for name, amounts in (("delivery", task.delivery), ("pickup", task.pickup)):
            if amounts:
                lists[(*path, name) if task.type == "job" else (*path[:2], "amount")] = amounts
    for path, amounts in lists.items():
        if len(amounts) != problem.dimensions:
            yield Finding(path, _wrong_length(problem, amounts))


def _wrong_length(problem: Problem, amounts: Amounts) -> str:
    return f"Has a length of {len(amounts)}, but the first capacity has {problem.dimensions}."


def _indexes(problem: Problem) -> Iterator[Finding]:
    sizes = [
        len(matrix)
        for matrices in problem.profiles.values()
        for matrix in (matrices.durations, matrices.distances, matrices.costs)
        if matrix is not None
    ]
    rows = min(sizes, default=LARGEST)
    for (*holder, name), place in problem.places.items():
        path = (*holder, f"{name}_index")
        if place.row is None:
            if sizes:
                yield Finding(path, "Required, since the request has matrices.")
        elif not problem.matrices:
            yield Finding(path, "Needs matrices, and the request has none.")
        elif place.row >= rows:
            yield Finding(path, f"Is past the end of a matrix, which has {rows:,} rows.")
    if len({place.row is None for place in problem.places.values()}) > 1 and not sizes:
        yield Finding((), "Give an index for every place, or for none.")


def _matrices(problem: Problem) -> Iterator[Finding]:
    any_distances = any(m.distances is not None for m in problem.profiles.values())
    for profile, matrices in problem.profiles.items():
        if matrices.durations is None and matrices.distances is not None:
            yield Finding(("matrices", profile, "durations"), "Required beside distances.")
        if any_distances and matrices.distances is None:
            detail = "Required, since another profile has distances."
            yield Finding(("matrices", profile, "distances"), detail)
    for at, vehicle in enumerate(problem.vehicles):
        has_costs = problem.profiles[vehicle.profile].costs is not None
        if has_costs and vehicle.costs.per_hour != DEFAULT_PER_HOUR:
            detail = f"Does not go with the costs matrix of {quoted(vehicle.profile)}."
            yield Finding(("vehicles", at, "costs", "per_hour"), detail)


def _coordinates(problem: Problem) -> Iterator[Finding]:
    if problem.routed_profiles:
        cause = f"a matrix that the profile {quoted(problem.routed_profiles[0])} lacks"
    elif problem.options.geometry:
        cause = "the geometry"
    else:
        return
    for path, place in problem.places.items():
        if place.coordinates is None:
            yield Finding(path, f"Required, to ask the road router for {cause}.")
        elif not place.is_on_earth:
            yield Finding(path, "Must be [lon, lat] in degrees: within 180 and 90 of zero.")


def _breaks(problem: Problem, vehicle: Vehicle) -> Iterator[Finding]:
    clock, end = vehicle.time_window or (0, LARGEST)
    seen, fits = set(), True
    for pause in vehicle.breaks:
        if pause.id in seen:
            yield Finding(("breaks",), f"Two breaks have the id {pause.id}.")
        seen.add(pause.id)
        if pause.max_load is not None and len(pause.max_load) != problem.dimensions:
            detail = _wrong_length(problem, pause.max_load).lower()
            yield Finding(("breaks",), f"The max_load of break {pause.id} {detail}")
        begin = first_chance(pause.time_windows, clock)
        fits = fits and begin is not None
        clock = (begin or 0) + pause.service
    if not (fits and clock <= end) and not problem.options.plan_mode:
        yield Finding(("breaks",), "They cannot all be taken within the vehicle's time_window.")


def _steps(problem: Problem, vehicle: Vehicle, planned: set[str]) -> Iterator[Finding]:
    breaks = {f"break {pause.id}" for pause in vehicle.breaks}
    planned -= breaks
    for at, step in enumerate(vehicle.steps):
        if step.type in ("start", "end"):
            if at != (0 if step.type == "start" else len(vehicle.steps) - 1):
                yield Finding(("steps", at), f"The {step.type} cannot be in this position.")
        elif step.name not in breaks and step.name not in problem.tasks:
            yield Finding(("steps", at, "id"), f"There is no {step.name}.")
        elif step.name in planned:
            yield Finding(("steps", at), f"An earlier step has {step.name} too.")
        else:
            planned.add(step.name)
