"""A timed route in VROOM's words, with its figures rounded as VROOM rounds them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from math import floor

from combiroute.formats.vroom.model import TICKS, Break, Place, Problem, Task, Vehicle, Window
from combiroute.formats.vroom.writing.itinerary import Call
from combiroute.schemas.result import Json


def write_route(problem: Problem, vehicle: Vehicle, calls: list[Call], times: list[int]) -> Json:
    tasks = [call.subject for call in calls if isinstance(call.subject, Task)]
    steps = [
        _identity(call) | figures
        for call, figures in zip(calls, _figures(calls, times), strict=True)
    ]
    for step, load in zip(steps, _loads(problem, calls), strict=True):
        step["load"] = load
    for step, broken in zip(steps, _violations(problem, vehicle, calls, steps), strict=True):
        step["violations"] = broken
    missed = len(vehicle.breaks) > sum(isinstance(call.subject, Break) for call in calls)
    route: Json = {"vehicle": vehicle.id, "cost": _cost(problem, vehicle, calls, steps[-1])}
    route |= described(vehicle.description)
    route |= write_amounts(problem, [t.delivery for t in tasks], [t.pickup for t in tasks])
    route |= {name: sum(s[name] for s in steps) for name in ("setup", "service", "waiting_time")}
    route |= {name: steps[-1][name] for name in ("duration", "distance")}
    route["priority"] = sum(task.priority for task in tasks)
    route["steps"] = steps
    route["violations"] = merge_violations(steps) + [{"cause": "missing_break"}] * missed
    for part in (route, *steps):
        if not problem.states_distances:
            del part["distance"]
        if not problem.dimensions:
            part.pop("load", None)
    return route


def described(description: str) -> Json:
    return {"description": description} if description else {}


def write_place(place: Place | None) -> Json:
    written: Json = {}
    if place and place.coordinates is not None:
        written["location"] = list(place.coordinates)
    if place and place.row is not None:
        written["location_index"] = place.row
    return written


def write_amounts(
    problem: Problem, deliveries: Iterable[Sequence[int]], pickups: Iterable[Sequence[int]]
) -> Json:
    delivery, pickup = _total(problem, deliveries), _total(problem, pickups)
    return {"delivery": delivery, "amount": delivery, "pickup": pickup} if delivery else {}


def merge_violations(parts: Iterable[Json]) -> list[Json]:
    """Each cause once, with the total of its durations."""
    merged: dict[str, Json] = {}
    for part in parts:
        for violation in part["violations"]:
            total = merged.setdefault(violation["cause"], {"cause": violation["cause"]})
            if "duration" in violation:
                total["duration"] = total.get("duration", 0) + violation["duration"]
    return list(merged.values())


def _total(problem: Problem, amounts: Iterable[Sequence[int]]) -> list[int]:
    return [sum(each) for each in zip_longest([0] * problem.dimensions, *amounts, fillvalue=0)]


def _identity(call: Call) -> Json:
    step: Json = {"type": call.step.type, **write_place(call.place)}
    if call.subject:
        step |= {"id": call.subject.id, **described(call.subject.description)}
    if isinstance(call.subject, Task):
        step["job"] = call.subject.id
    return step


def _figures(calls: list[Call], times: list[int]) -> Iterator[Json]:
    """The vehicle drives as much of a leg as it can before each break."""
    ready, driven = times[0], 0
    duration = distance = distance_before_leg = 0
    for call, begin in zip(calls, times, strict=True):
        drive = min(call.leg.ticks - driven, begin - ready)
        arrival = (ready + drive) // TICKS
        seconds = arrival - ready // TICKS
        duration += seconds
        if isinstance(call.subject, Break):
            driven += drive
            share = seconds / max(call.leg.ticks // TICKS, 1)
            distance += floor(share * call.leg.distance + 0.5)
            distance = min(distance, distance_before_leg + call.leg.distance)
        else:
            driven, distance = 0, distance_before_leg + call.leg.distance
            distance_before_leg = distance
        ready = begin + (call.setup + call.service) * TICKS
        yield {
            "setup": call.setup,
            "service": call.service,
            "waiting_time": begin // TICKS - arrival,
            "arrival": arrival,
            "duration": duration,
            "distance": distance,
        }


def _loads(problem: Problem, calls: list[Call]) -> Iterator[list[int]]:
    tasks = [call.subject for call in calls if isinstance(call.subject, Task)]
    load = _total(problem, (task.delivery for task in tasks if task.type == "job"))
    for call in calls:
        if isinstance(task := call.subject, Task):
            load = _total(problem, (load, task.pickup, [-amount for amount in task.delivery]))
        yield load


def _violations(
    problem: Problem, vehicle: Vehicle, calls: list[Call], steps: list[Json]
) -> Iterator[list[Json]]:
    order = {task: at for at, call in enumerate(calls) if isinstance(task := call.subject, Task)}
    skills, tasks = set(vehicle.skills), 0
    for at, (call, step) in enumerate(zip(calls, steps, strict=True)):
        broken = {
            "load": _any_over(step["load"], vehicle.capacity),
            "max_travel_time": _over(step["duration"], vehicle.max_travel_time),
            "max_distance": _over(step["distance"], vehicle.max_distance),
        }
        if isinstance(subject := call.subject, Task):
            tasks += 1
            broken["max_tasks"] = _over(tasks, vehicle.max_tasks)
            broken["skills"] = not skills.issuperset(subject.skills)
            if partner := problem.partners.get(subject):
                other = order.get(partner, at)
                broken["precedence"] = other <= at if subject.type == "pickup" else other >= at
        elif subject and subject.max_load:
            broken["max_load"] = _any_over(step["load"], subject.max_load)
        mistimed = _mistiming(call.windows, step["arrival"] + step["waiting_time"])
        yield mistimed + [{"cause": cause} for cause, found in broken.items() if found]


def _over(value: int, limit: int | None) -> bool:
    return limit is not None and value > limit


def _any_over(values: Sequence[int], limits: Sequence[int]) -> bool:
    return any(map(_over, values, limits))


def _mistiming(windows: Sequence[Window], begin: int) -> list[Json]:
    """Against the nearest window."""
    late = min((begin - min(max(begin, start), end) for start, end in windows), key=abs, default=0)
    return [{"cause": "delay" if late > 0 else "lead_time", "duration": abs(late)}] if late else []


def _cost(problem: Problem, vehicle: Vehicle, calls: list[Call], end: Json) -> int:
    costs = vehicle.costs
    if problem.profiles[vehicle.profile].costs is None:
        hours, km = end["duration"] * costs.per_hour / 3600, end["distance"] * costs.per_km / 1000
        travel: int = floor(hours + km + 0.5)
    else:
        travel = sum(call.leg.cost for call in calls if not isinstance(call.subject, Break))
    work = sum(call.setup + call.service for call in calls)
    return costs.fixed + travel + costs.per_task_hour * work // 3600
