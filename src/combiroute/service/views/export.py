"""A job's result as a file to download."""

from typing import Any

import orjson
from flask import Response
from marshmallow import Schema, fields, validate

from combiroute.formats.exports.plan_view import ExportError
from combiroute.formats.exports.writers import FORMATS, export
from combiroute.schemas.fields.values import about
from combiroute.service.http.blueprint import Blueprint, invalid_parameter
from combiroute.service.offload import offload

_ABOUT = about("`html` is a report to print. `geojson` needs latitude and longitude.")
FILE_RESPONSES: dict[Any, Any] = {
    200: {
        "description": "The file.",
        # A generated client reads every answer of a call as the first type that is listed.
        "content": {
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
            **{kind.media_type: {} for kind in FORMATS.values()},
        },
    }
}


class ExportSchema(Schema):
    format = fields.String(required=True, validate=validate.OneOf(FORMATS), metadata=_ABOUT)


class FormatSchema(Schema):
    format = fields.String(load_default="json", validate=validate.OneOf(["json", *FORMATS]))


def asked_format() -> str:
    """The `format` of a call that gives JSON by default.

    The OpenAPI document leaves it out, as generated clients would parse the file as JSON.
    """
    return str(Blueprint.ARGUMENTS_PARSER.parse(FormatSchema(), location="query")["format"])


def file_response(job_id: str, name: str, request: bytes, result: bytes) -> Response:
    try:
        body = offload(len(request) + len(result), _export, name, request, result)
    except ExportError as error:
        raise invalid_parameter("format", str(error)) from None
    response = Response(body, mimetype=FORMATS[name].media_type)
    response.headers.set("Content-Disposition", "attachment", filename=f"plan-{job_id}.{name}")
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


def _export(name: str, request: bytes, result: bytes) -> bytes:
    return export(name, orjson.loads(request), orjson.loads(result))
