"""What the person says that a column means, as in `--column "Kunde=id"`."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from combiroute.formats.tables.findings import Findings, Place, quoted, refusal
from combiroute.formats.tables.headers.measures import load_heading
from combiroute.formats.tables.headers.names import guesses, parse_heading, split_unit
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.columns import (
    COLUMNS,
    IGNORE,
    METADATA,
    UNNAMED_COMMODITY,
    Heading,
    Kind,
    Role,
    fold,
)


class Choice(NamedTuple):
    """Without a `role` it holds in each table that has both the header and the field."""

    role: Role | None
    header: str
    meaning: str

    def fits(self, title: str, role: Role) -> bool:
        named = self.role in (None, role) and fold(title) == fold(self.header)
        return named and (self.meaning in (IGNORE, METADATA) or bool(_heading(self.meaning, role)))


def read_choices(entries: Iterable[str]) -> list[Choice]:
    choices = []
    for entry in entries:
        header, _, meaning = (part.strip() for part in entry.rpartition("="))
        table, _, rest = header.partition(":")
        role = Role(table) if table in COLUMNS and rest else None
        choice = Choice(role, rest if role else header, meaning.lower())
        if not header or not meaning:
            raise refusal(Place(), f"Write {quoted(entry)} as HEADER=field (--column).")
        roles = [role] if role else list(COLUMNS)
        if not any(choice.fits(choice.header, each) for each in roles):
            known = [IGNORE, METADATA, *(name for each in roles for name in COLUMNS[each])]
            nearest = get_close_matches(meaning[:50].lower(), known, n=1, cutoff=0)[0]
            reason = f'{quoted(meaning)} is no field (--column). Did you mean "{nearest}"?'
            raise refusal(Place(), reason)
        choices.append(choice)
    return choices


def apply_choices(sheet: Sheet, choices: Sequence[Choice]) -> None:
    for index, title in sheet.titles.items():
        choice = next((c for c in reversed(choices) if c.fits(title, sheet.role)), None)
        if choice and (heading := _heading(choice.meaning, sheet.role)):
            sheet.take(index, _with_details(heading, title, sheet))
            sheet.chosen.add(index)
        elif choice:
            sheet.set_aside[index] = choice.meaning


def warn_of_unused_choices(
    choices: Sequence[Choice], sheets: Iterable[Sheet], findings: Findings
) -> None:
    titles = [(title, sheet.role) for sheet in sheets for title in sheet.titles.values()]
    for choice in choices:
        if not any(choice.fits(title, role) for title, role in titles):
            remark = f"No table has a column {quoted(choice.header)} that can be {choice.meaning}."
            findings.warn("unused_choice", Place(), remark)


def _heading(meaning: str, role: Role) -> Heading | None:
    if (heading := parse_heading(meaning)).field in COLUMNS[role]:
        return heading
    return next((guess for _, guess in guesses(meaning, role)), load_heading(meaning, role))


def _with_details(heading: Heading, title: str, sheet: Sheet) -> Heading:
    """The header still gives the unit and the commodity, where the choice names none."""
    name, unit = split_unit(title)
    own = [guess for _, guess in guesses(title, sheet.role) if guess.field == heading.field]
    unit = heading.unit or (own[0].unit if own else unit)
    commodity = heading.commodity
    if COLUMNS[sheet.role][heading.field].kind is Kind.AMOUNT and commodity == UNNAMED_COMMODITY:
        load = load_heading(title, sheet.role)
        unit = unit or (load and load.unit)
        commodity = parse_heading(title).commodity or (load and load.commodity)
        commodity = commodity or fold(unit or UNNAMED_COMMODITY)
        if any(c.heading[:2] == (heading.field, commodity) for c in sheet.columns.values()):
            commodity = fold(name)
    return Heading(heading.field, commodity, unit)
