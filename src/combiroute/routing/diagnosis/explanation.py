"""Puts a model's proof of infeasibility into a sentence, with the numbers that press hardest."""

from collections.abc import Iterator
from math import inf

from combiroute.routing.diagnosis.conditions import Figures
from combiroute.routing.diagnosis.holds import most_held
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
    if pressures:
        sentence += f" What limits the routes: {'; '.join(pressures)}."
    if any(
        problem.stops[stop].time_windows and not problem.vehicles[vehicle].running_late
        for stop, vehicle in problem.locked_to.items()
    ):
        sentence += " If a vehicle cannot reach a locked stop in time, set running_late on it."
    return sentence


def _fullest_compartment(problem: Problem, required: list[int]) -> Iterator[str]:
    shares, vehicles = [], problem.vehicles
    holds = [(v.count, most_held(v)) for v in vehicles]
    at_a_time = " at a time" if any(v.reload for v in vehicles) else ""
    at_most = "at most " if any(v.layouts or v.compartments for v in vehicles) else ""
    for index, commodity in enumerate(problem.commodities):
        held = sum(count * most[index] for count, most in holds)
        for name, amounts in (("deliveries", problem.deliveries), ("pickups", problem.pickups)):
            if total := float(amounts[required, index].sum()):
                text = (
                    f"{name} of {commodity.id} total {amount(total, commodity.unit)} and the "
                    f"fleet holds {at_most}{amount(held, commodity.unit)}{at_a_time}"
                )
                shares.append((total / held if held else inf, text))
    if shares:
        yield max(shares)[1]


def _limits(problem: Problem, required: list[int]) -> Iterator[str]:
    figures, vehicles = Figures(problem), problem.vehicles
    stops = [problem.stops[stop] for stop in required]
    for name, show, limits in (
        ("max_distance", figures.length, [v.max_distance for v in vehicles]),
        ("max_trip_distance", figures.length, [v.max_trip_distance for v in vehicles]),
        ("max_duration", figures.span, [v.max_duration for v in vehicles]),
        ("max_travel_time", figures.span, [v.max_travel_time for v in vehicles]),
        ("the end of a shift", figures.moment, [v.shift_end for v in vehicles]),
        ("max_stops", amount, [v.max_stops for v in vehicles]),
        ("max_payload", amount, [v.max_payload for v in vehicles]),
        ("the cap on reloads", amount, [v.reload.max for v in vehicles if v.reload]),
    ):
        if (tightest := min(limits, default=inf)) < inf:
            yield f"{name} is as low as {show(tightest)}"
    for count, what in (
        (sum(bool(stop.time_windows) for stop in stops), "time windows"),
        (sum(stop.release_time > 0 for stop in stops), "release times"),
        (sum(stop in problem.shipment_of for stop in required), "shipments"),
        (sum(bool(s.skills) or s.allowed_vehicles is not None for s in stops), "vehicle rules"),
        (len(problem.locked_to), "locks"),
    ):
        if count:
            yield f"{what} at {_counted(count, 'stop')}"
    if resting := sum(vehicle.count for vehicle in vehicles if vehicle.breaks):
        yield f"breaks for {_counted(resting, 'vehicle')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
