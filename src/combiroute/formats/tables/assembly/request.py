"""Puts the tables together as a request."""

from dataclasses import replace

from combiroute.formats.tables.assembly.commodities import list_commodities, settle_payloads
from combiroute.formats.tables.assembly.coordinates import settle_degrees
from combiroute.formats.tables.assembly.depots import find_depots
from combiroute.formats.tables.assembly.equipment import equip
from combiroute.formats.tables.assembly.lists import settle_lists
from combiroute.formats.tables.assembly.locations import Locations
from combiroute.formats.tables.assembly.origins import Json, Mention, Origins, mentions_in
from combiroute.formats.tables.assembly.stops import check_ids, read_shipment, read_stop
from combiroute.formats.tables.assembly.vehicles import add_named_places, read_vehicle
from combiroute.formats.tables.findings import Findings, listing, quoted, refusal
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.matrix import Matrix
from combiroute.formats.tables.parsing.table import Table
from combiroute.formats.tables.settings import TableSettings
from combiroute.routing.model.network import DEFAULT_PROFILE
from combiroute.routing.model.problem import Objective


def assemble(
    tables: dict[Role, Table],
    matrices: dict[Role, Matrix],
    settings: TableSettings,
    latest_time: float,
    findings: Findings,
) -> tuple[Json, Origins]:
    """`latest_time` closes a window that has a beginning only."""
    if not tables[Role.VEHICLES].records:
        raise refusal(tables[Role.VEHICLES].place, "The table has a header, but no vehicles.")
    origins = Origins(tables, _in_one_order(matrices))
    request: Json = {
        "units": {"distance": settings.distance_unit, "time": settings.time_unit},
        "objective": settings.objective,
        "commodities": list_commodities(tables, findings),
        **_read_rows(origins, settings, latest_time, findings),
    }
    origins.add("/commodities", mentions_in(tables.get(Role.COMMODITIES)))
    equip(request["vehicles"], origins, latest_time, findings)
    settle_payloads(request["vehicles"], request["commodities"], tables, findings)
    settle_lists(request, origins, findings)
    _settle_travel(request, origins, settings, findings)
    _warn_of_idle_stops(request, origins, findings)
    _warn_of_idle_costs(request, tables[Role.VEHICLES], findings)
    return request, origins


def _read_rows(
    origins: Origins, settings: TableSettings, latest_time: float, findings: Findings
) -> Json:
    tables, locations = origins.tables, Locations(findings, origins.matrices.get(Role.DISTANCES))
    depots, rows = find_depots(tables, settings.depot, locations.matrix, findings)
    check_ids(rows, findings)
    stops: list[tuple[Json, Mention]] = [
        (read_stop(row, locations, latest_time, findings), row) for row in rows
    ]
    fleet, orders = mentions_in(tables[Role.VEHICLES]), mentions_in(tables.get(Role.SHIPMENTS))
    homes = {*depots.rows, *(row.get("start") for row in fleet)} - {s["id"] for s, _ in stops}
    shipments = []
    for row in orders:
        shipment, ends = read_shipment(row, homes - {None}, locations, latest_time, findings)
        shipments.append(shipment)
        stops += ends
    add_named_places(fleet, depots, locations)
    parts = {
        "vehicles": [read_vehicle(row, depots, rows, locations, findings) for row in fleet],
        "stops": [stop for stop, _ in stops],
        **({"shipments": shipments} if shipments else {}),
        "locations": locations.listed(),
    }
    origins.add("/stops", [row for _, row in stops])
    origins.add("/vehicles", fleet)
    origins.add("/shipments", orders)
    for index, location in enumerate(parts["locations"]):
        if mention := locations.mentions.get(location["id"]):
            origins.rows[f"/locations/{index}"] = mention
    return parts


def _settle_travel(
    request: Json, origins: Origins, settings: TableSettings, findings: Findings
) -> None:
    if origins.matrices:
        legs = {role.value: matrix.legs for role, matrix in origins.matrices.items()}
        request["matrices"] = {DEFAULT_PROFILE: legs}
    else:
        place = origins.locate("/stops")
        settle_degrees(request["locations"], place, settings.distance_unit, findings)
    if settings.travel != "straight":
        request["travel"] = settings.travel
    elif settings.speed and Role.DURATIONS not in origins.matrices:
        for vehicle in request["vehicles"]:
            vehicle.setdefault("speed", settings.speed)


def _in_one_order(matrices: dict[Role, Matrix]) -> dict[Role, Matrix]:
    distances, durations = matrices.get(Role.DISTANCES), matrices.get(Role.DURATIONS)
    if durations is None:
        return matrices
    if distances is None:
        raise refusal(durations.place, "A matrix of durations needs one of distances beside it.")
    if strays := set(distances.labels) ^ set(durations.labels):
        names = listing(map(quoted, sorted(strays)))
        raise refusal(durations.place, f"Only one of the two matrices has {names}.")
    index = {label: i for i, label in enumerate(durations.labels)}
    order = [index[label] for label in distances.labels]
    reordered = replace(
        durations,
        labels=distances.labels,
        rows=[durations.rows[i] for i in order],
        legs=[[durations.legs[i][j] for j in order] for i in order],
    )
    return {Role.DISTANCES: distances, Role.DURATIONS: reordered}


def _warn_of_idle_stops(request: Json, origins: Origins, findings: Findings) -> None:
    if not request["stops"]:
        findings.warn("no_stops", origins.locate("/stops"), "The table has a header, but no stops.")
    ends = {each.get(side) for each in request.get("shipments", ()) for side in ("from", "to")}
    depots = {vehicle["start"] for vehicle in request["vehicles"]} - ends
    for index, stop in enumerate(request["stops"]):
        amounts = [*stop.get("delivery", {}).values(), *stop.get("pickup", {}).values()]
        if stop["id"] in depots and not any(amounts):
            remark = (
                f"{quoted(stop['id'])} is where a vehicle starts, and this row makes it a stop "
                f"too. If it is only a depot, say so (--depot {quoted(stop['id'])})."
            )
            findings.warn("depot_as_stop", origins.locate(f"/stops/{index}"), remark)


def _warn_of_idle_costs(request: Json, table: Table, findings: Findings) -> None:
    priced = any(any(vehicle.get("costs", {}).values()) for vehicle in request["vehicles"])
    if priced and request["objective"] != Objective.COST:
        titles = (quoted(c.title) for c in table.columns if c.heading.field.startswith("cost_"))
        remark = (
            f"The plan minimises {request['objective']}, and takes no account of the costs in "
            f"{listing(titles)}. Ask for the cheapest plan to use them (--objective cost)."
        )
        findings.warn("costs_ignored", table.place, remark)
