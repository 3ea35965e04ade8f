"""Numbers written with either decimal mark, with or without marks between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable
from enum import StrEnum

from combiroute.formats.tables.files.grid import Cell
from combiroute.formats.tables.findings import CellError, quoted


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


def _pattern(decimal: str, grouped: str) -> re.Pattern[str]:
    plain = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{plain}|(?:{grouped})(?:[{decimal}]\d+)?)", re.ASCII)


_PATTERNS = {
    # The second way of grouping is India's: 12,34,567.
    DecimalMark.POINT: _pattern(".", r"[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}"),
    DecimalMark.COMMA: _pattern(",", r"[1-9]\d{0,2}(?:[. ']\d{3})+"),
}
_SIGNS = {DecimalMark.POINT: (".", ","), DecimalMark.COMMA: (",", ".")}
# Nearly every number is this plain, and a matrix has millions of them.
_PLAIN = {
    None: re.compile(r"[0-9]{1,15}"),
    DecimalMark.POINT: re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?"),
    DecimalMark.COMMA: re.compile(r"-?[0-9]{1,15}(?:,[0-9]+)?"),
}
_TO_PYTHON = {
    DecimalMark.POINT: str.maketrans("", "", ", '"),
    DecimalMark.COMMA: str.maketrans(",", ".", ". '"),
}
# Not all of NFKC, which would read the footnote in 12¹ as 121.
_TYPOGRAPHY = str.maketrans("\u2212\u2019\xa0\u202f\u2009", "-'   ") | {
    code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F)
}


def plain_characters(text: str) -> str:
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def readings(text: str, *, grouped: bool = True) -> dict[DecimalMark, float]:
    """The value under each decimal mark that makes sense of the text.

    Degrees never reach a thousand, so they are read with `grouped` off.
    """
    text = plain_characters(text)
    marks: Iterable[DecimalMark] = DecimalMark
    if not grouped:
        marks = [mark for mark in marks if len(text.translate(_TO_PYTHON[mark])) == len(text)]
    return {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark in marks
        if _PATTERNS[mark].fullmatch(text)
    }


def marks_shown(cells: Iterable[Cell], *, grouped: bool = True) -> set[DecimalMark]:
    """The decimal marks that these cells are certain to use."""
    parts = [part for cell in cells if isinstance(cell, str) for part in cell.split("|")]

    def is_shown(mark: DecimalMark, decimal: str, thousands: str) -> bool:
        telling = (part for part in parts if decimal in part or part.count(thousands) > 1)
        return any(readings(part, grouped=grouped).keys() == {mark} for part in telling)

    return {mark for mark, signs in _SIGNS.items() if is_shown(mark, *signs)}


def settle(*evidence: set[DecimalMark]) -> DecimalMark | None:
    """The mark shown by the first source that shows any, unless it shows both."""
    marks = next((marks for marks in evidence if marks), set())
    return next(iter(marks)) if len(marks) == 1 else None


def delimiter_hint(delimiter: str | None, cells: Iterable[Cell]) -> set[DecimalMark]:
    """Commas between the fields suggest decimal points, unless the numbers hold commas too."""
    if delimiter != "," or any(isinstance(cell, str) and "," in cell for cell in cells):
        return set()
    return {DecimalMark.POINT}


def parse_number(text: str, mark: DecimalMark | None, *, grouped: bool = True) -> float:
    if _PLAIN[mark].fullmatch(text):
        return tidy(float(text.replace(",", ".")))
    options = readings(text, grouped=grouped)
    values = set(options.values())
    if not values or not all(map(math.isfinite, values)):
        raise CellError(f"{quoted(text)} is not a number. Write the figure alone, with no unit.")
    if len(values) == 1:
        return tidy(values.pop())
    if mark is None:
        low, high = sorted(values)
        raise CellError(
            f"{quoted(text)} could mean {high:g} or {low:g}, and the rest of the file does not "
            "settle it. Write it without a thousands mark, or give the decimal mark."
        )
    return tidy(options[mark])


def tidy(value: float) -> float:
    """12.0 becomes 12, so that the request is the same however the number was written."""
    return int(value) if value == int(value) and abs(value) < 2**53 else value
