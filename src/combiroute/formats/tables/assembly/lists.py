"""Splits lists at commas and semicolons, where the rest of the tables makes that clear."""

import re
from collections import Counter
from collections.abc import Collection

from combiroute.formats.tables.assembly.origins import Json, Origins
from combiroute.formats.tables.findings import Findings, quoted


def known_names(names: list[str], known: Collection[str]) -> list[str]:
    """A cell that is no id is a list, if all its parts are ids."""
    if len(names) == 1 and names[0] not in known:
        parts = _parts(names[0])
        return parts if parts and all(part in known for part in parts) else names
    return names


def settle_lists(request: Json, origins: Origins, findings: Findings) -> None:
    stops, vehicles = request["stops"], request["vehicles"]
    parts = [part for vehicle in vehicles for part in vehicle.get("compartments", ())]
    for entries, name, named in (
        (stops, "allowed_vehicles", vehicles),
        (vehicles, "locked_stops", stops),
        (parts, "commodities", request["commodities"]),
    ):
        ids = {entry["id"] for entry in named}
        for entry in (entry for entry in entries if name in entry):
            entry[name] = known_names(entry[name], ids)
    _split_skills([entry for entry in stops + vehicles if "skills" in entry])
    _warn_of_case(stops, vehicles, origins, findings)


def _parts(text: str) -> list[str]:
    return [part for part in (part.strip(" _") for part in re.split("[,;]", text)) if part]


def _split_skills(entries: list[Json]) -> None:
    """A cell is a list if a part of it turns up in a cell that reads otherwise."""
    texts = {skill for entry in entries for skill in entry["skills"]}
    uses = Counter(part for text in texts for part in {p.casefold() for p in _parts(text)})
    # Among the entries of a list with bars, a comma is a part of the name.
    whole = {skill for entry in entries if len(entry["skills"]) > 1 for skill in entry["skills"]}
    for entry in entries:
        parts = _parts(text := entry["skills"][0])
        if text not in whole and len(parts) > 1 and any(uses[p.casefold()] > 1 for p in parts):
            entry["skills"] = parts


def _warn_of_case(
    stops: list[Json], vehicles: list[Json], origins: Origins, findings: Findings
) -> None:
    offered = sorted({skill for vehicle in vehicles for skill in vehicle.get("skills", ())})
    spellings: dict[str, list[str]] = {}
    for skill in offered:
        spellings.setdefault(skill.casefold(), []).append(skill)
    told = set()
    for index, stop in enumerate(stops):
        for skill in stop.get("skills", ()):
            others = [other for other in spellings.get(skill.casefold(), ()) if other != skill]
            if others and skill not in told:
                told.add(skill)
                remark = (
                    f"The skill {quoted(skill)} differs only in case from the vehicles' "
                    f"{quoted(others[0])}, and they count as two skills."
                )
                findings.warn("skill_case", origins.locate(f"/stops/{index}/skills"), remark)
