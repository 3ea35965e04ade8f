"""The labels worth keeping at each node, and whether a forward and a backward label fit."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels, dominates
from combiroute.routing.exact.route_model.kernels.signature import memory_of, usage_of, within
from combiroute.routing.exact.route_model.kernels.tolls import after_tolls
from combiroute.routing.jit import inlined

ENTRY = np.dtype(
    [("reduced_cost", np.float64), ("memory", np.uint64), ("usage", np.uint64), ("label", np.int64)]
)


class Fronts(NamedTuple):
    """The undominated labels at each node, cheapest first, as many as it has `room` for.

    `truncated` marks the nodes where one was lost for want of room.
    """

    entry: NDArray[Any]
    size: NDArray[np.int64]
    room: NDArray[np.int64]
    truncated: NDArray[np.bool_]


class Completions(NamedTuple):
    """The ways to end a route, from labelling on the mirrored graph, and the price not to pass."""

    labels: Labels
    fronts: Fronts
    limit: float


@inlined
def join_front(graph: Graph, labels: Labels, new: int, fronts: Fronts) -> bool:
    """Puts the label in its node's front, unless one there dominates it."""
    node, cost = labels.state[new].node, labels.state[new].reduced_cost
    front, size, room = fronts.entry[node], fronts.size[node], fronts.room[node]
    if size == room and cost >= front[size - 1].reduced_cost:
        fronts.truncated[node] = True
        return False
    finished = node == len(graph.work) - 1
    memory = np.uint64(0) if finished else memory_of(labels, new)
    usage = np.uint64(0) if finished else usage_of(graph, labels, new)
    place = 0
    while place < size and front[place].reduced_cost <= cost:
        rival = front[place]
        if (rival.memory & ~memory == 0) & within(rival.usage, usage) and _replaces(
            graph, labels, rival.label, new, cost - rival.reduced_cost, finished
        ):
            return False
        place += 1
    kept = place
    for position in range(place, size):
        rival = front[position]
        if (memory & ~rival.memory == 0) & within(usage, rival.usage) and _replaces(
            graph, labels, new, rival.label, rival.reduced_cost - cost, finished
        ):
            labels.state[rival.label].dropped = True
            continue
        if kept < position:
            front[kept] = rival
        kept += 1
    if kept == room:
        kept -= 1
        labels.state[front[kept].label].dropped = fronts.truncated[node] = True
    for position in range(kept, place, -1):
        front[position] = front[position - 1]
    entry = front[place]
    entry.reduced_cost, entry.memory, entry.usage, entry.label = cost, memory, usage, new
    fronts.size[node] = kept + 1
    return True


@inlined
def _replaces(
    graph: Graph, labels: Labels, cheaper: int, dearer: int, saving: float, finished: bool
) -> bool:
    if finished:
        return bool(labels.state[cheaper].signature == labels.state[dearer].signature)
    saving = after_tolls(graph.tolls, labels.odd, cheaper, dearer, saving)
    return saving >= 0 and dominates(graph, labels, cheaper, dearer, saving)


@inlined
def fit_together(graph: Graph, heads: Labels, head: int, tails: Labels, tail: int) -> bool:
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
