"""Matches the columns of loads to those of capacities, by meaning and unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from combiroute.formats.tables.findings import Findings, Place, quoted
from combiroute.formats.tables.headers.fit import fits
from combiroute.formats.tables.headers.measures import (
    Measure,
    is_plain_weight,
    load_heading,
    measure_of,
)
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.headers.units import ratio
from combiroute.formats.tables.parsing.columns import Column, Heading, Kind, Role

_LOADS, _CAPACITIES = (Role.STOPS, Role.SHIPMENTS), (Role.VEHICLES, Role.LAYOUTS)


@dataclass(eq=False)
class _Group:
    """The columns on one side that name one commodity. `is_named` is false for a name like Milk."""

    name: str
    is_guess: bool
    is_named: bool = True
    members: list[tuple[Sheet, Column]] = field(default_factory=list)

    @property
    def measure(self) -> Measure:
        return measure_of(Heading("", self.name, self.written_unit))

    @property
    def written_unit(self) -> str | None:
        return next((c.heading.unit for _, c in self.members if c.heading.unit), None)

    @property
    def unit(self) -> str | None:
        return self.measure.unit or self.written_unit

    @property
    def place(self) -> Place:
        sheet, column = self.members[0]
        return sheet.place(column.index)

    @property
    def slots(self) -> set[str]:
        return {column.heading.field for _, column in self.members}


def match_loads(sheets: Mapping[Role, Sheet], findings: Findings) -> None:
    """An everyday name counts only where it has a partner that no firm name has taken."""
    loads, capacities = _groups(sheets, _LOADS), _groups(sheets, _CAPACITIES)
    pairs = _pair(loads, capacities, findings)
    for capacity in capacities:
        if partners := [load for load in pairs if pairs[load] is capacity]:
            _unite(partners, capacity, findings)
            _warn_of_guesses(capacity, findings)
        elif not capacity.is_guess:
            _warn_of_unused(capacity, findings)
        elif capacity.is_named:
            _remark(capacity, "No stop has a load that matches this.")
    # With compartments, or before the vehicles are known, any load may be carried.
    carries_any = Role.COMPARTMENTS in sheets or Role.VEHICLES not in sheets
    firm = {load.name for load in loads if not load.is_guess}
    for load in (load for load in loads if load not in pairs and load.is_named):
        if carries_any and not (load.is_guess and firm):
            _unite([load], load, findings)
        elif load.is_guess:
            need = f"its own column {quoted(f'capacity_{load.name}')} of the vehicles"
            _remark(load, f"As a load, it needs {need}.")
        else:
            _warn_of_no_capacity(load, capacities, findings)


def _groups(sheets: Mapping[Role, Sheet], roles: tuple[Role, ...]) -> list[_Group]:
    groups: list[_Group] = []
    for sheet in (sheets[role] for role in roles if role in sheets):
        columns = [(column, True) for column in sheet.of_kind(Kind.AMOUNT)]
        columns += _guesses(sheet, has_weights=Role.COMMODITIES in sheets)
        for column, is_named in columns:
            group = _Group(str(column.heading.commodity), column.is_guess, is_named)
            same = (g for g in groups if (g.name, g.is_guess) == (group.name, group.is_guess))
            free = (g for g in same if not (g.is_guess and column.heading.field in g.slots))
            group = next(free, group)
            groups += [] if group.members else [group]
            group.members.append((sheet, column))
    return sorted(groups, key=lambda group: group.is_guess)


def _guesses(sheet: Sheet, *, has_weights: bool) -> Iterator[tuple[Column, bool]]:
    """Each comes with whether its name alone says that it is an amount."""
    firm = [measure_of(c.heading) for c in sheet.of_kind(Kind.AMOUNT) if sheet.role in _CAPACITIES]
    titles = sheet.unread
    if not has_weights and all(measure.dimension != "weight" for measure in firm):
        # Until commodities have weights, a payload can only be a capacity.
        payloads = (c for c in sheet.columns.values() if c.heading.field == "max_payload")
        titles |= {column.index: column.title for column in payloads}
    for index, title in titles.items():
        heading = load_heading(title, sheet.role, any_name=True)
        if not heading or any(map(measure_of(heading).matches, firm)):
            continue
        column = sheet.column(index, heading, is_guess=True)
        # Beside a capacity, a plain "Weight" may be the vehicle's own.
        if fits(column, sheet) and not (firm and is_plain_weight(title)):
            yield column, bool(load_heading(title, sheet.role))


def _pair(
    loads: list[_Group], capacities: list[_Group], findings: Findings
) -> dict[_Group, _Group]:
    pairs: dict[_Group, _Group] = {}

    def is_free(capacity: _Group, load: _Group) -> bool:
        rivals = [other for other in pairs if pairs[other] is capacity]
        return all(other.is_guess and not other.slots & load.slots for other in rivals)

    firm = {capacity.name: capacity for capacity in capacities if not capacity.is_guess}
    pairs |= {load: firm[load.name] for load in loads if not load.is_guess and load.name in firm}
    for are_guesses in (False, True):
        # A second commodity of one name would overwrite the first.
        taken = {load.name for load in pairs} if are_guesses else set()
        tier = [load for load in loads if load.is_guess == are_guesses and load.name not in taken]
        for load in (load for load in tier if load not in pairs):
            fitting = [c for c in capacities if is_free(c, load) and _match(load, c)]
            if fitting:
                pairs[load] = min(fitting, key=lambda c: (c.is_guess, c.unit != load.unit))
        named = [load for load in tier if load.is_named]
        offered = list(firm.values()) or [c for c in capacities if c.is_named]
        if not pairs and len(named) == len(offered) == 1:
            pairs |= _lone_pair(named[0], offered[0], findings)
    return pairs


def _match(load: _Group, capacity: _Group) -> bool:
    named = load.is_named or capacity.is_named
    certain = (load.is_named and capacity.is_named) or not load.measure.is_bare
    return named and certain and load.measure.matches(capacity.measure)


def _lone_pair(load: _Group, capacity: _Group, findings: Findings) -> dict[_Group, _Group]:
    ours, theirs = load.measure, capacity.measure
    alike = ours.dimension and ours.dimension == theirs.dimension
    if theirs.is_bare or (alike and not (ours.goods and theirs.goods)):
        return {load: capacity}
    if not ours.is_bare:
        return {}
    title = quoted(capacity.members[0][1].title)
    remark = f"This names no unit, and was taken to be in that of the vehicles' {title}."
    findings.warn("unit_assumed", load.place, remark)
    return {load: capacity}


def _unite(loads: list[_Group], capacity: _Group, findings: Findings) -> None:
    """Gives the columns one commodity, and converts them to the unit of the first load."""
    first = loads[0]
    unit = first.unit or capacity.unit
    renames = first.is_guess and not capacity.is_guess and capacity.unit in (None, unit)
    name = capacity.name if renames else first.name
    groups = [*loads, capacity]
    label = next((group.written_unit for group in groups if group.written_unit), None)
    if any(group.name != name or group.unit not in (None, unit) for group in groups):
        label = first.written_unit or (unit if unit != name else None)
    for group in groups:
        for sheet, column in group.members:
            own = measure_of(column.heading).unit or column.heading.unit
            factor = ratio(own, unit) if own and unit else 1
            if factor is None and group.name == name and not (column.is_guess or first.is_guess):
                other = quoted(str(unit))
                reason = (
                    f"This is in {quoted(str(own))}, but {quoted(name)} is in {other} elsewhere."
                )
                findings.fault(sheet.place(column.index), reason)
            elif factor is None and (first.measure.unit or group.measure.unit):
                remark = f"This is in {quoted(str(own))}, and was read as {quoted(str(unit))}."
                findings.warn("unit_assumed", sheet.place(column.index), remark)
            heading = Heading(column.heading.field, name, label)
            sheet.columns[column.index] = replace(column, heading=heading, factor=factor or 1)


def _remark(group: _Group, remark: str) -> None:
    for sheet, column in group.members:
        sheet.remarks[column.index] = remark


def _warn_of_guesses(capacity: _Group, findings: Findings) -> None:
    sheet, column = capacity.members[0]
    if capacity.is_guess and is_plain_weight(column.title):
        remark = "This was taken for the weight that the vehicle can carry."
        findings.warn("column_reread", capacity.place, remark)
    if capacity.is_guess and len(sheet.filled(column.index)) < len(sheet.body):
        remark = "This was taken for a capacity, so a vehicle whose cell is empty carries none."
        findings.warn("column_reread", capacity.place, remark)


def _warn_of_unused(capacity: _Group, findings: Findings) -> None:
    remark = (
        "No stop has a load against this capacity, so it limits nothing. If a column holds the "
        f'load, name it (--column "HEADER=delivery_{capacity.name}").'
    )
    findings.warn("unused_capacity", capacity.place, remark)


def _warn_of_no_capacity(load: _Group, capacities: list[_Group], findings: Findings) -> None:
    carried = [capacity.name for capacity in capacities if not capacity.is_guess]
    nearest = get_close_matches(load.name[:50], carried, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    remark = f"The vehicles have no column {quoted(f'capacity_{load.name}')} to carry this."
    for sheet, column in load.members:
        findings.warn("no_capacity", sheet.place(column.index), remark + hint)
