"""Opens the files, and decides which table each file or sheet holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from combiroute.formats.tables.files.decoding import decode
from combiroute.formats.tables.files.delimited import read_delimited
from combiroute.formats.tables.files.grid import Allowance, Grid
from combiroute.formats.tables.files.workbook import read_workbook
from combiroute.formats.tables.findings import Findings, Place, refusal
from combiroute.formats.tables.parsing.columns import COLUMNS, Role
from combiroute.formats.tables.parsing.header import find_header, headings_of
from combiroute.formats.tables.parsing.matrix import find_labels
from combiroute.formats.tables.template import GUIDE_SHEET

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


@dataclass(frozen=True)
class Upload:
    """Without a `role`, the file's name and header decide what it holds."""

    name: str
    data: bytes
    role: Role | None = None


@dataclass(frozen=True)
class _Claim:
    """`strength` is 2 if the person said so, 1 if the name says so, and 0 for the header."""

    role: Role
    strength: int
    grid: Grid


def open_tables(
    uploads: Sequence[Upload], encoding: str | None, allowance: Allowance, findings: Findings
) -> dict[Role, Grid]:
    # One workbook may be given both as the stops and as the vehicles.
    files: dict[tuple[str, bytes], list[Role]] = {}
    for upload in uploads:
        files.setdefault((upload.name, upload.data), []).extend(filter(None, [upload.role]))
    claims = []
    for (name, data), roles in files.items():
        claims += _claims(_open(name, data, encoding, allowance, findings), roles, findings)
    chosen: dict[Role, _Claim] = {}
    for claim in sorted(claims, key=lambda claim: -claim.strength):
        first = chosen.setdefault(claim.role, claim)
        if first is not claim:
            remark = f"The {claim.role} are already given in {first.grid.place.name}."
            if first.strength == claim.strength or claim.grid.delimiter:
                findings.fault(claim.grid.place, f"{remark} Keep one of the two.")
            else:
                findings.warn("sheet_ignored", claim.grid.place, f"{remark} This was left out.")
    for role in (Role.STOPS, Role.VEHICLES):
        if role not in chosen:
            findings.fault(Place(), f'No table of {role} was found. Add a file or sheet "{role}".')
    findings.raise_faults()
    return {role: claim.grid for role, claim in chosen.items()}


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


def _claims(grids: list[Grid], roles: list[Role], findings: Findings) -> list[_Claim]:
    if len(grids) == 1 and len(roles) == 1:
        return [_Claim(roles[0], 2, grids[0])]
    claims = []
    for grid in grids:
        named, shaped = _role_by_name(grid.place), _role_by_shape(grid)
        # A file's name is weak evidence: "stops for the fleet.csv" holds no vehicles.
        if grid.delimiter and shaped in COLUMNS:
            named = shaped
        if role := named or shaped:
            claims.append(
                _Claim(role, (named is not None) + (role in roles and role is named), grid)
            )
        elif grid.delimiter:
            reason = (
                "Neither the name nor the header says if these are stops, vehicles or a matrix."
            )
            findings.fault(grid.place, reason)
        elif grid.place.sheet != GUIDE_SHEET:
            remark = "The sheet is not one of the known tables, and was left out."
            findings.warn("sheet_ignored", grid.place, remark)
    return claims


def _role_by_name(place: Place) -> Role | None:
    name = (place.sheet or PurePath(place.file or "").stem).lower()
    found = (
        role for role, word in _NAMES.items() if re.search(rf"(?<![a-z])({word})(?![a-z])", name)
    )
    return next(found, None)


def _role_by_shape(grid: Grid) -> Role | None:
    fields = {heading.field for heading in headings_of(grid.rows[find_header(grid)]).values()}
    scores = {
        role: len(fields & (names.keys() - {"id", "skills"})) for role, names in COLUMNS.items()
    }
    best = max(scores, key=scores.__getitem__)
    if find_labels(grid) and scores[best] < 2:
        return Role.DISTANCES
    return best if scores[best] else None
