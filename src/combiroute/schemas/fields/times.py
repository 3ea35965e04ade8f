"""Fields for instants, time windows and shifts."""

from datetime import datetime
from math import inf
from typing import Any

from marshmallow import ValidationError

from combiroute.schemas.faults import Finding, described
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Items, expect, read_each, refusal
from combiroute.schemas.fields.values import Value, about, read_number
from combiroute.schemas.instants import parse_instant, time_of

_EXAMPLE = "2030-05-17T08:30:00+02:00"
_MAX_WINDOWS = 100


def _read_instant(value: Any, expected: str) -> datetime:
    if isinstance(value, str) and (instant := parse_instant(value)):
        return instant
    raise ValidationError(f"Must be {expected}, such as {_EXAMPLE}, not {described(value)}.")


class Instant(Value):
    def __init__(self, description: str) -> None:
        super().__init__(description, {"type": "string", "format": "date-time"}, allow_none=True)

    def read(self, value: Any) -> datetime:
        return _read_instant(value, "an RFC 3339 time with its offset")


class Period(Value):
    """`[from, to]`. A `from` before `start_time` is loaded as a negative time."""

    def __init__(self, description: str = "", *, open_ended: bool = False, **kwargs: Any) -> None:
        kinds = ["number", "string", *(["null"] if open_ended else [])]
        time = {"type": kinds, "minimum": 0, "format": "date-time"}
        schema = {"type": "array", "items": time, "minItems": 2, "maxItems": 2}
        super().__init__(description, schema, **kwargs)
        self.open_ended = open_ended

    def read(self, value: Any) -> tuple[float, float]:
        expect(value, list, "a pair [from, to]")
        if len(value) != 2:
            raise ValidationError(f"Must be a pair [from, to], not a list of {len(value):,}.")
        opens, closes = read_each(enumerate(value), self._read_end).values()
        if closes < opens:
            raise ValidationError("Ends before it begins.")
        if closes < 0:
            raise refusal([Finding((1,), "Is before start_time, which is time 0.")])
        return opens, closes

    def _read_end(self, position: int, value: Any) -> float:
        if value is None and position == 1 and self.open_ended:
            return inf
        return _read_time(value, stand_in=inf if position else 0.0)


class Time(Value):
    """A time before `start_time` is loaded as 0."""

    def __init__(self, description: str) -> None:
        schema = {"type": ["number", "string"], "minimum": 0, "format": "date-time"}
        super().__init__(description, schema, allow_none=True)

    def read(self, value: Any) -> float:
        return max(_read_time(value, stand_in=0.0), 0.0)


class Windows(Items):
    """A window that opened before `start_time` opens at 0."""

    def __init__(self, description: str) -> None:
        super().__init__(Period(), "time windows", lambda _: _MAX_WINDOWS, allow_none=True)
        self.metadata = about(description)

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return tuple([(max(opens, 0.0), closes) for opens, closes in super()._deserialize(value)])


def _read_time(value: Any, stand_in: float) -> float:
    if not isinstance(value, str):
        return read_number(value)
    instant = _read_instant(value, "a number or an RFC 3339 time with its offset")
    within = scope.current.get()
    if within.start_time is not None:
        return time_of(instant, within.start_time, within.units)
    if within.states_start_time:
        return stand_in  # `start_time` is at fault, and is reported there.
    raise ValidationError("An RFC 3339 time needs the request's start_time.")
