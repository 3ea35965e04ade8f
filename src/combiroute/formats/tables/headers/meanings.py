"""Decides what each column means: by the person's choice, a firm name, or an everyday one."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from combiroute.formats.tables.findings import CellError, Findings, listing, quoted
from combiroute.formats.tables.headers.fit import fits, is_of_kind
from combiroute.formats.tables.headers.loads import match_loads
from combiroute.formats.tables.headers.measures import is_cargo, load_heading
from combiroute.formats.tables.headers.names import (
    ID_STAND_INS,
    guesses,
    is_firm,
    parse_heading,
)
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.headers.units import factor_for
from combiroute.formats.tables.headers.unread import report_unread
from combiroute.formats.tables.parsing.cells import shown
from combiroute.formats.tables.parsing.columns import Column, Heading, Kind, Role
from combiroute.formats.tables.parsing.times import is_clock, parse_moment
from combiroute.formats.tables.settings import TableSettings

_AXIS = re.compile(r"(.*_|)(lat|lon|x|y)")


def settle_meanings(
    sheets: Mapping[Role, Sheet], settings: TableSettings, has_matrix: bool, findings: Findings
) -> None:
    headings = [
        parse_heading(title) for sheet in sheets.values() for title in sheet.titles.values()
    ]
    carried = {str(heading.commodity) for heading in headings if heading.field == "capacity"}
    for sheet in sheets.values():
        _name_columns(sheet, carried, findings)
        if not has_matrix:
            _reread_places_as_points(sheet)
        _convert_units(sheet, settings, findings)
    match_loads(sheets, findings)
    for sheet in sheets.values():
        report_unread(sheet, findings)
    if Role.STOPS in sheets:
        _check_stops(sheets[Role.STOPS], has_matrix, findings)


def _check_stops(sheet: Sheet, has_matrix: bool, findings: Findings) -> None:
    """One fault for the header, where each row would otherwise get its own."""
    found = listing((quoted(title) for title in sheet.titles.values()), most=20) or "no names"
    if has_matrix and not sheet.fields & {"id", "location"}:
        need = 'a column called "id", for the matrix. Say which it is (--column "HEADER=id")'
    elif not has_matrix and sheet.body and not sheet.fields & {"lat", "lon", "x", "y", "location"}:
        need = (
            "lat and lon, x and y, or a distance matrix, as addresses are not looked up. If "
            'columns hold the coordinates, name them (--column "HEADER=lat")'
        )
    else:
        return
    reason = f"The stops need {need}. This row has {found}."
    findings.fault(sheet.grid.place.at(sheet.header.number), reason)


def _name_columns(sheet: Sheet, carried: Collection[str], findings: Findings) -> None:
    """`carried` has the commodities that a capacity is named for."""
    _take_firm_names(sheet, carried)
    _reread_times_as_shift(sheet, findings)
    _take_id(sheet)
    _take_everyday_names(sheet)
    seen: dict[tuple[str, str | None], Column] = {}
    for column in sheet.columns.values():
        keys = [(part, column.heading.commodity) for part in column.heading.parts]
        if twin := next((seen[key] for key in keys if key in seen), None):
            reason = f"The column {quoted(twin.title)} says the same thing. Keep one (--column)."
            findings.fault(sheet.place(column.index, sheet.header.number), reason)
        seen |= dict.fromkeys(keys, column)


def _convert_units(sheet: Sheet, settings: TableSettings, findings: Findings) -> None:
    for index, column in list(sheet.columns.items()):
        try:
            factor = factor_for(column.heading.unit, column.kind, settings)
            sheet.columns[index] = replace(column, factor=column.factor * factor)
        except CellError as error:
            if column.is_guess:
                del sheet.columns[index]
                sheet.remarks[index] = str(error)
            else:
                findings.fault(sheet.place(index, sheet.header.number), str(error))


def _take_firm_names(sheet: Sheet, carried: Collection[str]) -> None:
    chosen = {(p, c.heading.commodity) for c in sheet.columns.values() for p in c.heading.parts}
    for index, title in sheet.unread.items():
        heading = parse_heading(title)
        if not is_firm(heading.field, sheet.role) or heading[:2] in chosen:
            continue
        is_load = heading.field in ("delivery", "pickup", "amount")
        if not is_load or heading.commodity in carried or _holds_cargo(sheet, index, heading):
            sheet.take(index, heading)
        elif not guesses(title, sheet.role):
            sheet.remarks[index] = "The column does not hold amounts."


def _holds_cargo(sheet: Sheet, index: int, heading: Heading) -> bool:
    """A column such as `delivery_address` only looks like an amount."""
    if load_heading(sheet.titles[index], sheet.role) and heading.field != "pickup":
        return True
    cells = sheet.filled(index)
    has_numbers = not cells or any(re.search(r"^\W?\d", shown(cell) or "0") for cell in cells)
    return has_numbers and is_cargo(str(heading.commodity))


def _reread_times_as_shift(sheet: Sheet, findings: Findings) -> None:
    """A vehicle's "Start" is a place, unless it holds nothing but times."""
    for index, column in list(sheet.columns.items()):
        field = {"start": "shift_from", "end": "shift_to"}.get(column.heading.field)
        cells = sheet.filled(index) if field and index not in sheet.chosen else []
        if field and cells and all(is_clock(cell) or parse_moment(cell) for cell in cells):
            del sheet.columns[index]
            if field not in sheet.fields:
                sheet.take(index, Heading(field))
                remark = f"This holds times and no places, so it was read as {field}."
                findings.warn("column_reread", sheet.place(index), remark)


