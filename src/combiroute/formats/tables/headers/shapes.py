"""Which table a header looks like."""

from collections.abc import Sequence

from combiroute.formats.tables.files.grid import Grid
from combiroute.formats.tables.headers.choices import Choice
from combiroute.formats.tables.headers.header import find_header
from combiroute.formats.tables.headers.measures import load_heading
from combiroute.formats.tables.headers.names import guesses, is_firm, parse_heading
from combiroute.formats.tables.headers.sheet import titles_of
from combiroute.formats.tables.parsing.columns import COLUMNS, Role
from combiroute.formats.tables.parsing.matrix import find_labels

_SHAPES = (Role.STOPS, Role.VEHICLES, Role.COMMODITIES)
_ANYWHERE = {"id", "skills"}


def role_by_shape(grid: Grid, choices: Sequence[Choice]) -> tuple[Role | None, bool]:
    """Also says whether firm names decided it, which everyday ones never overrule."""
    written = {parse_heading(title).field for title in _titles(grid, choices)} - _ANYWHERE
    firm = {role: sum(is_firm(field, role) for field in written) for role in _SHAPES}
    scores = {role: len(fields_named(grid, role, choices) - _ANYWHERE) for role in _SHAPES}
    if max(firm.values()) < 2 and max(scores.values()) < 3 and find_labels(grid):
        return Role.DISTANCES, True
    if holds_shipments(grid, choices):
        return Role.SHIPMENTS, True
    if any(firm.values()):
        return max(firm, key=firm.__getitem__), True
    best = max(scores, key=scores.__getitem__)
    return (best if scores[best] > 1 else None), False


def likeness_to_vehicles(grid: Grid, choices: Sequence[Choice]) -> int:
    """Above 0 if the header says more about vehicles than about stops."""
    vehicles, stops = (fields_named(grid, role, choices) for role in (Role.VEHICLES, Role.STOPS))
    return len(vehicles) - len(stops)


def fields_named(grid: Grid, role: Role, choices: Sequence[Choice]) -> set[str]:
    """What the header would give in that role, going by its names alone."""
    fields = set()
    for title in _titles(grid, choices):
        title = next((choice.meaning for choice in choices if choice.fits(title, role)), title)
        headings = [*(guess for _, guess in guesses(title, role)), load_heading(title, role)]
        known = (h for h in (*headings, parse_heading(title)) if h and h.field in COLUMNS[role])
        if heading := next(known, None):
            fields |= {heading.field, *heading.parts[:1]}
    return fields


def _titles(grid: Grid, choices: Sequence[Choice]) -> list[str]:
    return list(titles_of(grid.rows[find_header(grid, choices)]).values())


def holds_shipments(grid: Grid, choices: Sequence[Choice]) -> bool:
    """Its rows have two places and none of their own."""
    written = {parse_heading(title).field for title in _titles(grid, choices)}
    if written & {"lat", "x", "start_lat", "start_x", "start"}:
        return False
    fields = fields_named(grid, Role.SHIPMENTS, choices)
    placed = all(fields & {f"{side}_lat", f"{side}_x"} for side in ("from", "to"))
    name = (grid.place.sheet or grid.place.file or "").lower()
    named = "shipment" in name and all(
        side in written or fields & {f"{side}_lat", f"{side}_x"} for side in ("from", "to")
    )
    return placed or named
