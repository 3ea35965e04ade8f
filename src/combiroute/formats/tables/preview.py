"""Shows a person how their tables were understood, and what else a column could mean."""

from typing import Any

from combiroute.formats.tables.headers.sheet import Sheet
from combiroute.formats.tables.parsing.cells import shown
from combiroute.formats.tables.parsing.columns import (
    COLUMNS,
    IGNORE,
    METADATA,
    WITH_METADATA,
    Field,
    Kind,
    Role,
)

_ROWS, _LONGEST_CELL, _LONGEST_HEADER = 5, 100, 300
_UNREAD = {
    METADATA: Field(Kind.TEXT, "Text for the manifest"),
    IGNORE: Field(Kind.TEXT, "Leave out"),
}


def preview_of(sheet: Sheet) -> dict[str, Any]:
    return {
        "role": sheet.role.value,
        "file": sheet.grid.place.file,
        "sheet": sheet.grid.place.sheet,
        "row_count": len(sheet.body),
        "columns": [_column(sheet, index) for index in sheet.titles],
        "rows": [
            [shown(row.cell(index))[:_LONGEST_CELL] for index in sheet.titles]
            for row in sheet.body[:_ROWS]
        ],
    }


def list_meanings() -> dict[str, list[dict[str, Any]]]:
    return {
        role.value: [
            {"field": name, "label": field.label, "amount": field.kind is Kind.AMOUNT}
            for name, field in {**fields, **_unread_meanings(role)}.items()
        ]
        for role, fields in COLUMNS.items()
    }


def _unread_meanings(role: Role) -> dict[str, Field]:
    return _UNREAD if role in WITH_METADATA else {IGNORE: _UNREAD[IGNORE]}


def _column(sheet: Sheet, index: int) -> dict[str, Any]:
    column = sheet.columns.get(index)
    unread = sheet.set_aside.get(index, METADATA) if sheet.role in WITH_METADATA else IGNORE
    return {
        "header": sheet.titles[index][:_LONGEST_HEADER],
        "meaning": column.heading.field if column else unread,
        "commodity": column.heading.commodity if column else None,
        "doubtful": index in sheet.doubtful,
    }
