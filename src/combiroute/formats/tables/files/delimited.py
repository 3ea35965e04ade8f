"""Splits text into a grid, whichever separator it uses."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from combiroute.formats.tables.files.grid import Allowance, Cell, Grid, Row, clean
from combiroute.formats.tables.findings import Place, refusal
from combiroute.formats.tables.headers.names import count_known

# The comma loses a tie, since it also stands in numbers and names.
_DELIMITERS = "\t;,|"
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 1 << 18
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])"?[\t;,|]*(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"```\w*")
# Exports write ="007" to stop Excel from dropping the zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_delimited(text: str, place: Place, allowance: Allowance) -> Grid:
    declared = _DECLARED_DELIMITER.match(text)
    if declared:
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda d: _fit(text[:_SAMPLE_CHARACTERS], d))
    allowance.spend(place, 0, sum(map(text.count, (delimiter, "\n", "\r"))))
    rows: list[Row] = []
    number = 0
    try:
        for number, record in enumerate(_records(text, delimiter, strict=True), start=1):
            cells: list[Cell] = [_cell(field) for field in record] if any(record) else []
            if any(cells) and not _CODE_FENCE.fullmatch(record[0]):
                rows.append(Row(number, cells))
                allowance.spend(place, len(rows), 0)
    except csv.Error:
        reason = (
            "A quotation mark opens a value here and does not close it properly. "
            'Inside a quoted value, write a quotation mark twice ("").'
        )
        raise refusal(place.at(number + 1), reason) from None
    return Grid(place, rows, delimiter)


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _cell(field: str) -> str:
    text = clean(field)
    wrapped = text[:1] == "=" and _TEXT_FORMULA.fullmatch(text)
    return wrapped[1] if wrapped else text


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """The right separator reveals known column names or, in a matrix, rows of one width."""
    try:
        records = list(islice(_records(sample, delimiter, strict=False), _SAMPLE_ROWS))
    except csv.Error:
        return 0, 0
    widths = Counter(len(record) for record in records if len(record) > 1)
    return max(map(count_known, records), default=0), max(widths.values(), default=0)
