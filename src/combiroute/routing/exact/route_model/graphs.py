"""Builds the graphs that labelling runs on."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.common.holds import STRETCH, loads
from combiroute.routing.exact.common.kinds import Kind, least_to_depot
from combiroute.routing.exact.lp.cuts import Cuts
from combiroute.routing.exact.route_model.kernels.labels import WINDOW, Graph
from combiroute.routing.exact.route_model.kernels.tolls import Tolls
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import Objective


def graph_of(kind: Kind, latest_end: float = inf, *, loose: bool = False) -> Graph:
    """The routes of this kind that end by `latest_end`. If `loose`, only one load is limited."""
    problem, vehicle = kind.problem, kind.vehicle
    has_windows = any(stop.time_windows for stop in problem.stops)
    shift_end = min(vehicle.shift_end, latest_end) * STRETCH
    max_duration = vehicle.max_duration * STRETCH
    if vehicle.departed or not has_windows:
        # There is nothing to gain by leaving later, or no way to.
        shift_end, max_duration = min(shift_end, vehicle.shift_start + max_duration), inf
    waiting_cost = kind.time_cost * has_windows

    exists = np.isfinite(kind.distance)
    timed = has_windows or shift_end < inf or problem.objective is Objective.MAKESPAN
    travel, work = kind.travel * timed, kind.work * timed
    distance = np.where(exists, kind.distance, 0.0) * (kind.max_distance < inf)
    delivery, pickup, capacity = _tightest_load(kind) if loose else (*loads(problem), kind.capacity)
    windows, first_window = _windows(kind)
    max_stops = _max_stops(kind, delivery, pickup, capacity)
    return Graph(
        cost=kind.cost,
        distance=distance,
        travel=travel,
        work=work,
        time_home=least_to_depot(np.where(exists, travel + work, inf)),
        distance_home=least_to_depot(np.where(exists, distance, inf)),
        delivery=delivery,
        pickup=pickup,
        capacity=capacity,
        windows=windows,
        first_window=first_window,
        shift_start=float(vehicle.shift_start),
        shift_end=float(shift_end),
        latest_departure=float(vehicle.shift_start) if vehicle.departed else inf,
        max_distance=kind.max_distance,
        max_duration=float(max_duration),
        max_stops=float(max_stops),
        waiting_cost=float(waiting_cost),
        counts_stops=max_stops < inf,
        tracks_duration=waiting_cost > 0 or max_duration < inf,
        tolls=tolls_of(Cuts.empty(len(work)), np.empty(0)),
    )


def tolls_of(cuts: Cuts, duals: Floats) -> Tolls:
    """From the subset-row cuts that bind."""
    binding = cuts.is_subset_row & (duals < 0)
    member, memory = cuts.member[binding].T, cuts.memory[binding].T
    return Tolls(as_bits(member), as_bits(memory), -duals[binding])


def as_bits(flags: Flags) -> NDArray[np.uint64]:
    """Each row in words."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


def mirrored(graph: Graph) -> Graph:
    """The same routes driven backwards in negated time, with no limit or charge on duration.

    Backwards, a delivery is a pickup and a pickup is a delivery.
    """
    work = np.repeat(graph.work, np.diff(graph.first_window))
    windows = np.empty_like(graph.windows)
    windows["opens"] = -(graph.windows["last_arrival"] + work)
    windows["closes"] = windows["last_arrival"] = -(graph.windows["opens"] + work)
    cost, distance, travel = graph.cost.T.copy(), graph.distance.T.copy(), graph.travel.T.copy()
    exists = np.isfinite(cost)
    return graph._replace(
        cost=cost,
        distance=distance,
        travel=travel,
        time_home=least_to_depot(np.where(exists, travel + graph.work, inf)),
        distance_home=least_to_depot(np.where(exists, distance, inf)),
        delivery=graph.pickup,
        pickup=graph.delivery,
        windows=windows,
        shift_start=-graph.shift_end,
        shift_end=-graph.shift_start,
        waiting_cost=0.0,
        tracks_duration=False,
    )


def _tightest_load(kind: Kind) -> tuple[Floats, Floats, Floats]:
    """The deliveries or pickups that fill the vehicle soonest, as the only pickups there are."""
    amounts, capacity = np.hstack(loads(kind.problem)), np.tile(kind.capacity, 2)
    tightest = np.argsort(-amounts.sum(axis=0) / np.where(capacity > 0, capacity, inf))[:1]
    pickup = np.ascontiguousarray(amounts[:, tightest])
    return np.zeros_like(pickup), pickup, capacity[tightest]


def _windows(kind: Kind) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """A set-up that counts as travel may still be going on when a window closes."""
    by_node = [
        [(opens, closes + setup) for opens, closes in kind.windows(stop)]
        for stop, setup in enumerate(kind.avoidable_setup.tolist())
    ]
    return window_table([*by_node, [(-inf, inf)]])


def window_table(
    by_node: Sequence[Sequence[tuple[float, float]]],
) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """All the windows in rows, and the row at which each node's begin."""
    rows = [(opens, closes, closes * STRETCH) for node in by_node for opens, closes in node]
    return np.array(rows, WINDOW), np.cumsum([0, *map(len, by_node)])


def _max_stops(kind: Kind, delivery: Floats, pickup: Floats, capacity: Floats) -> float:
    """Infinite where loads end every ng-route soon enough, since counting weakens dominance."""
    stops = len(delivery) - 1
    fitting = stops
    for amounts in (delivery[:-1], pickup[:-1]):
        lightest_first = np.sort(amounts, axis=0).cumsum(axis=0)
        fitting = min(fitting, int((lightest_first <= capacity).all(axis=1).sum()))
    weightless = int(((delivery + pickup)[:-1].sum(axis=1) == 0).sum())
    if kind.vehicle.max_stops < inf or weightless > 1 or fitting == stops:
        return min(kind.vehicle.max_stops, fitting)
    return inf
