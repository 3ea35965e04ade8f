"""The stops, with their windows and the vehicles that may serve them."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Problem, Vehicle
from combiroute.routing.search.encoding.loads import LEEWAY
from combiroute.routing.search.encoding.vehicle_types import VehicleTypes
from combiroute.routing.search.kernels.solution.instance import (
    ANY_TYPE,
    NO_PARTNER,
    NO_TYPE,
    STOP,
    WINDOW,
    Indices,
    Records,
)

_DEPOTS_SAMPLED = 50


class Stops(NamedTuple):
    table: Records
    windows: Records
    allowed_types: Indices


def encode_stops(problem: Problem, types: VehicleTypes) -> Stops:
    table, stops = np.zeros(len(problem.stops), STOP), range(len(problem.stops))
    table["location"] = [stop.location for stop in problem.stops]
    table["work"] = problem.stop_times
    table["release"] = [stop.release_time for stop in problem.stops]
    table["required"] = [problem.is_required(stop) for stop in stops]
    table["penalty"] = [problem.penalty_of(stop) for stop in stops]
    table["locked"][list(problem.locked_to)] = True
    table["remoteness"] = _remoteness(problem, types.examples, table["location"])

    choices = [windows_of(problem, stop) for stop in stops]
    windows = np.array([(a, b * LEEWAY) for choice in choices for a, b in choice], WINDOW)
    table["window_count"] = [len(choice) for choice in choices]
    table["first_window"] = table["window_count"].cumsum() - table["window_count"]
    table["opens"] = np.minimum.reduceat(windows["opens"], table["first_window"])
    table["closes"] = np.maximum.reduceat(windows["closes"], table["first_window"])

    table["partner"] = NO_PARTNER
    for shipment in problem.shipments:
        ends = [shipment.pickup, shipment.delivery]
        table["shipping"][ends] = 1, -1
        if not table["locked"][ends].any():
            table["partner"][ends] = ends[::-1]
        table["owed"][shipment.delivery] = table["locked"][shipment.pickup]
    return Stops(table, windows, _write_access(problem, types, table))


def windows_of(problem: Problem, stop: int) -> Sequence[tuple[float, float]]:
    """In the order in which they close."""
    windows = sorted(problem.stops[stop].time_windows, key=lambda window: window[1])
    if not windows:
        return [(0.0, inf)]
    if stop in problem.locked_to and problem.vehicles[problem.locked_to[stop]].running_late:
        windows[-1] = (windows[-1][0], inf)
    return windows


def _write_access(problem: Problem, types: VehicleTypes, table: Records) -> Indices:
    allowed: list[int] = []
    table["allowed_count"] = -1
    table["loaded_on"] = np.where(problem.deliveries.any(axis=1), NO_TYPE, ANY_TYPE)
    for index, row in enumerate(table):
        vehicles = _allowed_vehicles(problem, index)
        if vehicles is not None:
            kinds = sorted({types.of_vehicle[vehicle] for vehicle in vehicles})
            row["first_allowed"], row["allowed_count"] = len(allowed), len(kinds)
            allowed += kinds
            if len(vehicles) == 1:
                row["loaded_on"] = kinds[0]
    for stop, vehicle in problem.locked_to.items():
        table["loaded_on"][stop] = types.of_vehicle[vehicle]
    return np.array(allowed, np.int64)


def _allowed_vehicles(problem: Problem, stop: int) -> frozenset[int] | None:
    """The free end of a shipment belongs with its locked end, and is then placed like any stop."""
    allowed, shipment = problem.stops[stop].allowed_vehicles, problem.shipment_of.get(stop)
    if shipment is None or stop in problem.locked_to:
        return allowed
    if shipment.delivery in problem.locked_to:
        return frozenset()
    if (carrier := problem.locked_to.get(shipment.pickup)) is None:
        return allowed
    return frozenset({carrier} if allowed is None else {carrier} & allowed)


def _remoteness(problem: Problem, vehicles: Sequence[Vehicle], locations: Indices) -> Floats:
    starts = sorted({(vehicle.profile, vehicle.start) for vehicle in vehicles})
    nearest = np.full(len(locations), inf)
    for profile, start in starts[:: 1 + len(starts) // _DEPOTS_SAMPLED]:
        nearest = np.minimum(nearest, problem.network.distances(profile, start, locations))
    return nearest
