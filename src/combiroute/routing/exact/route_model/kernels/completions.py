"""The ways to end a route, and whether one of them fits after a label."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.fronts import Fronts
from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels
from combiroute.routing.exact.route_model.kernels.signature import (
    BYTES,
    byte_of,
    left_by,
    time_byte,
    within,
)
from combiroute.routing.exact.route_model.kernels.tolls import shared_tolls
from combiroute.routing.jit import inlined, kernel

Places = NDArray[np.int16]


class Completions(NamedTuple):
    """Labels from the other end of a route, and the price not to pass.

    `first` is by byte of a usage, its value and node: the first place in the front that is within
    it. The cheapest labels have used the most, so a search that starts there skips most of them.
    """

    labels: Labels
    fronts: Fronts
    first: Places
    limit: float


@kernel
def index_fronts(fronts: Fronts, first: Places) -> None:
    for node in range(first.shape[2]):
        size = fronts.size[node]
        for byte in range(BYTES):
            value = first.shape[1]
            for place in range(size + 1):
                used = byte_of(fronts.entry[node, place].usage, byte) if place < size else 0
                while value > used:
                    value -= 1
                    first[byte, value, node] = place


@inlined
def first_fits(graph: Graph, labels: Labels, label: int, ends: Completions, out: Places) -> None:
    """For each node, a place in its front before which no completion fits after the label."""
    left = left_by(graph, labels, label, 0.0)
    for node in range(len(out)):
        out[node] = 0
    for byte in range(time_byte(graph)):
        first = ends.first[byte, byte_of(left, byte)]
        for node in range(len(out)):
            out[node] = max(out[node], first[node])


@inlined
def may_finish(ends: Completions, node: int, first: int, allowance: float) -> bool:
    return bool(
        first < ends.fronts.size[node] and ends.fronts.entry[node, first].reduced_cost <= allowance
    )


@inlined
def can_finish(
    graph: Graph,
    labels: Labels,
    label: int,
    ends: Completions,
    node: int,
    first: int,
    allowance: float,
) -> bool:
    """Whether some completion that begins at `node` fits after the label, within the allowance."""
    left = left_by(graph, labels, label, graph.travel[labels.state[label].node, node])
    front, clock = ends.fronts.entry[node], time_byte(graph)
    first = max(first, ends.first[clock, byte_of(left, clock), node])
    for place in range(first, ends.fronts.size[node]):
        end = front[np.uint64(place)]
        if end.reduced_cost > allowance:
            break
        if within(end.usage, left):
            tolls = shared_tolls(graph.tolls, labels.odd, label, ends.labels.odd, end.label)
            if end.reduced_cost + tolls <= allowance and _fit_together(
                graph, labels, label, ends.labels, end.label
            ):
                return True
    return False


@inlined
def _fit_together(graph: Graph, heads: Labels, head: int, tails: Labels, tail: int) -> bool:
    """Whether a forward label, a leg and a mirrored label make a route, its duration aside."""
    for word in range(heads.memory.shape[1]):
        if heads.memory[head, word] & tails.memory[tail, word]:
            return False
    # What a mirrored label has collected is what it delivers.
    for commodity in range(len(graph.capacity)):
        before = heads.peak[head, commodity] + tails.collected[tail, commodity]
        after = heads.collected[head, commodity] + tails.peak[tail, commodity]
        if max(before, after) > graph.capacity[commodity]:
            return False
    first, last = heads.state[head], tails.state[tail]
    return bool(
        # Mirrored time runs below zero: `-last.ready` is the latest start of service.
        first.ready + graph.travel[first.node, last.node] <= -last.ready
        and first.distance + graph.distance[first.node, last.node] + last.distance
        <= graph.max_distance
        and first.stops + last.stops <= graph.max_stops
    )
