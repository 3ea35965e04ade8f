"""An instance's depots and stops. Their ids are the file's node numbers."""

from typing import Any, NamedTuple

from combiroute.formats.instances.keywords import InstanceError, Keywords

COMMODITY = "load"

Columns = dict[str, list[Any]]


class Nodes(NamedTuple):
    depots: list[int]
    stops: list[dict[str, Any]]
    opening_hours: dict[int, list[float]]
    has_loads: bool


def read_nodes(file: Keywords, kind: str, size: int) -> Nodes:
    depots = _depots(file, size)
    lkh = "PICKUP_AND_DELIVERY_SECTION" in file or "PD" in kind
    columns = _lkh_columns(file, kind, size) if lkh else _vrplib_columns(file, kind, size)
    stops = [
        {"id": str(node + 1)} | {name: column[node] for name, column in columns.items()}
        for node in range(size)
        if node + 1 not in depots
    ]
    windows = columns.get("time_windows")
    hours = {depot: windows[depot - 1][0] for depot in depots} if windows else {}
    return Nodes(depots, stops, hours, "delivery" in columns)


def _depots(file: Keywords, size: int) -> list[int]:
    if "DEPOT_SECTION" not in file:
        return [1]
    depots = [node for node in file.stream("DEPOT_SECTION").tolist() if node != -1]
    if not depots or not all(node.is_integer() and 1 <= node <= size for node in depots):
        raise InstanceError(f"DEPOT_SECTION must list node numbers from 1 to {size:,}.")
    return [int(node) for node in depots]


def _lkh_columns(file: Keywords, kind: str, size: int) -> Columns:
    """LKH puts pickup before delivery, and fills in one wide window where it means none."""
    if "PD" not in kind:
        raise InstanceError(f"PICKUP_AND_DELIVERY_SECTION has no known meaning for TYPE {kind}.")
    table = file.table("PICKUP_AND_DELIVERY_SECTION", size, 6)
    _, opens, closes, service, pickup, delivery = table.T.tolist()
    columns = {"delivery": _loads(delivery), "pickup": _loads(pickup), "service_time": service}
    if kind.endswith("TW") or len(set(zip(opens, closes, strict=True))) > 1:
        columns["time_windows"] = [[window] for window in table[:, 1:3].tolist()]
    return columns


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
