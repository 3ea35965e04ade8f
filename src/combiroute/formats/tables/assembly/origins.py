"""Leads from a JSON pointer in the request back to the cell that it came from."""

import re
from dataclasses import dataclass, field
from typing import Any

from combiroute.formats.tables.findings import Place
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.parsing.matrix import Matrix
from combiroute.formats.tables.parsing.table import Record, Table

Json = dict[str, Any]

_PAIRS = {"shift": ("shift_from", "shift_to"), "time_windows": ("window_from", "window_to")}
_AMOUNTS = ("delivery", "pickup", "capacity", "amount")


@dataclass(frozen=True)
class Mention:
    """The row that gives a part of the request, in columns that begin with `prefix`."""

    table: Table
    record: Record
    prefix: str = ""

    @property
    def place(self) -> Place:
        """Where the row names a location."""
        column = self.prefix.rstrip("_") or "location"
        named = column in self.record.values or self.prefix
        return self.table.locate(self.record, column if named else "id")

    @property
    def row(self) -> Place:
        return self.table.place.at(self.record.row)

    def cell(self, name: str, commodity: str | None = None) -> Place:
        return self.table.locate(self.record, self.prefix + name, commodity)

    def get(self, name: str, default: Any = None) -> Any:
        return self.record.values.get(self.prefix + name, default)

    def pick(self, names: str) -> Json:
        """Those of the fields whose cells are filled."""
        return {name: value for name in names.split() if (value := self.get(name, [])) != []}


def mentions_in(table: Table | None) -> list[Mention]:
    return [Mention(table, record) for record in table.records] if table else []


@dataclass
class Origins:
    """`rows` is by pointer, such as /stops/3 or /vehicles/0/breaks/1."""

    tables: dict[Role, Table]
    matrices: dict[Role, Matrix]
    rows: dict[str, Mention] = field(default_factory=dict)

    def add(self, pointer: str, mentions: list[Mention]) -> None:
        self.rows |= {f"{pointer}/{index}": mention for index, mention in enumerate(mentions)}

    def locate(self, pointer: str) -> Place:
        parts = [p.replace("~1", "/").replace("~0", "~") for p in pointer.split("/")[1:]]
        for length in (4, 2):
            if mention := self.rows.get("/" + "/".join(parts[:length])):
                is_name = parts[0] == "locations" and parts[2:] in ([], ["id"])
                return mention.place if is_name else _in_row(mention, parts[length:])
        match parts:
            case ["matrices", _, name, *rest] if name in self.matrices:
                return _in_matrix(self.matrices[Role(name)], [int(part) for part in rest])
            case [name, *_] if name in self.tables:
                return self.tables[Role(name)].place
        return Place()

    def reword(self, detail: str) -> str:
        """Replaces the pointers in a message, as in "is also the id of /stops/3"."""

        def row(pointer: re.Match[str]) -> str:
            place = self.locate(pointer[0])
            if "depends on time" in detail and place.name:
                return place.name
            return f"row {place.row}" if place.row else pointer[0]

        return re.sub(r"(?<= )/(?:stops|vehicles|commodities|shipments)/\d+(?:/\w+)*", row, detail)


def _in_row(mention: Mention, path: list[str]) -> Place:
    match path:
        case [name, commodity] if name in _AMOUNTS:
            return mention.cell(name, commodity)
        case ["costs", name]:
            return mention.cell(f"cost_{name}")
        case ["reload", name, *_]:
            return mention.cell(f"reload_{name}")
        case ["shift", side] | ["time_windows", _, side]:
            return mention.cell(_PAIRS[path[0]][int(side)])
        case [name, *_]:
            return mention.cell(_PAIRS[name][1] if name in _PAIRS else name)
    return mention.row


def _in_matrix(matrix: Matrix, path: list[int]) -> Place:
    row = matrix.rows[path[0]] if path else None
    return matrix.place.at(row, matrix.labels[path[1]] if len(path) > 1 else None)
