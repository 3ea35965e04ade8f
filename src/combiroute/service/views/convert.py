"""Turning uploaded spreadsheets into a request."""

from dataclasses import asdict
from io import BytesIO
from typing import Any

import orjson
from flask import Response, abort, request
from marshmallow import ValidationError
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from combiroute.formats.tables.findings import TableError, TableTooLargeError, shortened
from combiroute.formats.tables.parsing.columns import Role
from combiroute.formats.tables.preview import list_meanings
from combiroute.formats.tables.reader import Conversion, read_tables
from combiroute.formats.tables.settings import TableSettings
from combiroute.formats.tables.uploads import Upload
from combiroute.schemas.faults import InvalidInputError, unknown
from combiroute.schemas.limits import Limits
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint, invalid_parameter
from combiroute.service.http.bodies import read_body
from combiroute.service.http.errors import problem, problems
from combiroute.service.http.responses import json_response
from combiroute.service.offload import offload
from combiroute.service.views.convert_schemas import (
    ConversionSchema,
    SettingsSchema,
    TablesFormSchema,
)

_MULTIPART = "multipart/form-data"
_MOST_PARTS = 256
# About how many times its size a workbook unpacks to.
_PACKING = 10
_REPEATABLE = ("column", "fleet")
_LONGEST_FILE_NAME = 120
_FILE_FIELDS = {"files": None} | {role.value: role for role in Role}

blueprint = Blueprint("tables", __name__, description="Reads spreadsheets.")


@blueprint.route("/v1/convert", methods=["POST"])
@blueprint.doc(
    operationId="convertTables",
    requestBody={"required": True, "content": {_MULTIPART: {"schema": TablesFormSchema}}},
    responses=problems(400, 413, 415, 422),
)
@blueprint.response(200, ConversionSchema)
def convert_tables() -> Response:
    """Turn CSV files or a workbook into a request

    Send `problem` on to `POST /v1/jobs`. A 422 gives each fault's file, row and column, and the
    `setting` that would mend it. It has `warnings`, `tables` and `meanings` too.
    """
    fields, files = _read_form()
    settings, uploads = _settings(fields, files), _uploads(files)
    size = sum(len(each.data) * (_PACKING if each.data[:2] == b"PK" else 1) for each in uploads)
    try:
        return json_response(offload(size, _convert, uploads, settings, service().limits))
    except TableTooLargeError as error:
        abort(413, str(error))
    except TableError as error:
        return _refusal(error)


def _convert(uploads: list[Upload], settings: TableSettings, limits: Limits) -> bytes:
    conversion = read_tables(uploads, settings, limits)
    return orjson.dumps({"problem": conversion.request} | _reading(conversion))


def _reading(outcome: Conversion | TableError) -> dict[str, Any]:
    warnings = [asdict(warning) for warning in outcome.warnings]
    return {"warnings": warnings, "tables": outcome.previews, "meanings": list_meanings()}


def _read_form() -> tuple[MultiDict[str, str], MultiDict[str, FileStorage]]:
    if request.mimetype != _MULTIPART:
        abort(415, f"Send the files as {_MULTIPART}.")
    body = read_body()
    parser = FormDataParser(lambda *_, **__: BytesIO(), max_form_parts=_MOST_PARTS, silent=False)
    try:
        _, fields, files = parser.parse(
            BytesIO(body), _MULTIPART, len(body), request.mimetype_params
        )
    except RequestEntityTooLarge:
        abort(413, f"The form is past the limit of {_MOST_PARTS} parts.")
    except (ValueError, LookupError):
        abort(400, f"The body is not valid {_MULTIPART}.")
    return fields, files


def _settings(fields: MultiDict[str, str], files: MultiDict[str, FileStorage]) -> TableSettings:
    schema = SettingsSchema()
    known = [*schema.fields, *_FILE_FIELDS]
    for name in (*fields, *files):
        if name not in known:
            raise InvalidInputError([unknown("field", name, known, (name,)).as_fault()])
        if name in _FILE_FIELDS and any(fields.getlist(name)):
            raise invalid_parameter(name, f"Must be a file, as in curl -F {name}=@FILE.")
        repeats = len(fields.getlist(name)) > 1 and name not in _REPEATABLE
        if name in schema.fields and (name in files or repeats):
            raise invalid_parameter(name, "Must be given once, as text.")
    # An HTML form sends the fields that were left empty too.
    given: dict[str, Any] = {name: text for name, text in fields.items() if text}
    given |= {name: list(filter(None, fields.getlist(name))) for name in _REPEATABLE}
    try:
        return TableSettings(**schema.load(given))
    except ValidationError as error:
        name, messages = next(iter(error.messages_dict.items()))
        raise invalid_parameter(name, messages[0]) from None


def _uploads(files: MultiDict[str, FileStorage]) -> list[Upload]:
    uploads = []
    for field, file in files.items(multi=True):
        data = file.read()
        if data or file.filename:
            name = shortened(file.filename or field, _LONGEST_FILE_NAME)
            uploads.append(Upload(name, data, _FILE_FIELDS[field]))
    return uploads


def _refusal(error: TableError) -> Response:
    errors: list[dict[str, Any]] = [
        {"pointer": fault.pointer, "detail": fault.detail, "reason": fault.reason}
        | {part: value for part, value in asdict(fault.place).items() if value}
        | ({"setting": fault.setting} if fault.setting else {})
        for fault in error.faults
    ]
    more = " More faults are listed in errors." if len(errors) > 1 else ""
    return problem(422, error.faults[0].detail + more, errors=errors, **_reading(error))
