"""The least that it can cost to finish a label, which rules out most of its extensions."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels
from combiroute.routing.jit import inlined
from combiroute.routing.model.arrays import Floats, Ints

TIME = -1


class Outlook(NamedTuple):
    """`least` is by resource, level and stop: the cheapest walk home that fits in so many levels.

    A `resource` is the time, or a column of the deliveries followed by the pickups. A label has
    `room` levels of it, less `scale` times what it has used. Routes above `limit` may be missed.
    """

    least: Floats
    resource: Ints
    scale: Floats
    room: Floats
    limit: float


@inlined
def look_ahead(graph: Graph, labels: Labels, label: int, outlook: Outlook, ahead: Floats) -> None:
    """Fills in the least that a route costs from each stop on, if the label goes there next."""
    state, commodities = labels.state[label], len(graph.capacity)
    top, stops = outlook.least.shape[1] - 1, len(ahead) - 1
    for stop in range(stops):
        ahead[stop] = -np.inf
    for table in range(len(outlook.resource)):
        resource, scale, room = outlook.resource[table], outlook.scale[table], outlook.room[table]
        if resource == TIME:
            room -= scale * (state.ready - graph.shift_start)
            for stop in range(stops):
                left = int(min(max(room - scale * graph.travel[state.node, stop], 0.0), top))
                ahead[stop] = max(ahead[stop], outlook.least[table, left, stop])
            continue
        loads = labels.peak if resource < commodities else labels.collected
        left = int(min(max(room - scale * loads[label, resource % commodities], 0.0), top))
        least = outlook.least[table, left]
        for stop in range(stops):
            ahead[stop] = least[stop] if least[stop] > ahead[stop] else ahead[stop]
