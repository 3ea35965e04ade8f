"""The sets of paired pickups and deliveries.

A node is `id x y demand earliest latest service pickup delivery`, and the depot is first.
"""

from pathlib import Path

import numpy as np

from benchmarks.instances.parts import GOODS, UNIT_SPEED, ample_count, numbers, plane, tabulated
from combiroute.routing.model.network import Matrices, Network
from combiroute.routing.model.problem import Problem, Shipment, Stop, Vehicle


def read_li_lim(path: Path) -> Problem:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    (count, capacity, _), *nodes = numbers(lines)
    return _problem(plane([node[1:3] for node in nodes]), nodes, capacity, int(count))


def read_sartori_buriol(path: Path) -> Problem:
    """The matrix is in minutes, and serves as both distance and time."""
    header, rest = path.read_text().split("NODES")
    nodes, legs = (
        numbers([line.split() for line in part.strip().splitlines()])
        for part in rest.replace("EOF", "").split("EDGES")
    )
    capacity = float(header.partition("CAPACITY:")[2].split()[0])
    return _problem(tabulated(Matrices(np.array(legs))), nodes, capacity, ample_count(len(nodes)))


def _problem(network: Network, nodes: list[list[float]], capacity: float, count: int) -> Problem:
    depot, *rows = nodes
    stops = tuple(
        Stop(str(i), i, (0.0,), (0.0,), row[6], ((row[4], row[5]),))
        for i, row in enumerate(rows, 1)
    )
    shipments = tuple(
        Shipment(str(i + 1), i, int(row[8]) - 1, (row[3],)) for i, row in enumerate(rows) if row[8]
    )
    vehicle = Vehicle(
        "truck", 0, 0, (capacity,), count, UNIT_SPEED, shift_start=depot[4], shift_end=depot[5]
    )
    return Problem(network, (vehicle,), stops, GOODS, shipments=shipments)
