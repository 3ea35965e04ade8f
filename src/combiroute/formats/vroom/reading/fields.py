"""Fields for VROOM's kinds of value."""

from array import array
from itertools import pairwise
from typing import Any

import numpy as np
from marshmallow import ValidationError

from combiroute.formats.vroom.model import LARGEST, Matrix, Window
from combiroute.schemas.faults import described
from combiroute.schemas.fields.structure import StrictSchema, expect, read_each
from combiroute.schemas.fields.values import Value

# As in our own requests. Plan mode makes none, and its work grows with the windows.
_MOST_WINDOWS = 100


class LenientSchema(StrictSchema):
    """Passes over unknown keys, as VROOM does. Real requests are full of them."""

    def read(self, raw: Any) -> Any:
        expect(raw, dict, "an object")
        return super().read({name: value for name, value in raw.items() if name in self.fields})


class _Field(Value):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__("", {}, **kwargs)


def _read_unsigned(value: Any, most: int = LARGEST) -> int:
    if type(value) is not int and not (type(value) is float and value.is_integer()):
        raise ValidationError(f"Must be a whole number, not {described(value)}.")
    if not 0 <= value <= most:
        raise ValidationError(f"Must be from 0 to {most:,}, not {described(value)}.")
    return int(value)


def _read_unsigneds(value: Any) -> tuple[int, ...]:
    expect(value, list, "a list")
    return tuple(read_each(enumerate(value), lambda _, item: _read_unsigned(item)).values())


class Unsigned(_Field):
    def __init__(self, most: int = LARGEST, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.most = most

    def read(self, value: Any) -> int:
        return _read_unsigned(value, self.most)


class Unsigneds(_Field):
    def read(self, value: Any) -> tuple[int, ...]:
        return _read_unsigneds(value)


class TimesPerType(_Field):
    def read(self, value: Any) -> dict[str, int]:
        expect(value, dict, "an object")
        if "" in value:
            raise ValidationError("A type must not be empty.")
        return read_each(value.items(), lambda _, time: _read_unsigned(time))


class Coordinates(_Field):
    def read(self, value: Any) -> tuple[float, float]:
        expect(value, list, "[lon, lat]")
        if len(value) < 2 or not {type(value[0]), type(value[1])} <= {int, float}:
            raise ValidationError("Must be two numbers: [lon, lat].")
        return float(value[0]), float(value[1])


class TimeWindow(_Field):
    def read(self, value: Any) -> Window:
        expect(value, list, "[start, end]")
        if len(value) < 2:
            raise ValidationError("Must be two times: [start, end].")
        start, end = _read_unsigneds(value[:2])
        if start > end:
            raise ValidationError(f"Ends at {end}, before its start at {start}.")
        return start, end


class TimeWindows(TimeWindow):
    def read(self, value: Any) -> Any:
        expect(value, list, "a list")
        if not value:
            raise ValidationError("Must not be empty. Leave it out if any time will do.")
        if len(value) > _MOST_WINDOWS:
            raise ValidationError(
                f"There are {len(value):,} windows; the limit is {_MOST_WINDOWS}."
            )
        read_one = super().read
        windows = sorted(read_each(enumerate(value), lambda _, item: read_one(item)).values())
        for before, after in pairwise(windows):
            if after[0] <= before[1]:
                raise ValidationError(f"{list(before)} and {list(after)} overlap or touch.")
        return tuple(windows)


class SquareMatrix(_Field):
    def read(self, value: Any) -> Matrix:
        expect(value, list, "a list of rows")
        if not value:
            raise ValidationError("Must not be empty.")
        rows = read_each(enumerate(value), lambda _, row: _read_row(row, len(value)))
        return np.array(list(rows.values()), np.uint32)


def _read_row(row: Any, size: int) -> Any:
    expect(row, list, "a list")
    if len(row) != size:
        raise ValidationError(f"Has {len(row):,} entries, but the matrix has {size:,} rows.")
    try:
        # Far faster than a check of each cell. It takes booleans as 0 and 1, though.
        cells = np.frombuffer(array("I", row), np.uint32)
    except (OverflowError, TypeError):
        return _read_unsigneds(row)
    suspects = map(row.__getitem__, np.flatnonzero(cells <= 1).tolist())
    return _read_unsigneds(row) if bool in map(type, suspects) else cells


class MatricesByProfile(_Field):
    def __init__(self, schema: StrictSchema) -> None:
        super().__init__()
        self.schema = schema

    def read(self, value: Any) -> Any:
        expect(value, dict, "an object")
        return read_each(value.items(), lambda _, entry: self.schema.read(entry))
