"""Gathers the commodities that the amount columns name."""

from combiroute.formats.tables.assembly.origins import Json, mentions_in
from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.headers.units import dimension_of, ratio
from combiroute.formats.tables.parsing.cells import converted
from combiroute.formats.tables.parsing.columns import Role, fold
from combiroute.formats.tables.parsing.table import Table


def list_commodities(tables: dict[Role, Table], findings: Findings) -> list[Json]:
    """Those of the commodities table, then the rest by name, whatever the order of the columns."""
    named = {str(c.heading.commodity) for table in tables.values() for c in table.amounts}
    listed = []
    for row in mentions_in(tables.get(Role.COMMODITIES)):
        listed.append(row.record.values | {"id": fold(row.get("id"))})
        if listed[-1]["id"] not in named:
            remark = "No delivery, pickup or capacity column names this commodity."
            findings.warn("commodity_unused", row.cell("id"), remark)
    listed += [{"id": name} for name in sorted(named - {entry["id"] for entry in listed})]
    by_id = {entry["id"]: entry for entry in listed}
    for table in tables.values():
        _take_units(table, by_id, findings)
    _check_compartment_unit(tables.get(Role.COMPARTMENTS), listed, findings)
    return listed


def settle_payloads(
    vehicles: list[Json], commodities: list[Json], tables: dict[Role, Table], findings: Findings
) -> None:
    """Puts `max_payload` in the unit of the commodities' weights."""
    table, weights = tables[Role.VEHICLES], tables.get(Role.COMMODITIES)
    limited = next((record for record in table.records if "max_payload" in record.values), None)
    if limited is None:
        return
    place, unit = table.locate(limited, "max_payload"), table.unit_of("max_payload")
    if not weights or not any(commodity.get("unit_weight") for commodity in commodities):
        remark = "This limits nothing until a table of commodities gives their unit_weight."
        findings.warn("weightless_payload", place, remark)
    elif unit and (target := weights.unit_of("unit_weight")):
        if (factor := ratio(unit, target.partition("/")[0])) is None:
            remark = f"This is in {quoted(unit)}, and was not converted to {quoted(target)}."
            findings.warn("unit_assumed", place, remark)
        for vehicle in vehicles if factor not in (None, 1) else ():
            if "max_payload" in vehicle:
                vehicle["max_payload"] = converted(vehicle["max_payload"], factor or 1)


def _take_units(table: Table, commodities: dict[str, Json], findings: Findings) -> None:
    for column in table.amounts:
        _, name, unit = column.heading
        if name and unit and ratio(commodities[name].setdefault("unit", unit), unit) != 1:
            other = quoted(commodities[name]["unit"])
            reason = f"This is in {quoted(unit)}, but {quoted(name)} is in {other} elsewhere."
            findings.fault(table.place.at(None, column.title), reason)


def _check_compartment_unit(
    table: Table | None, commodities: list[Json], findings: Findings
) -> None:
    """One size holds for whichever commodity gets the compartment."""
    unit = table and table.unit_of("capacity")
    for commodity in commodities:
        own = commodity.get("unit") or commodity["id"]
        if table and unit and dimension_of(own) and ratio(unit, own) not in (None, 1):
            reason = f"The compartments are in {quoted(unit)}, but a load is in {quoted(own)}."
            findings.fault(table.place, reason)
