"""What a person can say about their tables, beside the tables themselves."""

from dataclasses import dataclass

from combiroute.formats.tables.parsing.numbers import DecimalMark


@dataclass(frozen=True)
class TableSettings:
    objective: str = "distance"
    distance_unit: str = "km"
    time_unit: str = "min"
    encoding: str | None = None
    decimal_mark: DecimalMark | None = None
