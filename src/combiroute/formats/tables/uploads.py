"""Opens the files, and decides which table each file or sheet holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from combiroute.formats.tables.files.decoding import decode
from combiroute.formats.tables.files.delimited import read_delimited
from combiroute.formats.tables.files.grid import Allowance, Grid, Row, clean
from combiroute.formats.tables.files.workbook import read_workbook
from combiroute.formats.tables.findings import Findings, Place, quoted, refusal
from combiroute.formats.tables.headers.choices import Choice
from combiroute.formats.tables.headers.shapes import (
    fields_named,
    holds_shipments,
    likeness_to_vehicles,
    role_by_shape,
)
from combiroute.formats.tables.parsing.columns import COLUMNS, Role
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.template import GUIDE_SHEET

_FLEET = Place("--fleet")
_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (xls) or password-protected workbook",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_NAMES = {
    Role.DURATIONS: r"durations?|times?[ _-]?matrix|travel[ _-]?times?",
    Role.DISTANCES: r"distances?|matrix",
    Role.COMMODITIES: r"commodit(?:y|ies)",
    Role.VEHICLES: r"vehicles?|fleet",
    Role.STOPS: r"stops?",
}
# These tables are known by their names, but only together with one of these columns.
_FURTHER_NAMES = {
    Role.BREAKS: (r"breaks?", {"duration"}),
    Role.LAYOUTS: (r"layouts?", {"capacity"}),
    Role.COMPARTMENTS: (r"compartments?|tanks?", {"capacity"}),
    Role.DEPOTS: (r"depots?|warehouses?|hubs?", {"lat", "x", "coordinates", "window_from"}),
}


@dataclass(frozen=True)
class Upload:
    """Without a `role`, the file's name and header decide what it holds."""

    name: str
    data: bytes
    role: Role | None = None


@dataclass
class _Claim:
    """`strength` is 2 if the person said so, 1 if the name says so, and 0 for the header.

    It is -1 for a header that has everyday names only.
    """

    role: Role
    strength: int
    grid: Grid


def open_tables(
    uploads: Sequence[Upload],
    settings: TableSettings,
    choices: Sequence[Choice],
    allowance: Allowance,
    findings: Findings,
) -> dict[Role, Grid]:
    """Leaves the faults in `findings`, so that what was opened can still be shown."""
    # One workbook may be given both as the stops and as the vehicles.
    files: dict[tuple[str, bytes], list[Role]] = {}
    for upload in uploads:
        files.setdefault((upload.name, upload.data), []).extend(filter(None, [upload.role]))
    claims = []
    for (name, data), roles in files.items():
        grids = _open(name, data, settings.encoding, allowance, findings)
        claims += _claims(grids, roles, choices, findings)
    if settings.fleet:
        claims.append(_Claim(Role.VEHICLES, 2, _fleet(settings.fleet)))
    _fill_missing_roles(claims, choices)
    chosen: dict[Role, _Claim] = {}
    for claim in sorted(claims, key=lambda claim: -claim.strength):
        first = chosen.setdefault(claim.role, claim)
        if first is not claim:
            remark = f"The {claim.role} are already given in {first.grid.place.name}."
            if (
                first.strength == claim.strength
                or claim.grid.delimiter
                or first.grid.place == _FLEET
            ):
                findings.fault(claim.grid.place, f"{remark} Keep one of the two.")
            else:
                findings.warn("sheet_ignored", claim.grid.place, f"{remark} This was left out.")
    if not chosen.keys() & {Role.STOPS, Role.SHIPMENTS}:
        findings.fault(Place(), 'No table of stops was found. Add a file or sheet "stops".')
    if Role.VEHICLES not in chosen:
        reason = (
            'No table of vehicles was found. Add a file or sheet "vehicles", as with --stops and '
            "--vehicles, or describe them (--fleet count=2 --fleet capacity=100)."
        )
        findings.fault(Place(), reason)
    # The template's optional sheets have a header and no rows.
    unused = [role for role in (*_FURTHER_NAMES, Role.SHIPMENTS) if Role.STOPS in chosen]
    return {r: c.grid for r, c in chosen.items() if r not in unused or len(c.grid.rows) > 1}


