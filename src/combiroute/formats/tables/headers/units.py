"""The units that headers name, and the factors between them."""

import re

from combiroute.formats.tables.findings import CellError, quoted
from combiroute.formats.tables.parsing.columns import Kind, fold
from combiroute.formats.tables.settings import TableSettings
from combiroute.routing.model.network import KM_PER_UNIT


def _sizes(*units: tuple[float, str]) -> dict[str, float]:
    return {spelling: size for size, spellings in units for spelling in spellings.split()}


_MILE, _NAUTICAL_MILE, _POUND = KM_PER_UNIT["mi"], KM_PER_UNIT["nmi"], 0.45359237
_SIZES = {
    "time": _sizes(
        (1, "s sec secs second seconds"),
        (60, "min mins minute minutes"),
        (3600, "h hr hrs hour hours"),
    ),
    "distance": _sizes(
        (0.001, "m metre metres meter meters"),
        (1, "km kms kilometre kilometres kilometer kilometers"),
        (100, "100km 100_km"),
        (_MILE, "mi mile miles"),
        (_NAUTICAL_MILE, "nmi nm"),
    ),
    "speed": _sizes((1, "kph kmh kmph"), (_MILE, "mph"), (_NAUTICAL_MILE, "kn kt kts knots")),
    "weight": _sizes(
        (0.001, "g gram grams"),
        (1, "kg kgs kilo kilos kilogram kilograms"),
        (1000, "t tonne tonnes ton tons"),
        (_POUND, "lb lbs pound pounds"),
    ),
    "volume": _sizes(
        (1, "l ltr litre litres liter liters"),
        (100, "hl"),
        (1000, "m3 m^3 cbm"),
        (28.316846592, "ft3 cuft cft"),
    ),
}
_DIMENSIONS = {unit: dimension for dimension, sizes in _SIZES.items() for unit in sizes}
CLOCK_FORMATS = ("24h", "24_h", "24hr", "24-hour", "24_hour", "hhmm", "hh.mm")
_COLON_FORMATS = ("hh:mm", "h:mm", "hh:mm:ss", "12h", "am/pm")


def dimension_of(unit: str | None) -> str | None:
    return _DIMENSIONS.get(fold(unit or "").rstrip("."))


def ratio(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`, if they measure the same thing."""
    unit, target = fold(unit).rstrip("."), fold(target).rstrip(".")
    if unit == target:
        return 1
    sizes = _SIZES.get(_DIMENSIONS.get(target, ""), {})
    if unit not in sizes:
        return None
    if {unit, target} & {"ton", "tons"} and _POUND in (sizes[unit], sizes[target]):
        # Beside pounds, a ton is the short one.
        return 2000 if sizes[target] == _POUND else 1 / 2000
    return sizes[unit] / sizes[target]


def factor_for(unit: str | None, kind: Kind, settings: TableSettings) -> float:
    """What turns a column's numbers into the request's units. Raises `CellError`."""
    if unit is None:
        return 1
    distance, time = settings.distance_unit, settings.time_unit
    above, *below = re.split("_?/_?|(?:^|_)per_", fold(unit), maxsplit=1)
    match kind:
        case Kind.DISTANCE:
            expected, factor = distance, ratio(unit, distance)
        case Kind.DURATION | Kind.TIMES | Kind.PERIODS:
            is_format = fold(unit) in _COLON_FORMATS or (
                fold(unit) in CLOCK_FORMATS and kind is not Kind.DURATION
            )
            expected, factor = time, 1 if is_format else ratio("min" if unit == "m" else unit, time)
        case Kind.SPEED:
            expected, factor = f"{distance}/h", _speed(above, below, distance)
        case Kind.PER_DISTANCE | Kind.PER_TIME:
            target = distance if kind is Kind.PER_DISTANCE else time
            # A currency alone says nothing of the distance or the time.
            per = below[0] if below else above if dimension_of(above) else target
            expected, factor = f"money per {target}", ratio(target, per)
        case _:
            return 1
    if factor is None:
        raise CellError(
            f"The header says {quoted(unit)}, but the values would be read in {expected}. "
            "Set the units to match, or convert the values."
        )
    return factor


def _speed(above: str, below: list[str], distance: str) -> float | None:
    if not below:
        size = _SIZES["speed"].get(above)
        return size and size / KM_PER_UNIT[distance]
    length, hours = ratio(above, distance), ratio(below[0], "h")
    return length and hours and length / hours
