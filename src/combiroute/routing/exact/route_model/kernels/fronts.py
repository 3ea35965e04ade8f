"""The labels worth keeping at each node."""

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

    `truncated` marks the nodes where one was lost for want of room. A `blur` makes it a
    heuristic: labels are then compared by their usage alone, and without these bits of it.
    """

    entry: NDArray[Any]
    size: NDArray[np.int64]
    room: NDArray[np.int64]
    truncated: NDArray[np.bool_]
    blur: np.uint64


@inlined
def join_front(graph: Graph, labels: Labels, new: int, fronts: Fronts) -> bool:
    """Puts the label in its node's front, unless one there dominates it."""
    node, cost = labels.state[new].node, labels.state[new].reduced_cost
    front, size, room = fronts.entry[node], fronts.size[node], fronts.room[node]
    if size == room and cost >= front[size - 1].reduced_cost:
        fronts.truncated[node] = True
        return False
    finished = node == len(graph.work) - 1
    is_rough = fronts.blur != 0 and not finished
    memory = np.uint64(0) if finished or is_rough else memory_of(labels, new)
    usage = np.uint64(0) if finished else usage_of(graph, labels, new) & ~fronts.blur
    place = _place(front, size, cost)
    # The cheapest labels have used the most, so one that dominates is likelier to be close in cost.
    for position in range(place - 1, -1, -1):
        rival = front[np.uint64(position)]
        if (rival.memory & ~memory == 0) & within(rival.usage, usage) and (
            is_rough
            or _replaces(graph, labels, rival.label, new, cost - rival.reduced_cost, finished)
        ):
            return False
    kept = place
    for position in range(place, size):
        rival = front[position]
        if (memory & ~rival.memory == 0) & within(usage, rival.usage) and (
            is_rough
            or _replaces(graph, labels, new, rival.label, rival.reduced_cost - cost, finished)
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
def _place(front: NDArray[Any], size: int, cost: float) -> int:
    """After those that are no dearer."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (front[low + half - 1].reduced_cost <= cost)
        size -= half
    return low + int(size == 1 and front[low].reduced_cost <= cost)


@inlined
def _replaces(
    graph: Graph, labels: Labels, cheaper: int, dearer: int, saving: float, finished: bool
) -> bool:
    if finished:
        return bool(labels.state[cheaper].signature == labels.state[dearer].signature)
    saving = after_tolls(graph.tolls, labels.odd, cheaper, dearer, saving)
    return saving >= 0 and dominates(graph, labels, cheaper, dearer, saving)
