"""The syntax of an instance file: `KEY : value` lines, then sections of numbers.

vrplib splits the file. Its section parser is not used, since it drops the column of node numbers
unchecked, and cannot read a matrix whose rows are wrapped.
"""

import re

import numpy as np
from vrplib.parse.parse_utils import text2lines
from vrplib.parse.parse_vrplib import group_specifications_and_sections, parse_specification

from combiroute.formats.instances.text import InstanceError, read_number
from combiroute.routing.model.arrays import Floats
from combiroute.schemas.faults import quoted

_FREE_TEXT = re.compile(r"(NAME|COMMENT)\s*:\s*(.*)", re.IGNORECASE)


class Keywords:
    """Each entry is taken once, so that `unread` can show what the reader would have ignored."""

    def __init__(self, text: str, first_node: int = 1) -> None:
        self._first_node = first_node
        self.name: str | None = None
        self._values: dict[str, str] = {}
        self._sections: dict[str, list[str]] = {}
        lines = self._without_free_text(text2lines(text))
        try:
            specifications, sections = group_specifications_and_sections(lines)
        except (RuntimeError, ValueError):
            raise InstanceError(
                f"The line {quoted(_misplaced(lines))} is out of place. A VRPLIB file has "
                "KEY : value lines first, and then only sections."
            ) from None
        for key, value in map(parse_specification, specifications):
            self._values[self._new(key.upper())] = str(value)
        for title, *rows in sections:
            self._sections[self._new(title.strip(" \t:"))] = rows
        self.has_end = "EOF" in lines or "DEPOT_SECTION" in self

    def __contains__(self, key: str) -> bool:
        return key in self._values or key in self._sections

    def node_id(self, node: float) -> str:
        """Nodes count from 1 here, and keep the file's own numbers as their ids."""
        return str(int(node) - 1 + self._first_node)

    def unread(self) -> list[str]:
        return [*self._values, *self._sections]

    def discard(self, *keys: str) -> None:
        for key in keys:
            self._values.pop(key, None)
            self._sections.pop(key, None)

    def word(self, key: str) -> str:
        self._require(key)
        return self._values.pop(key)

    def number(self, key: str) -> float:
        return read_number(self.word(key), key)

    def count(self, key: str) -> int:
        number = self.number(key)
        if number < 1 or not number.is_integer():
            raise InstanceError(f"{key} must be a whole number, 1 or more.")
        return int(number)

    def stream(self, section: str) -> Floats:
        """All the section's numbers, however they are spread over lines."""
        self._require(section)
        rows = self._sections.pop(section)
        return np.fromiter(
            (read_number(word, section) for row in rows for word in row.split()), float
        )

    def table(self, section: str, rows: int, columns: int) -> Floats:
        """Rows that begin with their number, from 1. They come back in order, and without it."""
        self._require(section)
        lines = self._sections[section]
        if len(lines) != rows:
            raise InstanceError(f"{section} has {len(lines):,} rows, but needs {rows:,}.")
        if uneven := [line for line in lines if len(line.split()) != columns + 1]:
            raise InstanceError(f"{section} needs {columns + 1} numbers in {quoted(uneven[0])}.")
        numbers = self.stream(section).reshape(rows, columns + 1)
        numbers = numbers[np.argsort(numbers[:, 0])]
        if not np.array_equal(numbers[:, 0], np.arange(1, rows + 1)):
            raise InstanceError(f"The rows of {section} must be numbered from 1 to {rows:,}.")
        return numbers[:, 1:]

    def lists(self, section: str, rows: int) -> list[tuple[float, ...]] | None:
        """An optional section whose rows have any length. A row that is left out is empty."""
        if section not in self._sections:
            return None
        found: dict[float, tuple[float, ...]] = {}
        for line in self._sections.pop(section):
            row, *numbers = (read_number(word, section) for word in line.split())
            if row in found or not (row.is_integer() and 1 <= row <= rows):
                raise InstanceError(f"The rows of {section} must be numbered from 1 to {rows:,}.")
            found[row] = tuple(sorted(set(numbers)))
        return [found.get(row, ()) for row in range(1, rows + 1)]

    def each(self, key: str, rows: int) -> list[float] | None:
        """`KEY_SECTION` with a value a row, or else `KEY` for all rows alike, or neither."""
        if f"{key}_SECTION" in self:
            return list(self.table(f"{key}_SECTION", rows, 1)[:, 0].tolist())
        return [self.number(key)] * rows if key in self else None

    def _without_free_text(self, lines: list[str]) -> list[str]:
        """vrplib would end the file at any "EOF" in a name or a comment."""
        kept = []
        for line in lines:
            if not (match := _FREE_TEXT.fullmatch(line)):
                kept.append(line.upper())
            elif match[1].upper() == "NAME":
                self.name = match[2]
        return kept

    def _new(self, key: str) -> str:
        if key in self:
            raise InstanceError(f"{quoted(key)} appears twice.")
        return key

    def _require(self, key: str) -> None:
        if key not in self:
            raise InstanceError(f"The instance has no {key}.")


def _misplaced(lines: list[str]) -> str:
    in_sections = False
    for line in lines:
        if "_SECTION" in line:
            in_sections = True
        elif (":" in line) == in_sections:
            return line
    return ""
