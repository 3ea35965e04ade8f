"""What a column of loads or capacities measures, going by the words of its header."""

import re
from typing import NamedTuple

from combiroute.formats.tables.headers.names import split_unit, words_of
from combiroute.formats.tables.headers.units import dimension_of
from combiroute.formats.tables.parsing.columns import UNNAMED_COMMODITY, Heading, Role, fold


def _any_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_DIMENSIONS = {
    **dict.fromkeys(_any_of("weight wt mass payload"), "weight"),
    **dict.fromkeys(_any_of("volume vol cube"), "volume"),
    **dict.fromkeys(_any_of("quantity quantities qty units pieces pcs items"), "count"),
}
_LOADS = _any_of("demand demands load loads size")
_CAPACITIES = _any_of("capacity capacities cap max maximum limit")
_PICKUPS = _any_of("pickup pickups collect collection collections return returns backhaul")
_PACKAGING = _any_of(
    "pallets boxes parcels packages cases crates cartons bags bins bottles cages totes passengers "
    "seats"
)
_FILLERS = _any_of(
    "total gross order customer vehicle truck cargo delivery deliver amount number num no n of in "
    "to count"
)
_NOT_CARGO = _any_of(
    "address at charge city code comment comments contact cost country date day deadline duration "
    "earliest email end fee floor from fuel battery id instructions lat latest latitude lng "
    "location lon long longitude method name no note notes nr number per phone postcode price "
    "priority ref reference seq sequence slot start state status street time to type unit until "
    "value window x y zip zipcode zone"
)
_STEMS = _DIMENSIONS.keys() | _LOADS | _CAPACITIES | {"total", "pickup", "delivery"}
_SAME_THING = {"seat": "passenger", "pax": "passenger", "person": "passenger"}
_FIELDS = {
    Role.STOPS: "delivery",
    Role.SHIPMENTS: "amount",
    Role.VEHICLES: "capacity",
    Role.LAYOUTS: "capacity",
}


class Measure(NamedTuple):
    """In "Frozen weight (kg)" these are `frozen`, `weight` and `kg`."""

    goods: str
    dimension: str | None
    unit: str | None

    @property
    def is_bare(self) -> bool:
        return not self.goods and self.dimension is None

    def matches(self, other: "Measure") -> bool:
        named_goods = self.goods and not (self.dimension and other.dimension)
        return self.goods == other.goods and bool(self.dimension == other.dimension or named_goods)


def measure_of(heading: Heading) -> Measure:
    words = _words(f"{heading.commodity} {heading.unit or ''}")
    units = [word for word in words if dimension_of(word) in ("weight", "volume")]
    dimensions = [*map(dimension_of, units), *filter(None, map(_DIMENSIONS.get, words))]
    common = {*units, *_DIMENSIONS, *_LOADS, *_CAPACITIES, *_PICKUPS, *_FILLERS}
    goods = (re.sub("(?<=x)es$|s$", "", word) for word in words if word not in common)
    return Measure(
        " ".join(dict.fromkeys(_SAME_THING.get(word, word) for word in goods)),
        next(iter(dimensions), None),
        next(reversed(units), None),
    )


def is_cargo(name: str) -> bool:
    """False for the second halves of "Delivery postcode" and "Pickup window start"."""
    words = _words(name)
    counted = words[:1] in (["no"], ["number"]) and len(words) > 1
    return not _NOT_CARGO.intersection(words[counted:])


def is_plain_weight(title: str) -> bool:
    words = set(_words(title))
    return "weight" in words and not words & {*_CAPACITIES, *_LOADS, "cargo"}


def load_heading(title: str, role: Role, *, any_name: bool = False) -> Heading | None:
    """An everyday name as a load or a capacity. With `any_name`, "Milk" is a load of milk."""
    name, unit = split_unit(title)
    words, field = _words(name), _FIELDS.get(role)
    if not field or not is_cargo(name) or (field != "capacity" and _CAPACITIES & set(words)):
        return None
    known = {*_DIMENSIONS, *_LOADS, *_PACKAGING, *_PICKUPS, "capacity", "capacities", "cap"}
    units = [word for word in words if len(word) > 1 and dimension_of(word) in ("weight", "volume")]
    if not (any_name or units or known.intersection(words)):
        return None
    if role is Role.STOPS and _PICKUPS.intersection(words):
        field = "pickup"
    kept = [word for word in words if word not in _LOADS | _CAPACITIES | _PICKUPS | _FILLERS]
    if len(kept) > 1 and dimension_of(kept[-1]) and not unit:
        unit = kept.pop()
    return Heading(field, "_".join(kept) or fold(unit or UNNAMED_COMMODITY), unit)


def _words(text: str) -> list[str]:
    """Also parts the likes of "weightkg", and joins "pick up" and "cubic metres"."""
    joined = re.sub(r"\bcubic (m|metres?|meters?)\b|\bm 3\b", "m3", " ".join(words_of(text)))
    joined = re.sub(r"\b(cubic|cu) (feet|ft)\b", "ft3", joined.replace("pick up", "pickup"))
    return [part for word in joined.split() for part in _parted(word)]


def _parted(word: str) -> list[str]:
    for cut in range(3, len(word) - 1):
        stem, rest = word[:cut], word[cut:]
        if stem in _STEMS and (rest in _STEMS or dimension_of(rest)):
            return [stem, rest]
    return [word]
