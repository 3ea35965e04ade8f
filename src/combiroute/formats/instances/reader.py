"""A whole instance file. Whatever it says that a request cannot say is refused."""

import re
from typing import Any, NamedTuple

from combiroute.formats.instances.distances import Precision, read_network
from combiroute.formats.instances.keywords import Keywords
from combiroute.formats.instances.nodes import COMMODITY, read_nodes
from combiroute.formats.instances.text import InstanceError, decode
from combiroute.formats.instances.translation import find_translator, translate
from combiroute.formats.instances.vehicles import read_fleet, trim_fleet
from combiroute.schemas.faults import quoted
from combiroute.schemas.limits import Limits

_SIGNATURE = re.compile(r"^[ \t]*(NAME|TYPE|DIMENSION)[ \t]*:", re.IGNORECASE | re.MULTILINE)
_TYPES = (
    *("TSP", "ATSP", "CVRP", "ACVRP", "DCVRP", "OVRP", "HFVRP", "MDVRP"),
    *("VRPTW", "CVRPTW", "MDVRPTW", "VRPSPD", "VRPMPD", "VRPSPDTW", "MVRPB"),
    *("PDPTW", "MTVRPTWR", "PCVRPTW", "SDVRPTW"),
)
_NO_BEARING = ("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION")


class Instance(NamedTuple):
    """`request` is plain data. `notes` say where the reader had to choose."""

    request: dict[str, Any]
    notes: list[str]


def is_instance(content: bytes) -> bool:
    start = decode(content[:4096]).lstrip()
    return not start.startswith(("{", "[")) and bool(
        _SIGNATURE.search(start) or find_translator(start)
    )


def read_instance(
    content: bytes, limits: Limits = Limits(), precision: Precision | None = None
) -> Instance:
    """Raises `InvalidInputError`. `precision` replaces the file's own, for Euclidean legs."""
    text = decode(content)
    file = Keywords(*(translate(text) or (text, 1)))
    # TSPLIB has remarks after the type, as in "TSP (M. Hofmeister)".
    kind, size = re.split(r"[\s(]", file.word("TYPE"))[0], file.count("DIMENSION")
    notes = [] if file.has_end else ["The file has no EOF. Check that it was not cut short."]
    if kind not in _TYPES:
        raise InstanceError(f"TYPE {quoted(kind)} is not one of {', '.join(_TYPES)}.")
    if size > limits.max_stops + limits.max_vehicles:
        raise InstanceError(f"DIMENSION is {size:,}; the limit is {limits.max_stops:,} stops.")
    network = read_network(file, kind, size, precision, notes)
    nodes = read_nodes(file, kind, size)
    vehicles = read_fleet(file, kind, nodes)
    file.discard(*_NO_BEARING)
    if unread := file.unread():
        raise InstanceError(
            f"{quoted(unread[0])} is not supported here, and to ignore it would change the problem."
        )
    if cap := trim_fleet(vehicles, limits.max_vehicles):
        notes.append(
            f"The fleet is cut to {cap:,} vehicles of each kind, to fit the limit of "
            f"{limits.max_vehicles:,}. Bounds and proofs are for that fleet."
        )
    request = {
        "name": file.name,
        "commodities": [{"id": COMMODITY}] if nodes.has_loads else [],
        **network,
        "vehicles": vehicles,
        "stops": list(nodes.stops.values()),
        **({"shipments": nodes.shipments} if nodes.shipments else {}),
        "objective": "cost" if any("costs" in vehicle for vehicle in vehicles) else "distance",
    }
    return Instance(request, notes)
