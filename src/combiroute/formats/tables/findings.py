"""What the reader has to say about its files, and where in them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from combiroute.routing.evaluation.result import Notice
from combiroute.schemas.faults import MAX_FAULTS


@dataclass(frozen=True)
class Place:
    """`row` counts as a spreadsheet does, from 1; `column` is the header as it was written."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def at(self, row: int | None, column: str | None = None) -> "Place":
        return Place(self.file, self.sheet, row, column)

    @property
    def name(self) -> str:
        parts = {"": self.file, "sheet ": self.sheet, "row ": self.row, "column ": self.column}
        return ", ".join(f"{label}{part}" for label, part in parts.items() if part)

    def describe(self, remark: str) -> str:
        return f"{self.name}: {remark}" if self.name else remark


@dataclass(frozen=True)
class TableFault:
    """`pointer` is the fault's place in the request, if the tables got as far as one."""

    place: Place
    reason: str
    pointer: str = ""

    @property
    def detail(self) -> str:
        where = self.place.name or self.pointer
        return f"{where}: {self.reason}" if where else self.reason

    @property
    def setting(self) -> str | None:
        """The setting that would mend it. A reason names its flag in brackets."""
        flag = re.search(r"\(--(column|depot|speed|fleet|plain-times)\b", self.reason)
        return flag and flag[1].replace("-", "_")


class TableError(ValueError):
    """`warnings` and `previews` are those that the reader had by then."""

    warnings: Sequence[Notice] = ()
    previews: Sequence[dict[str, Any]] = ()

    def __init__(self, faults: Iterable[TableFault]) -> None:
        # One cell may feed several fields of the request, and is at fault only once.
        distinct: dict[str, TableFault] = {}
        for fault in faults:
            distinct.setdefault(fault.detail, fault)
        self.faults = tuple(distinct.values())[:MAX_FAULTS]
        super().__init__("\n".join(fault.detail for fault in self.faults))


class TableTooLargeError(TableError):
    pass


class CellError(ValueError):
    """Raised by code that knows what is wrong with a value, but not where the value stands."""


def refusal(place: Place, reason: str) -> TableError:
    return TableError([TableFault(place, reason)])


@dataclass
class Findings:
    """Collects faults, so that a person can mend them all in one go."""

    faults: list[TableFault] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def fault(self, place: Place, reason: str) -> None:
        self.faults.append(TableFault(place, reason))
        if len(self.faults) >= MAX_FAULTS:
            self.raise_faults()

    def warn(self, code: str, place: Place, remark: str) -> None:
        self.warnings.append(Notice(code, place.describe(remark)))

    def raise_faults(self) -> None:
        if self.faults:
            raise TableError(self.faults)


def shortened(text: str, most: int = 40) -> str:
    visible = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:most])
    return visible + "…" * (len(text) > most)


def quoted(text: str) -> str:
    return f'"{shortened(text)}"'


def listing(names: Iterable[object], most: int = 8) -> str:
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