def _take_id(sheet: Sheet) -> None:
    """A firm name that repeats gives way to an everyday one that does not."""
    if "id" in sheet.fields:
        return
    unread = sheet.unread.items()
    names = ID_STAND_INS.get(sheet.role, ())
    firm = [i for name in names for i, title in unread if parse_heading(title).field == name]
    ranked = sorted(
        (rank, index)
        for index, title in unread
        for rank, heading in guesses(title, sheet.role)
        if heading.field == "id"
    )
    candidates = [*firm, *(index for _, index in ranked)]
    unique = [index for index in candidates if fits(sheet.column(index, Heading("id")), sheet)]
    if best := unique or firm:
        sheet.take(best[0], Heading("id"))


def _take_everyday_names(sheet: Sheet) -> None:
    ranked = sorted(
        (rank, index, heading.field, heading.unit or "")
        for index, title in sheet.unread.items()
        for rank, heading in guesses(title, sheet.role)
    )
    for _, index, field, unit in ranked:
        column = sheet.column(index, Heading(field, None, unit or None), is_guess=True)
        if index in sheet.columns or field == "id" or _is_given(column.heading, sheet.fields):
            continue
        if fits(column, sheet):
            sheet.columns[index] = column
        elif column.kind not in (Kind.FLAG, Kind.POINT):
            odd = (cell for cell in sheet.filled(index) if not is_of_kind(cell, column.kind))
            if text := shown(next(odd, "")):
                sheet.remarks.setdefault(index, f"{quoted(text)} does not fit {field}.")


def _is_given(heading: Heading, fields: set[str]) -> bool:
    """A place has one kind of coordinates, and then needs no name."""
    rivals = set(heading.parts)
    if axis := _AXIS.fullmatch(heading.parts[0]):
        rivals.add(axis[1] + ("lat" if axis[2] in "xy" else "x"))
    if heading.field in ("start", "end"):
        rivals |= {f"{heading.field}_lat", f"{heading.field}_x"}
    return bool(rivals & fields)


def _reread_places_as_points(sheet: Sheet) -> None:
    """Without a matrix, a `location` or a `start` that holds two numbers gives coordinates."""
    points = {"location": "coordinates", "start": "start_coordinates", "end": "end_coordinates"}
    for index, column in list(sheet.columns.items()):
        if (field := points.get(column.heading.field)) and index not in sheet.chosen:
            point = sheet.column(index, Heading(field), is_guess=True)
            if not _is_given(point.heading, sheet.fields) and fits(point, sheet):
                sheet.columns[index] = point
