"""Puts a model's proof of infeasibility into a sentence, with the numbers that press hardest."""

from collections.abc import Iterator
from math import inf

from combiroute.routing.model.problem import Problem
from combiroute.routing.model.wording import amount


def explain_infeasible(problem: Problem) -> str:
    required = [stop for stop in range(len(problem.stops)) if problem.is_required(stop)]
    vehicles = sum(vehicle.count for vehicle in problem.vehicles)
    everyone = ", using every vehicle," if problem.use_all_vehicles else ""
    sentence = (
        f"Every way to share {_counted(len(required), 'required stop')} among "
        f"{_counted(vehicles, 'vehicle')}{everyone} breaks a rule."
    )
    pressures = [*_fullest_compartment(problem, required), *_limits(problem, required)]
    return f"{sentence} What limits the routes: {'; '.join(pressures)}." if pressures else sentence


def _fullest_compartment(problem: Problem, required: list[int]) -> Iterator[str]:
    shares = []
    for index, commodity in enumerate(problem.commodities):
        held = sum(vehicle.capacity[index] * vehicle.count for vehicle in problem.vehicles)
        for name, amounts in (("deliveries", problem.deliveries), ("pickups", problem.pickups)):
            if total := float(amounts[required, index].sum()):
                text = (
                    f"{name} of {commodity.id} total {amount(total, commodity.unit)} and the "
                    f"fleet holds {amount(held, commodity.unit)}"
                )
                shares.append((total / held if held else inf, text))
    if shares:
        yield max(shares)[1]


def _limits(problem: Problem, required: list[int]) -> Iterator[str]:
    units, stops = problem.units, [problem.stops[stop] for stop in required]
    for name, unit, limits in (
        ("max_distance", units.distance, [v.max_distance for v in problem.vehicles]),
        ("max_duration", units.time, [v.max_duration for v in problem.vehicles]),
        ("the end of a shift", units.time, [v.shift_end for v in problem.vehicles]),
        ("max_stops", None, [v.max_stops for v in problem.vehicles]),
        ("max_payload", None, [v.max_payload for v in problem.vehicles]),
    ):
        if (tightest := min(limits, default=inf)) < inf:
            yield f"{name} is as low as {amount(tightest, unit)}"
    for count, what in (
        (sum(bool(stop.time_windows) for stop in stops), "time windows"),
        (sum(bool(s.skills) or s.allowed_vehicles is not None for s in stops), "vehicle rules"),
        (len(problem.locked_to), "locks"),
    ):
        if count:
            yield f"{what} at {_counted(count, 'stop')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
