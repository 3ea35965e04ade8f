"""A job's result as a file to download."""

from typing import Any

import orjson
from flask import Response
from marshmallow import Schema, fields, validate

from combiroute.formats.exports.plan_view import ExportError
from combiroute.formats.exports.writers import FORMATS, export
from combiroute.schemas.fields.values import about
from combiroute.service.http.blueprint import invalid_parameter
from combiroute.service.offload import offload

FILE_RESPONSES: dict[Any, Any] = {
    200: {"content": {kind.media_type: {} for kind in FORMATS.values()}}
}


class FormatSchema(Schema):
    format = fields.String(
        load_default="json",
        validate=validate.OneOf(["json", *FORMATS]),
        metadata=about("`html` is a report to print. `geojson` needs latitude and longitude."),
    )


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
