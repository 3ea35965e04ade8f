"""Pricing over ng-routes (Baldacci et al. 2011), from one end or from both.

Labels are extended in the order of their making. `prices` has the reduced cost of each leg.
"""

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.exact.route_model.kernels.fronts import Fronts, join_front
from combiroute.routing.exact.route_model.kernels.halves import (
    OtherHalf,
    Progress,
    is_promising,
    look_past_halfway,
)
from combiroute.routing.exact.route_model.kernels.labels import (
    OUT_OF_MEMORY,
    Graph,
    Labels,
    extend_load,
    extend_memory,
    extend_state,
    extend_tolls,
    remembers,
    start,
)
from combiroute.routing.exact.route_model.kernels.outlook import Outlook, look_ahead
from combiroute.routing.jit import kernel
from combiroute.routing.model.arrays import Floats


@kernel
def price_routes(
    graph: Graph,
    prices: Floats,
    neighbours: NDArray[np.uint64],
    labels: Labels,
    fronts: Fronts,
    outlook: Outlook,
    progress: Progress,
    other: OtherHalf,
) -> int:
    """Fills `fronts`; the depot's has whole routes. Returns the number of labels made."""
    depot, ahead = len(graph.work) - 1, np.zeros(len(graph.work))
    start(graph, labels)
    made, parent = 1, -1
    while (parent := parent + 1) < made:
        old = labels.state[parent]
        if old.dropped or (old.node == depot and parent > 0):
            continue
        look_ahead(graph, labels, parent, outlook, ahead)
        look_past_halfway(graph, labels, parent, progress, other, ahead)
        allowance, onward = outlook.limit - old.reduced_cost, prices[old.node]
        for node in range(depot + 1):
            price = onward[node]
            if (
                price + ahead[node] > allowance
                or price == np.inf
                or remembers(labels, parent, node)
            ):
                continue
            for window in range(graph.first_window[node], graph.first_window[node + 1]):
                if made == len(labels.state):
                    return OUT_OF_MEMORY
                if not extend_load(graph, labels, parent, node, made):
                    break
                new = labels.state[made]
                if not extend_state(graph, old, node, graph.windows[window], price, new):
                    continue
                extend_tolls(graph, labels, parent, made)
                if new.reduced_cost + ahead[node] <= outlook.limit:
                    extend_memory(labels, made, neighbours)
                    if is_promising(graph, prices, labels, made, progress, other):
                        made += join_front(graph, labels, made, fronts)
    return made
