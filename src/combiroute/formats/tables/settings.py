"""What a person can say about their tables, beside the tables themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from combiroute.formats.tables.parsing.numbers import DecimalMark

TRAVEL = ("straight", "roads")


class PlainTimes(StrEnum):
    """What a time of day means that is written as a plain number."""

    ELAPSED = "elapsed"
    CLOCK = "clock"
    DAY_FRACTION = "day_fraction"


@dataclass(frozen=True)
class TableSettings:
    """Each entry of `column` is `[table:]HEADER=field`, and each of `fleet` is `column=value`."""

    objective: str = "distance"
    distance_unit: str = "km"
    time_unit: str = "min"
    encoding: str | None = None
    decimal_mark: DecimalMark | None = None
    plain_times: PlainTimes | None = None
    column: Sequence[str] = ()
    depot: str | None = None
    speed: float | None = None
    fleet: Sequence[str] = ()
    travel: str = "straight"
