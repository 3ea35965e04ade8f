"""Gathers the commodities that the amount columns name."""

from difflib import get_close_matches
from typing import Any

from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.parsing.columns import Role, fold
from combiroute.formats.tables.parsing.table import Table


def list_commodities(tables: dict[Role, Table], findings: Findings) -> list[dict[str, Any]]:
    """Those of the commodities table, then the rest by name, whatever the order of the columns."""
    stops, vehicles = tables[Role.STOPS], tables[Role.VEHICLES]
    named = {str(column.heading.commodity) for column in stops.amounts + vehicles.amounts}
    listed = (
        _described(tables[Role.COMMODITIES], named, findings) if Role.COMMODITIES in tables else []
    )
    listed += [{"id": name} for name in sorted(named - {entry["id"] for entry in listed})]
    by_id = {entry["id"]: entry for entry in listed}
    for table in (stops, vehicles):
        _take_units(table, by_id, findings)
    _warn_of_missing_capacity(stops, vehicles, findings)
    _warn_of_weightless_payload(vehicles, listed, findings)
    return listed


def _described(table: Table, named: set[str], findings: Findings) -> list[dict[str, Any]]:
    entries = []
    for record in table.records:
        entries.append(record.values | {"id": fold(record.values["id"])})
        if entries[-1]["id"] not in named:
            remark = "No delivery, pickup or capacity column names this commodity."
            findings.warn("commodity_unused", table.locate(record, "id"), remark)
    return entries


def _take_units(table: Table, commodities: dict[str, dict[str, Any]], findings: Findings) -> None:
    for column in table.amounts:
        _, name, unit = column.heading
        if name and unit and fold(commodities[name].setdefault("unit", unit)) != fold(unit):
            other = quoted(commodities[name]["unit"])
            reason = f"This is in {quoted(unit)}, but {quoted(name)} is in {other} elsewhere."
            findings.fault(table.place.at(None, column.title), reason)


def _warn_of_missing_capacity(stops: Table, vehicles: Table, findings: Findings) -> None:
    carried = [str(column.heading.commodity) for column in vehicles.amounts]
    for column in stops.amounts:
        name = str(column.heading.commodity)
        if name not in carried:
            nearest = get_close_matches(name[:50], carried, n=1)
            hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
            remark = f"The vehicles have no column {quoted(f'capacity_{name}')} to carry this."
            findings.warn("no_capacity", stops.place.at(None, column.title), remark + hint)


def _warn_of_weightless_payload(
    vehicles: Table, commodities: list[dict[str, Any]], findings: Findings
) -> None:
    limited = next((record for record in vehicles.records if "max_payload" in record.values), None)
    if limited and not any(commodity.get("unit_weight") for commodity in commodities):
        remark = "This limits nothing until a table of commodities gives their unit_weight."
        findings.warn("weightless_payload", vehicles.locate(limited, "max_payload"), remark)
