"""Leads from a JSON pointer in the request back to the cell that it came from."""

import re
from dataclasses import dataclass, field

from combiroute.formats.tables.findings import Place
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.matrix import Matrix
from combiroute.formats.tables.parsing.table import Record, Table

_PAIRS = {"shift": ("shift_from", "shift_to"), "time_windows": ("window_from", "window_to")}
_AMOUNTS = ("delivery", "pickup", "capacity")


@dataclass(frozen=True)
class Mention:
    """The row that names a location, in columns that begin with `prefix`."""

    table: Table
    record: Record
    prefix: str = ""

    @property
    def place(self) -> Place:
        column = self.prefix.rstrip("_") or "location"
        named = column in self.record.values or self.prefix
        return self.table.locate(self.record, column if named else "id")

    def axis(self, name: str) -> Place:
        return self.table.locate(self.record, self.prefix + name)


@dataclass
class Origins:
    """Each list runs parallel to the request's list of the same name."""

    tables: dict[Role, Table]
    matrices: dict[Role, Matrix]
    locations: list[Mention | None] = field(default_factory=list)

    def locate(self, pointer: str) -> Place:
        parts = [p.replace("~1", "/").replace("~0", "~") for p in pointer.split("/")[1:]]
        match parts:
            case ["stops" | "vehicles" | "commodities" as name, *rest] if name in self.tables:
                return _in_table(self.tables[Role(name)], rest)
            case ["locations", index, *rest] if mention := self.locations[int(index)]:
                return mention.axis(rest[0]) if rest and rest[0] != "id" else mention.place
            case ["matrices", _, name, *rest] if name in self.matrices:
                return _in_matrix(self.matrices[Role(name)], [int(part) for part in rest])
        return Place()

    def reword(self, detail: str) -> str:
        """Replaces the pointers in a message, as in "is also the id of /stops/3"."""

        def row(pointer: re.Match[str]) -> str:
            place = self.locate(pointer[0])
            return f"row {place.row}" if place.row else pointer[0]

        return re.sub(r"(?<= )/(?:stops|vehicles|commodities)/\d+(?:/\w+)*", row, detail)


def _in_table(table: Table, path: list[str]) -> Place:
    if not path or int(path[0]) >= len(table.records):
        return table.place
    record = table.records[int(path[0])]
    match path[1:]:
        case [name, commodity] if name in _AMOUNTS:
            return table.locate(record, name, commodity)
        case ["costs", name]:
            return table.locate(record, f"cost_{name}")
        case ["shift", side] | ["time_windows", _, side]:
            return table.locate(record, _PAIRS[path[1]][int(side)])
        case [name, *_]:
            return table.locate(record, _PAIRS[name][1] if name in _PAIRS else name)
    return table.place.at(record.row)


def _in_matrix(matrix: Matrix, path: list[int]) -> Place:
    row = matrix.rows[path[0]] if path else None
    return matrix.place.at(row, matrix.labels[path[1]] if len(path) > 1 else None)