def _fill_missing_roles(claims: list[_Claim], choices: Sequence[Choice]) -> None:
    """Vehicles with their own lat and lon look like stops, and the stops may be "warehouses"."""

    def open_to_doubt(role: Role) -> list[_Claim]:
        return [claim for claim in claims if claim.role is role and claim.strength < 2]

    def likeness(claim: _Claim) -> tuple[bool, int]:
        is_named = _role_by_name(claim.grid, choices) is Role.VEHICLES
        return is_named, likeness_to_vehicles(claim.grid, choices)

    roles = [claim.role for claim in claims]
    visited = sum(role in (Role.STOPS, Role.SHIPMENTS) for role in roles)
    best = max(open_to_doubt(Role.STOPS), key=likeness, default=None)
    if Role.VEHICLES not in roles and visited > 1 and best and likeness(best) > (False, 0):
        best.role = Role.VEHICLES
    for claim in () if visited else open_to_doubt(Role.DEPOTS):
        claim.role = Role.STOPS


def is_from_file(grid: Grid) -> bool:
    return grid.place != _FLEET


def _fleet(entries: Sequence[str]) -> Grid:
    """The setting, as a table with one row."""
    cells = {"id": "vehicle"}
    for entry in entries:
        name, sign, value = map(clean, entry.partition("="))
        if not (name and sign):
            raise refusal(Place(), f"Write {quoted(entry)} as column=value (--fleet count=2).")
        cells[name] = value
    return Grid(_FLEET, [Row(0, [*cells]), Row(0, [*cells.values()])], ",")


def _open(
    name: str, data: bytes, encoding: str | None, allowance: Allowance, findings: Findings
) -> list[Grid]:
    place = Place(name)
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise refusal(place, f"This is {kind}. Save the table as xlsx or CSV.")
    if data.startswith(_ZIP):
        grids = read_workbook(data, place, allowance, findings)
    else:
        grids = [read_delimited(decode(data, encoding, place, findings), place, allowance)]
    if not any(grid.rows for grid in grids):
        raise refusal(place, "The file is empty.")
    return [grid for grid in grids if grid.rows]


def _claims(
    grids: list[Grid], roles: list[Role], choices: Sequence[Choice], findings: Findings
) -> list[_Claim]:
    if len(grids) == 1 and len(roles) == 1:
        pairs = roles == [Role.STOPS] and holds_shipments(grids[0], choices)
        return [_Claim(Role.SHIPMENTS if pairs else roles[0], 2, grids[0])]
    claims = []
    for grid in (grid for grid in grids if grid.place.sheet != GUIDE_SHEET):
        named = _role_by_name(grid, choices)
        shaped, is_firm = role_by_shape(grid, choices)
        # A file's name is weak evidence: "stops for the fleet.csv" holds no vehicles.
        if shaped is Role.SHIPMENTS or (
            grid.delimiter and is_firm and shaped in COLUMNS and named not in _FURTHER_NAMES
        ):
            named = shaped
        if role := named or shaped:
            strength = (named is not None) + (role in roles and role is named)
            claims.append(_Claim(role, strength if named or is_firm else -1, grid))
        elif len(grids) == 1 and len(grid.rows[-1].cells) > 1:
            # Most likely the stops, in words that only --column can explain.
            claims.append(_Claim(Role.STOPS, -1, grid))
        elif grid.delimiter:
            reason = (
                "Neither the name nor the header says if these are stops, vehicles or a matrix."
            )
            findings.fault(grid.place, reason)
        else:
            remark = "The sheet is not one of the known tables, and was left out."
            findings.warn("sheet_ignored", grid.place, remark)
    return claims


def _role_by_name(grid: Grid, choices: Sequence[Choice]) -> Role | None:
    name = (grid.place.sheet or PurePath(grid.place.file or "").stem).lower()

    def is_called(word: str) -> bool:
        return bool(re.search(rf"(?<![a-z])({word})(?![a-z])", name))

    usual = next((role for role, word in _NAMES.items() if is_called(word)), None)
    for role, (word, needed) in _FURTHER_NAMES.items():
        # "Vehicle breaks" holds breaks, but "stops from the depot" holds stops.
        may_be = usual is None or (usual is Role.VEHICLES and name.endswith(role))
        if may_be and is_called(word) and needed & fields_named(grid, role, choices):
            return role
    return usual
