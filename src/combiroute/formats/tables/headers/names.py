"""The names under which people write each column.

A *firm* name settles a column's meaning. An *everyday* name is a guess, which holds only if no
firm name has that meaning and the cells fit it.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from combiroute.formats.tables.headers.units import dimension_of
from combiroute.formats.tables.headers.vocabulary import EVERYDAY, REWORDED, WITH_UNIT
from combiroute.formats.tables.parsing.columns import (
    COLUMNS,
    UNNAMED_COMMODITY,
    Heading,
    Kind,
    Role,
    fold,
)

_LONGEST_HEADER = 200
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon"}
_AMOUNT = re.compile(r"(delivery|pickup|pick[_-]up|capacity|amount)(?:[_-]+(.+))?")
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")

# In order of preference, for a table with no column called `id`.
ID_STAND_INS: Mapping[Role, tuple[str, ...]] = {
    Role.STOPS: ("stop_id", "stop", "name"),
    Role.VEHICLES: ("vehicle_id", "vehicle", "name"),
    Role.COMMODITIES: ("commodity", "name"),
}
# People's files use these fields' names for other things too, so they count as everyday names.
_NOT_FIRM = {
    Role.STOPS: re.compile(r"coordinates|lon_lat|window|.*_2|(setup|release)_time|kind|is_depot"),
    Role.VEHICLES: re.compile(
        r".*(coordinates|lon_lat|(travel|service)_time)|open|shift|(break|reload).*"
        r"|max_trip_distance|running_late"
    ),
}

_PATTERNS = {
    role: [(re.compile(field.replace("_", "")), field) for field in COLUMNS[role]]
    + [(re.compile(names), field) for field, names in EVERYDAY.get(role, ())]
    for role in COLUMNS
}


def split_unit(title: str) -> tuple[str, str | None]:
    with_unit = _UNIT.fullmatch(title.strip()) if len(title) < _LONGEST_HEADER else None
    return (with_unit[1], with_unit[2].strip()) if with_unit else (title, None)


def parse_heading(title: str) -> Heading:
    """The header as a firm name, which may not be that of any field."""
    name, unit = split_unit(title)
    if amount := _AMOUNT.fullmatch(fold(name)):
        commodity = amount[2] or fold(unit or UNNAMED_COMMODITY)
        return Heading(re.sub("[_-]", "", amount[1]), commodity, unit)
    words = re.split("[_-]+", fold(name))
    return Heading("_".join(_SYNONYMS.get(word, word) for word in words), None, unit)


def is_firm(field: str, role: Role) -> bool:
    return field in COLUMNS[role] and not (role in _NOT_FIRM and _NOT_FIRM[role].fullmatch(field))


def words_of(text: str) -> list[str]:
    """Whatever the case, the accents and the separators: "timeWindow_1" has three words."""
    plain = unicodedata.normalize("NFKD", re.sub(r"#(?! ?\d)", " no ", text[:_LONGEST_HEADER]))
    plain = "".join(character for character in plain if not unicodedata.combining(character))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", plain).lower()
    return re.findall(r"[^\W_]+", re.sub(r"\b(km|mi)[ _/]h\b", r"\1h", spaced.replace("_", " ")))


@lru_cache(maxsize=4096)
def _guesses(title: str, role: Role) -> tuple[tuple[int, Heading], ...]:
    name, unit = split_unit(title)
    words = words_of(name)
    words = REWORDED.get("".join(words), " ".join(words)).split()
    readings = [("".join(words), unit)]
    if len(words) > 1 and dimension_of(words[-1]):
        stem = words[:-2] if words[-2] == "in" else words[:-1]
        readings.append(("".join(stem), words[-1]))
    found = []
    for key, named_unit in readings:
        for rank, (pattern, field) in enumerate(_PATTERNS[role]):
            if pattern.fullmatch(key) and COLUMNS[role][field].kind is not Kind.AMOUNT:
                found.append((rank, Heading(field, None, named_unit)))
        whole = WITH_UNIT.get(dimension_of(named_unit) or "", {}).get(key)
        if role is Role.VEHICLES and whole:
            found.append((len(_PATTERNS[role]), Heading(whole, None, named_unit)))
    if role is Role.VEHICLES and re.fullmatch("(shift|work|working)?hours", "".join(words)):
        found.append((len(_PATTERNS[role]), Heading("max_duration", None, "h")))
    return tuple(found)


def guesses(title: str, role: Role) -> tuple[tuple[int, Heading], ...]:
    """What an everyday name may mean, each with its rank. Loads are matched elsewhere."""
    return _guesses(title, role) if len(title) < _LONGEST_HEADER else ()


def count_known(cells: Iterable[object]) -> int:
    """How much a row looks like a header. One everyday name alone may be a value, as "Depot" is."""
    titles = {cell for cell in cells if isinstance(cell, str) and cell[:1].isalpha()}
    headings = {title: parse_heading(title) for title in titles}
    firm = {title for title, heading in headings.items() if heading.field in _FIRM_NAMES}
    everyday = sum(any(guesses(title, role) for role in COLUMNS) for title in titles - firm)
    known = len({headings[title] for title in firm})
    return known + everyday if known + everyday > 1 else known


_FIRM_NAMES = {
    name
    for role, stand_ins in ID_STAND_INS.items()
    for name in (*stand_ins, *(field for field in COLUMNS[role] if is_firm(field, role)))
}
