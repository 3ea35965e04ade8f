"""An instance's depots and stops. Their ids are the file's node numbers."""

from typing import Any, NamedTuple

from combiroute.formats.instances.keywords import Keywords
from combiroute.formats.instances.text import InstanceError

COMMODITY = "load"

_LKH_TYPES = ("VRPSPD", "VRPMPD", "VRPSPDTW", "MVRPB", "PDPTW")

Columns = dict[str, list[Any]]


class Nodes(NamedTuple):
    """`stops` and `opening_hours` are by node."""

    depots: list[int]
    stops: dict[int, dict[str, Any]]
    shipments: list[dict[str, Any]]
    opening_hours: dict[int, list[float]]
    has_loads: bool


def read_nodes(file: Keywords, kind: str, size: int) -> Nodes:
    depots = _depots(file, size)
    lkh = "PICKUP_AND_DELIVERY_SECTION" in file or kind in _LKH_TYPES
    columns, shipments = (
        _lkh_columns(file, kind, size) if lkh else (_vrplib_columns(file, kind, size), [])
    )
    if kind == "PCVRPTW" and "PRIZE_SECTION" not in file:
        raise InstanceError("TYPE PCVRPTW needs a PRIZE_SECTION.")
    if releases := file.each("RELEASE_TIME", size):
        columns["release_time"] = [time or None for time in releases]
    if prizes := file.each("PRIZE", size):
        # As PyVRP reads its own sets, a client without a prize is required.
        columns["penalty"] = [prize or None for prize in prizes]
    stops = {
        node + 1: {"id": file.node_id(node + 1)}
        | {name: column[node] for name, column in columns.items() if column[node] is not None}
        for node in range(size)
        if node + 1 not in depots
    }
    windows = columns.get("time_windows")
    hours = {depot: windows[depot - 1][0] for depot in depots} if windows else {}
    return Nodes(depots, stops, shipments, hours, lkh or "delivery" in columns)


def _depots(file: Keywords, size: int) -> list[int]:
    if "DEPOT_SECTION" not in file:
        return [1]
    depots = [node for node in file.stream("DEPOT_SECTION").tolist() if node != -1]
    if not depots or not all(node.is_integer() and 1 <= node <= size for node in depots):
        raise InstanceError(f"DEPOT_SECTION must list node numbers from 1 to {size:,}.")
    return [int(node) for node in depots]


def _lkh_columns(file: Keywords, kind: str, size: int) -> tuple[Columns, list[dict[str, Any]]]:
    """LKH puts pickup before delivery, and fills in one wide window where it means none."""
    if kind not in _LKH_TYPES:
        raise InstanceError(f"PICKUP_AND_DELIVERY_SECTION has no known meaning for TYPE {kind}.")
    table = file.table("PICKUP_AND_DELIVERY_SECTION", size, 6)
    _, opens, closes, service, pickup, delivery = table.T.tolist()
    paired = kind == "PDPTW"
    columns: Columns = {} if paired else {"delivery": _loads(delivery), "pickup": _loads(pickup)}
    columns["service_time"] = service
    if kind.endswith("TW") or len(set(zip(opens, closes, strict=True))) > 1:
        columns["time_windows"] = [[window] for window in table[:, 1:3].tolist()]
    return columns, _shipments(file, table[:, [0, 4, 5]].tolist()) if paired else []


def _shipments(file: Keywords, rows: list[list[float]]) -> list[dict[str, Any]]:
    """A row has the demand, and then the node's partner: as its pickup, or as its delivery."""
    by_node: dict[float, list[float]] = dict(enumerate(rows, 1))
    shipments = []
    for node, (demand, pickup, delivery) in by_node.items():
        partner = [-demand, 0, node] if pickup else [-demand, node, 0]
        if (demand or pickup or delivery) and by_node.get(pickup or delivery) != partner:
            raise InstanceError(
                f"Node {file.node_id(node)} needs a partner that names it and undoes its demand."
            )
        if delivery:
            ends = {"from": file.node_id(node), "to": file.node_id(delivery)}
            shipments.append({"id": "-".join(ends.values()), **ends, "amount": {COMMODITY: demand}})
    return shipments


def _vrplib_columns(file: Keywords, kind: str, size: int) -> Columns:
    columns: Columns = {}
    if "TSP" not in kind:
        columns["delivery"] = _loads(file.table("DEMAND_SECTION", size, 1)[:, 0].tolist())
    if service := file.each("SERVICE_TIME", size):
        columns["service_time"] = service
    if kind.endswith("TW") or "TIME_WINDOW_SECTION" in file:
        windows = file.table("TIME_WINDOW_SECTION", size, 2).tolist()
        columns["time_windows"] = [[window] for window in windows]
    return columns


def _loads(amounts: list[float]) -> list[dict[str, float]]:
    return [{COMMODITY: amount} for amount in amounts]
