"""Warnings for input that is legal, but probably not what was meant."""

from collections.abc import Callable, Iterator
from itertools import islice

from combiroute.routing.diagnosis.breaks import misfit
from combiroute.routing.diagnosis.conditions import Figures
from combiroute.routing.diagnosis.holds import most_held
from combiroute.routing.diagnosis.places import Places
from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.problem import Problem

_MAX_PER_CODE = 10


def input_warnings(problem: Problem) -> tuple[Notice, ...]:
    places = Places(problem)
    finders: dict[str, Callable[[], Iterator[str]]] = {
        "swapped_coordinates": places.swapped,
        "zero_coordinates": places.at_null_island,
        "far_location": places.far_from_the_rest,
        "zero_distances": places.at_no_distance,
        "matrix_scale": places.matrices_out_of_scale,
        "no_capacity": lambda: _vehicles_without_capacity(problem),
        "unweighted_payload": lambda: _unweighted_payload(problem),
        "zero_penalty": lambda: _free_to_skip(problem),
        "window_outside_shifts": lambda: _windows_outside_shifts(problem),
        "unknown_type": lambda: _unknown_types(problem),
        "impossible_breaks": lambda: _impossible_breaks(problem),
    }
    notices = []
    for code, find in finders.items():
        details = find()
        notices += [Notice(code, detail) for detail in islice(details, _MAX_PER_CODE)]
        if more := sum(1 for _ in details):
            notices.append(Notice(code, f"The same holds for {more:,} more."))
    return tuple(notices)


def _vehicles_without_capacity(problem: Problem) -> Iterator[str]:
    loads = problem.deliveries + problem.pickups + abs(problem.shipped)
    if problem.stops and loads.any(axis=1).all():
        for vehicle in problem.vehicles:
            if not any(most_held(vehicle)):
                yield f"Vehicle {vehicle.id} has no capacity, and every stop has a load."


def _unweighted_payload(problem: Problem) -> Iterator[str]:
    if not any(commodity.unit_weight for commodity in problem.commodities):
        for vehicle in problem.vehicles:
            if vehicle.max_payload < float("inf"):
                yield (
                    f"The max_payload of vehicle {vehicle.id} limits nothing, since no commodity "
                    "has a unit_weight."
                )


def _free_to_skip(problem: Problem) -> Iterator[str]:
    for index, stop in enumerate(problem.stops):
        if stop.penalty == 0 and not problem.is_required(index):
            yield (
                f"Stop {stop.id} has a penalty of 0, so skipping it costs nothing. "
                "A required stop has no penalty at all."
            )
    for shipment in problem.shipments:
        if shipment.penalty == 0 and not problem.is_required(shipment.pickup):
            yield (
                f"Shipment {shipment.id} has a penalty of 0, so skipping it costs nothing. "
                "A required shipment has no penalty at all."
            )


def _windows_outside_shifts(problem: Problem) -> Iterator[str]:
    """Often a time in the wrong unit, or on the wrong day."""
    first = min((vehicle.shift_start for vehicle in problem.vehicles), default=0.0)
    last = max((vehicle.shift_end for vehicle in problem.vehicles), default=float("inf"))
    for stop in problem.stops:
        windows = stop.time_windows
        if windows and all(closes < first or opens > last for opens, closes in windows):
            yield f"No time window of stop {stop.id} falls within any vehicle's shift."


def _unknown_types(problem: Problem) -> Iterator[str]:
    known = {vehicle.type for vehicle in problem.vehicles}
    for stop in problem.stops:
        for name, _ in (*stop.service_time_by_type, *stop.setup_time_by_type):
            if name not in known:
                known.add(name)
                yield f"Stop {stop.id} has a time for the type {name}, which no vehicle has."


def _impossible_breaks(problem: Problem) -> Iterator[str]:
    for vehicle in problem.vehicles:
        if words := misfit(vehicle, Figures(problem)):
            yield f"Vehicle {vehicle.id} cannot be used: it {words}."
