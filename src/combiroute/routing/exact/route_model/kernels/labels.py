"""Partial routes as labels: how one grows by a stop, and when one makes another needless."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.durations import duration_of, keeps_up
from combiroute.routing.exact.route_model.kernels.tolls import Tolls, pay_tolls
from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats

OUT_OF_MEMORY = -1

LABEL = np.dtype(
    [
        ("reduced_cost", np.float64),
        ("cost", np.float64),
        ("distance", np.float64),
        # Leaving the start at `t <= latest_departure` frees the vehicle at `max(ready, t + busy)`.
        ("ready", np.float64),
        ("busy", np.float64),
        ("latest_departure", np.float64),
        # A hash of the stops visited, whatever their order.
        ("signature", np.uint64),
        ("stops", np.int32),
        ("node", np.int32),
        ("parent", np.int32),
        ("next_in_slot", np.int32),
        ("dropped", np.bool_),
    ],
    align=True,
)
WINDOW = np.dtype([("opens", np.float64), ("closes", np.float64), ("last_arrival", np.float64)])


class Graph(NamedTuple):
    """One kind of vehicle. Limits include their tolerance, and what is not limited is all zeros.

    `time_home` and `distance_home` are the least that it takes to end a route from each node.
    """

    cost: Floats
    distance: Floats
    travel: Floats
    work: Floats
    time_home: Floats
    distance_home: Floats
    delivery: Floats
    pickup: Floats
    capacity: Floats
    windows: NDArray[Any]
    first_window: NDArray[np.int64]
    shift_start: float
    shift_end: float
    latest_departure: float
    max_distance: float
    max_duration: float
    max_stops: float
    waiting_cost: float
    counts_stops: bool
    tracks_duration: bool
    tolls: Tolls


class Labels(NamedTuple):
    """`peak` is the highest load so far, and `memory` a bit for each stop that is barred.

    `odd` has a bit for each of the graph's tolls that is due at the next visit.
    """

    state: NDArray[Any]
    peak: Floats
    collected: Floats
    memory: NDArray[np.uint64]
    odd: NDArray[np.uint64]


@inlined
def start(graph: Graph, labels: Labels) -> None:
    """Makes label 0 the vehicle at its start."""
    label = labels.state[0]
    label.reduced_cost = label.cost = label.distance = label.busy = 0.0
    label.ready, label.latest_departure = graph.shift_start, graph.latest_departure
    label.signature = label.stops = 0
    label.node, label.parent, label.dropped = len(graph.work) - 1, -1, False
    for commodity in range(len(graph.capacity)):
        labels.peak[0, commodity] = labels.collected[0, commodity] = 0.0
    for word in range(labels.memory.shape[1]):
        labels.memory[0, word] = 0
    for word in range(labels.odd.shape[1]):
        labels.odd[0, word] = 0


@inlined
def remembers(labels: Labels, label: int, node: int) -> bool:
    return bool(labels.memory[label, node >> 6] >> np.uint64(node & 63) & np.uint64(1))


@inlined
def extend_load(graph: Graph, labels: Labels, parent: int, node: int, child: int) -> bool:
    """The node's delivery rides on every leg so far, and its pickup joins those collected."""
    for commodity in range(len(graph.capacity)):
        collected = labels.collected[parent, commodity] + graph.pickup[node, commodity]
        peak = max(labels.peak[parent, commodity] + graph.delivery[node, commodity], collected)
        if peak > graph.capacity[commodity]:
            return False
        labels.peak[child, commodity], labels.collected[child, commodity] = peak, collected
    return True


@inlined
def extend_state(graph: Graph, old: Any, node: int, window: Any, price: float, new: Any) -> bool:
    """Drives on to `node` and serves it in `window`, if that keeps the route's limits."""
    is_stop = node < len(graph.work) - 1
    travel = graph.travel[old.node, node]
    new.ready = max(old.ready + travel, window.opens) + graph.work[node]
    new.distance = old.distance + graph.distance[old.node, node]
    new.stops = old.stops + (is_stop and graph.counts_stops)
    if (
        old.ready + travel > window.last_arrival
        or new.ready + graph.time_home[node] > graph.shift_end
        or new.distance + graph.distance_home[node] > graph.max_distance
        or new.stops > graph.max_stops
    ):
        return False
    new.busy, new.latest_departure, waiting = 0.0, old.latest_departure, 0.0
    if graph.tracks_duration:
        new.busy = old.busy + travel + graph.work[node]
        in_time = max(window.closes - old.busy - travel, graph.shift_start)
        new.latest_departure = min(old.latest_departure, in_time)
        duration = duration_of(new)
        if duration > graph.max_duration:
            return False
        # Waiting is charged at the end, when the departure is settled.
        waiting = 0.0 if is_stop else graph.waiting_cost * (duration - new.busy)
    new.cost = old.cost + graph.cost[old.node, node] + waiting
    new.reduced_cost = old.reduced_cost + price + waiting
    new.signature = old.signature + _scramble(node)
    new.node, new.dropped = node, False
    return True


@inlined
def extend_tolls(graph: Graph, labels: Labels, parent: int, child: int) -> None:
    """Also links the child to its parent."""
    new = labels.state[child]
    new.reduced_cost += pay_tolls(graph.tolls, labels.odd, parent, new.node, child)
    new.parent = parent


@inlined
def extend_memory(labels: Labels, child: int, neighbours: NDArray[np.uint64]) -> None:
    """An ng-route forgets the stops that are not neighbours of the one that it has reached."""
    node, parent = labels.state[child].node, labels.state[child].parent
    for word in range(labels.memory.shape[1]):
        labels.memory[child, word] = labels.memory[parent, word] & neighbours[node, word]
    labels.memory[child, node >> 6] |= np.uint64(1) << np.uint64(node & 63)


@inlined
def dominates(graph: Graph, labels: Labels, one: int, other: int, saving: float) -> bool:
    """Whether each way to finish `other` finishes `one` no dearer, if so far it saves `saving`."""
    for word in range(labels.memory.shape[1]):
        if labels.memory[one, word] & ~labels.memory[other, word]:
            return False
    for commodity in range(labels.peak.shape[1]):
        if labels.peak[one, commodity] > labels.peak[other, commodity]:
            return False
        if labels.collected[one, commodity] > labels.collected[other, commodity]:
            return False
    first, second = labels.state[one], labels.state[other]
    return bool(
        first.ready <= second.ready
        and first.distance <= second.distance
        and first.stops <= second.stops
        and (
            not graph.tracks_duration
            or keeps_up(first, second, saving, graph.waiting_cost, graph.max_duration)
        )
    )


@kernel
def trace_paths(state: NDArray[Any], ends: NDArray[np.int64]) -> NDArray[np.int16]:
    """The stops of each finished label, in rows filled out with the depot."""
    longest = 1
    for end in ends:
        longest = max(longest, _stops_before(state, end))
    paths = np.empty((len(ends), longest), np.int16)
    for row, label in enumerate(ends):
        stops = _stops_before(state, label)
        for position in range(longest - 1, -1, -1):
            if position < stops:
                label = state[label].parent
            paths[row, position] = state[label].node
    return paths


@inlined
def _stops_before(state: NDArray[Any], label: int) -> int:
    stops = 0
    while state[label].parent > 0:
        label, stops = state[label].parent, stops + 1
    return stops


@inlined
def _scramble(node: int) -> np.uint64:
    mixed = np.uint64(node + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed ^ (mixed >> np.uint64(27))
