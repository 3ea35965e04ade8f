"""Decides what a table's plain times mean, and on which day dated ones begin."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from combiroute.formats.tables.files.grid import Cell, Row
from combiroute.formats.tables.findings import Findings, Place, quoted
from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.headers.units import CLOCK_FORMATS, dimension_of
from combiroute.formats.tables.parsing.cells import any_number, has_leading_zero, shown, split
from combiroute.formats.tables.parsing.columns import Column, Kind, fold
from combiroute.formats.tables.parsing.times import (
    is_clock,
    parse_periods,
    parse_plain_clock,
    serial_moment,
)
from combiroute.formats.tables.settings import PlainTimes, TableSettings

_MINUTES_A_DAY = 1440


def times_in(column: Column, rows: Iterable[Row]) -> Iterator[Cell]:
    for cell in (row.cell(column.index) for row in rows):
        if column.kind is Kind.PERIODS:
            yield from (end for period in parse_periods(cell) or () for end in period)
        else:
            yield from split(cell)


def plain_time_styles(
    sheet: Sheet, settings: TableSettings, is_geographic: bool, findings: Findings
) -> dict[int, PlainTimes | None]:
    """By column index. A unit in the header comes first, then the setting, then the values."""
    styles = {c.index: _stated_style(c) for c in sheet.of_kind(Kind.TIMES, Kind.PERIODS)}
    open_ = [sheet.columns[index] for index, style in styles.items() if style is None]
    style = settings.plain_times
    if style is None and (texts := [text for c in open_ for text in _plain(c, sheet)]):
        is_new = is_geographic and all(column.is_guess for column in open_)
        style = _evident_style(texts, settings.time_unit, is_new)
        place = sheet.place(next(column for column in open_ if _plain(column, sheet)).index)
        # Among clock times, plain numbers get a warning of their own.
        if style or not any(is_clock(time) for c in open_ for time in times_in(c, sheet.body)):
            _warn(style, texts, settings.time_unit, place, findings)
    styles |= {column.index: style for column in open_}
    for column in (c for c in sheet.of_kind(Kind.DURATION) if not dimension_of(c.heading.unit)):
        texts = _plain(column, sheet)
        if style is PlainTimes.DAY_FRACTION and max(_values(texts), default=1) < 1:
            styles[column.index] = style
        elif not settings.plain_times and settings.time_unit != "h" and _are_fractions(texts):
            _warn(None, texts, settings.time_unit, sheet.place(column.index), findings)
    return styles


def first_midnight(moments: list[datetime], findings: Findings) -> datetime | None:
    """Time 0, in the zone of the first time that names one."""
    if not moments:
        return None
    zone = next((moment.tzinfo for moment in moments if moment.tzinfo), None)
    if not all(moment.tzinfo for moment in moments):
        remark = f"Dates and times that name no time zone are shown as {zone or UTC}."
        findings.warn("time_zone_assumed", Place(), remark)
    first = min(moment.replace(tzinfo=moment.tzinfo or zone or UTC) for moment in moments)
    return first.astimezone(zone or UTC).replace(hour=0, minute=0, second=0, microsecond=0)


def _stated_style(column: Column) -> PlainTimes | None:
    if fold(column.heading.unit or "") in CLOCK_FORMATS:
        return PlainTimes.CLOCK
    return PlainTimes.ELAPSED if dimension_of(column.heading.unit) else None


def _plain(column: Column, sheet: Sheet) -> list[str]:
    """Zero is midnight however it is read."""
    return [shown(cell) for cell in times_in(column, sheet.body) if any_number(cell)]


def _values(texts: list[str]) -> list[float]:
    return [any_number(text) or 0 for text in texts]


def _evident_style(texts: list[str], unit: str, is_new: bool) -> PlainTimes | None:
    """Time since midnight is the documented reading, so only a plain sign overrules it.

    `is_new` says that the columns have everyday names, which promise no such reading.
    """
    values = _values(texts)
    if all(map(parse_plain_clock, texts)):
        dotted = [re.fullmatch(r"[1-9]\d?[.,]([0-5][05])", text) for text in texts]
        minutes = {match[1] for match in dotted if match}
        # 8.25 and 8.50 are as likely to be decimals.
        has_minutes = all(dotted) and unit != "h" and minutes - {"00", "25", "50"}
        hours = is_new and all(value in range(25) for value in values)
        if has_minutes or hours or any(map(has_leading_zero, texts)):
            return PlainTimes.CLOCK
    dates = all(map(serial_moment, values)) and not all(value.is_integer() for value in values)
    if (unit != "h" and _are_fractions(texts)) or (unit != "s" and dates):
        return PlainTimes.DAY_FRACTION
    return None


def _are_fractions(texts: list[str]) -> bool:
    """Long decimals that come to whole minutes of one day or two."""
    minutes = [value * _MINUTES_A_DAY for value in _values(texts)]
    whole = all(0 < m < 2 * _MINUTES_A_DAY and abs(m - round(m)) < 0.08 for m in minutes)
    return whole and any(re.search(r"[.,]\d{4}", text) for text in texts)


def _warn(
    style: PlainTimes | None, texts: list[str], unit: str, place: Place, findings: Findings
) -> None:
    values, example = _values(texts), quoted(texts[0])
    if style is not None:
        reading = "clock times" if style is PlainTimes.CLOCK else "Excel's day fractions"
        remark = (
            f"Times such as {example} were read as {reading}. If they count {unit} from "
            "midnight, say so (--plain-times elapsed)."
        )
        findings.warn("times_converted", place, remark)
        return
    hours = max(values) <= 24
    if max(values) < 2 and min(values) < 1 and unit != "h":
        look, mend = "Excel's day fractions, where 0.5 is 12:00", "--plain-times day_fraction"
    elif all(map(parse_plain_clock, texts)) and (min(values) >= 100 or (hours and unit != "h")):
        look, mend = "hours of the day" if hours else "clock times", "--plain-times clock"
    elif hours and unit != "h":
        look, mend = "hours of the day", "--time-unit h"
    elif unit != "s" and 6 * 3600 <= max(values) <= 86_400:
        look, mend = "seconds", "--time-unit s"
    else:
        return
    remark = (
        f"{example} was read as {values[0]:g} {unit}, but these values look like {look}. "
        f"Say which they are ({mend}, or --plain-times elapsed)."
    )
    findings.warn("doubtful_times", place, remark)
