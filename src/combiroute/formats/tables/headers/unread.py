"""Says which columns were not read, and sets those that look like constraints apart."""

import re
from difflib import get_close_matches

from combiroute.formats.tables.files.grid import Cell, Dated
from combiroute.formats.tables.findings import Findings, quoted
from combiroute.formats.tables.headers.fit import is_of_kind
from combiroute.formats.tables.headers.names import parse_heading, split_unit, words_of
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.cells import shown
from combiroute.formats.tables.parsing.columns import COLUMNS, WITH_METADATA, Kind, Role

# The last word of a header whose numbers only identify or describe something.
_LABEL = re.compile(
    r"\w*(phone|code|zip|address|name|notes?|comments?)\d?|id|no|nr|num|number|ref|reference|tel"
    r"|mobile|fax|plz|postal|house|street|floor|apartment|suite|index|invoice|account|contact|sku"
    r"|ean|plate|registration|vin|year|model|instructions|remarks?|description|price|value|city"
)
_RULE = re.compile(
    r"priority|urgent|windows?|slot|deadline|skills?|requires?|required|requirements?|capacity"
    r"|weight|volume|demand|max|shift|break|assigned|allowed|restrictions?|refrigerated|hazmat"
)
_STOP_RULE = re.compile("vehicles?|truck|driver|depot|time|hours")
_QUANTITY = re.compile(r"[<>~$€£]? ?\d[\d.,]* ?[^\W\d]{0,7}\d?")


def report_unread(sheet: Sheet, findings: Findings) -> None:
    fate = "only passed on as text" if sheet.role in WITH_METADATA else "left out"
    for index, title in sheet.unread.items():
        cells = sheet.sample(index)
        nearest = _nearest(title, sheet)
        hint = f' Did you mean "{nearest}"?' if nearest else ""
        remark = f" {sheet.remarks[index]}" if index in sheet.remarks else ""
        if cause := _constraint_in(title, cells, sheet.role, bool(nearest)):
            sheet.doubtful.add(index)
            choice = quoted(f"{title[:25]}=…")
            detail = (
                f"This {cause}, but the plan takes no account of it.{remark}{hint} "
                f"Give its meaning, or ignore it (--column {choice})."
            )
            findings.warn("constraint_ignored", sheet.place(index), detail)
        else:
            detail = f"This is not a column of the {sheet.role}, and was {fate}.{remark}{hint}"
            findings.warn("column_ignored", sheet.place(index), detail)


def _nearest(title: str, sheet: Sheet) -> str | None:
    free = [name for name in COLUMNS[sheet.role] if name not in sheet.fields and len(name) > 4]
    field = parse_heading(title).field[:50]
    nearest = get_close_matches(field, free, n=1, cutoff=0.8)
    return nearest[0] if nearest and nearest[0] != field else None


def _constraint_in(title: str, cells: list[Cell], role: Role, is_misspelt: bool) -> str | None:
    words = [word for word in words_of(split_unit(title)[0]) if not word.isdigit()] or [""]
    named = any(map(_RULE.fullmatch, words))
    # The vehicles' "Number" may say how many there are.
    may_count = role is Role.VEHICLES and words == ["number"]
    if not cells or (_LABEL.fullmatch(words[-1]) and not named and not may_count):
        return None
    if _mostly([_is_quantity(cell) for cell in cells]) and "date" not in words:
        return "holds numbers or times"
    if words[-1] in ("date", "day") or _mostly([isinstance(cell, Dated) for cell in cells]):
        return "holds several dates" if len({shown(cell) for cell in cells}) > 1 else None
    named |= role in WITH_METADATA and any(map(_STOP_RULE.fullmatch, words))
    return "looks like a rule" if named or is_misspelt else None


def _is_quantity(cell: Cell) -> bool:
    kinds = (Kind.TIMES, Kind.PERIODS)
    return bool(_QUANTITY.fullmatch(shown(cell))) or any(is_of_kind(cell, kind) for kind in kinds)


def _mostly(answers: list[bool]) -> bool:
    return 2 * sum(answers) >= len(answers)
