"""The least that it can cost to finish a label, which rules out most of its extensions."""

from typing import NamedTuple

import numpy as np

from combiroute.routing.exact.route_model.kernels.labels import Graph, Labels
from combiroute.routing.jit import inlined
from combiroute.routing.model.arrays import Floats


class Outlook(NamedTuple):
    """`least` is by table, level and stop: the cheapest walk home that fits in so many levels.

    A label has a table's `room`, less the levels that it has used. A row of `scale` has those for
    each unit of its peaks, of what it has collected, of its stops and of its time. Routes above
    `limit` may be missed.
    """

    least: Floats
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
    for table in range(len(outlook.room)):
        scale, room = outlook.scale[table], outlook.room[table]
        per_time = scale[2 * commodities + 1]
        if per_time > 0:
            room -= per_time * (state.ready - graph.shift_start)
            for stop in range(stops):
                left = int(min(max(room - per_time * graph.travel[state.node, stop], 0.0), top))
                ahead[stop] = max(ahead[stop], outlook.least[table, left, stop])
            continue
        room -= scale[2 * commodities] * state.stops
        for commodity in range(commodities):
            room -= scale[commodity] * labels.peak[label, commodity]
            room -= scale[commodities + commodity] * labels.collected[label, commodity]
        least = outlook.least[table, int(min(max(room, 0.0), top))]
        for stop in range(stops):
            ahead[stop] = least[stop] if least[stop] > ahead[stop] else ahead[stop]
