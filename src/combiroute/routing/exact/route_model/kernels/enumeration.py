"""Lists the elementary routes whose reduced cost is within a limit."""

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.fronts import Completions, fit_together
from combiroute.routing.exact.route_model.kernels.labels import (
    OUT_OF_MEMORY,
    Graph,
    Labels,
    dominates,
    extend_load,
    extend_memory,
    extend_state,
    extend_tolls,
    remembers,
    start,
)
from combiroute.routing.exact.route_model.kernels.signature import left_by, within
from combiroute.routing.exact.route_model.kernels.tolls import shared_tolls
from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats


@kernel
def enumerate_routes(
    graph: Graph,
    prices: Floats,
    everyone: NDArray[np.uint64],
    labels: Labels,
    slots: NDArray[np.int32],
    ends: Completions,
) -> int:
    """Leaves at the depot the cheapest route through each set of stops, if within `ends.limit`.

    `slots` is an empty hash table. Returns the number of labels made.
    """
    depot = len(graph.work) - 1
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        for node in range(depot + 1):
            price = prices[old.node, node]
            if price == np.inf or remembers(labels, parent, node):
                continue
            allowance = ends.limit - old.reduced_cost - price
            if node < depot and _cheapest_end(ends, node) > allowance:
                continue
            for window in range(graph.first_window[node], graph.first_window[node + 1]):
                if made == len(labels.state):
                    return OUT_OF_MEMORY
                new = labels.state[made]
                if not extend_load(graph, labels, parent, node, made):
                    break
                if not extend_state(graph, old, node, graph.windows[window], price, new):
                    continue
                # Last, because a step that breaks a rule would scan the whole front in vain.
                if node < depot and not _can_finish(graph, labels, parent, node, allowance, ends):
                    break
                extend_tolls(graph, labels, parent, made)
                if node < depot or new.reduced_cost <= ends.limit:
                    extend_memory(labels, made, everyone)
                    made += _join_slot(graph, labels, made, slots)
    return made


@inlined
def _cheapest_end(ends: Completions, node: int) -> float:
    return float(ends.fronts.entry[node, 0].reduced_cost) if ends.fronts.size[node] else np.inf


@inlined
def _can_finish(
    graph: Graph, labels: Labels, label: int, node: int, allowance: float, ends: Completions
) -> bool:
    """Whether some completion that begins at `node` fits after the label, within the allowance."""
    left = left_by(graph, labels, label, node)
    for position in range(ends.fronts.size[node]):
        end = ends.fronts.entry[node, position]
        if end.reduced_cost > allowance:
            break
        if within(end.usage, left) and fit_together(graph, labels, label, ends.labels, end.label):
            tolls = shared_tolls(graph.tolls, labels.odd, label, ends.labels.odd, end.label)
            if end.reduced_cost + tolls <= allowance:
                return True
    return False


@inlined
def _join_slot(graph: Graph, labels: Labels, new: int, slots: NDArray[np.int32]) -> bool:
    """Compares true costs, among labels at the same node that have visited the same stops."""
    label = labels.state[new]
    finished = label.node == len(graph.work) - 1
    slot = (label.signature + np.uint64(label.node)) % np.uint64(len(slots))
    other = slots[slot]
    while other >= 0:
        rival = labels.state[other]
        if not rival.dropped and rival.node == label.node and _same_stops(labels, new, other):
            saving = rival.cost - label.cost
            if saving <= 0 and (finished or dominates(graph, labels, other, new, -saving)):
                return False
            if saving >= 0 and (finished or dominates(graph, labels, new, other, saving)):
                rival.dropped = True
        other = rival.next_in_slot
    label.next_in_slot, slots[slot] = slots[slot], new
    return True


@inlined
def _same_stops(labels: Labels, one: int, other: int) -> bool:
    for word in range(labels.memory.shape[1]):
        if labels.memory[one, word] != labels.memory[other, word]:
            return False
    return True
