"""Gathers the locations that the stops and vehicles mention."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import count
from typing import Any

from combiroute.formats.tables.assembly.coordinates import Coordinates, position_of
from combiroute.formats.tables.assembly.origins import Mention
from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.parsing.matrix import Matrix

_AXES = (("lat", "lon"), ("x", "y"))


@dataclass
class Locations:
    findings: Findings
    matrix: Matrix | None
    mentions: dict[str, Mention] = field(default_factory=dict)
    coordinates: dict[str, Coordinates] = field(default_factory=dict)
    _depots: dict[Coordinates, str] = field(default_factory=dict)
    _offered: dict[str, Mention] = field(default_factory=dict)

    def offer(self, name: str, mention: Mention) -> None:
        """A place that is added once something names it."""
        self._offered[name] = mention

    def knows(self, name: str) -> bool:
        return name in self.mentions or name in self._offered

    def add(self, name: str, mention: Mention) -> None:
        if name in self._offered:
            self.add(name, self._offered.pop(name))
        here, known = self._coordinates(mention), self.coordinates.get(name)
        if here and known and here != known:
            first = self.mentions[name].row
            reason = f"The location {quoted(name)} has other coordinates in {first.name}."
            if mention.get("location"):
                choice = quoted(f"{mention.place.column}=metadata")
                reason += f" If the rows share no place, say so (--column {choice})."
            self.findings.fault(mention.cell(here[0][0]), reason)
        elif here and not known:
            self.coordinates[name], self.mentions[name] = here, mention
        self.mentions.setdefault(name, mention)

    def add_depot(self, mention: Mention) -> str | None:
        """Names a place that is given by its coordinates alone. Call it after every `add`."""
        here = self._coordinates(mention)
        offered = (name for name, depot in self._offered.items() if position_of(depot) == here)
        if here and (known := next(offered, None)):
            self._depots[here] = known
            self.add(known, mention)
        if here and here not in self._depots:
            numbers = count(len(self._depots) + 1)
            names = ("depot" if number == 1 else f"depot {number}" for number in numbers)
            self._depots[here] = next(name for name in names if not self.knows(name))
            self.add(self._depots[here], mention)
        return self._depots.get(here)

    def listed(self) -> list[dict[str, Any]]:
        """In the order of the matrix, if there is one."""
        names = self.matrix.labels if self.matrix else list(self.mentions)
        placed = set(names) if self.matrix else self.coordinates.keys()
        for name, mention in self.mentions.items():
            if name not in placed:
                self._report_unplaced(name, mention)
        return [{"id": name, **dict(self.coordinates.get(name, ()))} for name in names]

    def _coordinates(self, mention: Mention) -> Coordinates:
        found: list[tuple[str, float]] = []
        for pair in _AXES:
            values = {axis: mention.get(axis) for axis in pair}
            given = [(axis, value) for axis, value in values.items() if value is not None]
            if len(given) == 1:
                missing = next(axis for axis in pair if values[axis] is None)
                reason = f"This is missing, though {mention.prefix}{given[0][0]} is given."
                self.findings.fault(mention.cell(missing), reason)
            found += given
        return tuple(found)

    def _report_unplaced(self, name: str, mention: Mention) -> None:
        if self.matrix:
            nearest = get_close_matches(name, self.matrix.labels, n=1)
            hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
            reason = f"The location {quoted(name)} needs a row and a column of distances.{hint}"
        elif mention.prefix.startswith("reload"):
            reason = f"The location {quoted(name)} is not among the depots or the stops."
        else:
            p = mention.prefix
            reason = (
                f"The location {quoted(name)} has no coordinates. Fill in {p}lat and {p}lon, "
                f"or {p}x and {p}y, or add a distance matrix."
            )
        self.findings.fault(mention.place, reason)
