"""Finds a table's header, and decides what each of its columns means."""

from difflib import get_close_matches

from combiroute.formats.tables.files.grid import Grid, Row
from combiroute.formats.tables.findings import Findings, Place, listing, quoted, refusal, shortened
from combiroute.formats.tables.parsing.columns import (
    COLUMNS,
    ID_STAND_INS,
    Column,
    Heading,
    Kind,
    Role,
    count_known,
    fold,
    parse_heading,
)
from combiroute.formats.tables.settings import TableSettings

_ROWS_SEARCHED = 50
_MOST_COLUMNS = 1000
_UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "s": "sec secs seconds",
        "min": "mins minutes",
        "h": "hr hrs hours",
        "m": "metres meters",
        "km": "kilometres kilometers",
        "mi": "miles",
        "km/h": "kph kmh",
        "mi/h": "mph",
        "nmi/h": "kn kt kts knots",
    }.items()
    for spelling in spellings.split()
}
_CLOCK_FORMATS = ("hh:mm", "h:mm", "hh:mm:ss")


def find_header(grid: Grid) -> int:
    """The index of the row that names the most known columns. Titles may stand above it."""
    scores = [count_known(row.cells[:_MOST_COLUMNS]) for row in grid.rows[:_ROWS_SEARCHED]]
    return scores.index(max(scores))


def headings_of(header: Row) -> dict[int, Heading]:
    cells = enumerate(header.cells[:_MOST_COLUMNS])
    return {index: parse_heading(cell) for index, cell in cells if isinstance(cell, str) and cell}


def read_header(
    header: Row, role: Role, place: Place, settings: TableSettings, findings: Findings
) -> list[Column]:
    if len(header.cells) > _MOST_COLUMNS and any(header.cells[_MOST_COLUMNS:]):
        raise refusal(place.at(header.number), f"The limit is {_MOST_COLUMNS:,} columns.")
    headings = _with_id(header, role, place)
    columns: dict[tuple[str, str | None], Column] = {}
    for index, heading in headings.items():
        title = shortened(str(header.cells[index]))
        here = place.at(header.number, title)
        if heading.field not in COLUMNS[role]:
            findings.warn("column_ignored", here.at(None, title), _unknown(heading, role))
        elif twin := columns.get((heading.field, heading.commodity)):
            findings.fault(here, f"The column {quoted(twin.title)} says the same thing. Keep one.")
        else:
            column = Column(index, title, heading, COLUMNS[role][heading.field])
            columns[heading.field, heading.commodity] = column
            _check_unit(column, settings, here, findings)
    return list(columns.values())


def _with_id(header: Row, role: Role, place: Place) -> dict[int, Heading]:
    headings = headings_of(header)
    for name in ("id", *ID_STAND_INS[role]):
        for index, heading in headings.items():
            if heading.field == name:
                return headings | {index: Heading("id", None, None)}
    found = listing(quoted(str(header.cells[index])) for index in headings) or "no names"
    reason = f'The {role} need a header with a column called "id". This row has {found}.'
    raise refusal(place.at(header.number), reason)


def _unknown(heading: Heading, role: Role) -> str:
    nearest = get_close_matches(heading.field[:50], COLUMNS[role], n=1, cutoff=0.7)
    hint = f' Did you mean "{nearest[0]}"?' if nearest else ""
    return f"This is not a column of the {role}, and was left out.{hint}"


def _check_unit(column: Column, settings: TableSettings, place: Place, findings: Findings) -> None:
    expected = {
        Kind.DISTANCE: settings.distance_unit,
        Kind.SPEED: f"{settings.distance_unit}/h",
        Kind.DURATION: settings.time_unit,
        Kind.TIMES: settings.time_unit,
    }.get(column.kind)
    if expected and (remark := unit_conflict(column.heading.unit, expected)):
        findings.fault(place, remark)


def unit_conflict(written: str | None, expected: str) -> str | None:
    unit = fold(written or expected)
    if _UNIT_SPELLINGS.get(unit, unit) in (expected, *_CLOCK_FORMATS):
        return None
    return (
        f"The header says {quoted(unit)}, but the values would be read in {expected}. "
        "Set the units to match, or convert the values."
    )
