"""Small tables for tests, as text or as workbooks."""

import io
from pathlib import Path

import pytest
from openpyxl import Workbook

from combiroute.formats.tables.findings import TableError
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.reader import read_tables
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload
from combiroute.schemas.limits import Limits

TABLES = Path(__file__).parents[1] / "cases" / "tables"
STOPS = (TABLES / "stops.csv").read_text("utf-8")
VEHICLES = (TABLES / "vehicles.csv").read_text("utf-8")
VAN = "id,start_x,start_y,speed,capacity_kg\nvan,0,0,60,5000\n"
EMPTY_VAN = "id,start_x,start_y,speed\nvan,0,0,60\n"


def read(stops, vehicles=None, limits=Limits(), **others):
    """Other keywords are further tables, by role, or settings."""
    if vehicles is None and "fleet" not in others:
        vehicles = VAN if "kg" in str(stops).lower() else EMPTY_VAN
    tables = {"stops": stops, "vehicles": vehicles}
    tables |= {role: others.pop(role) for role in Role if role in others}
    uploads = [
        Upload(f"{role}.csv", text if isinstance(text, bytes) else text.encode(), Role(role))
        for role, text in tables.items()
        if text is not None
    ]
    return read_tables(uploads, TableSettings(**others), limits)


def read_book(data, limits=Limits()):
    return read_tables([Upload("book.xlsx", data)], TableSettings(), limits)


def faults(reader, *arguments, **keywords):
    with pytest.raises(TableError) as caught:
        reader(*arguments, **keywords)
    return [fault.detail for fault in caught.value.faults]


def codes(conversion):
    return [warning.code for warning in conversion.warnings]


def book(**sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
