"""Request bodies: media type, gzip and size."""

import gzip
import time
import zlib
from collections.abc import Callable
from contextlib import nullcontext, suppress
from io import BytesIO
from typing import IO, Any, NoReturn, TypeVar, cast

from flask import Response, abort, request
from marshmallow import Schema

from combiroute.schemas.json_text import as_utf8, parse_json
from combiroute.service.context import service
from combiroute.service.http.responses import JSON

_BLOCK = 2**20
_STALL_SECONDS = 60
_DRAIN_SECONDS = 5

T = TypeVar("T")


def read_json_body(load: Callable[[Any], T]) -> tuple[bytes, T]:
    """The body as UTF-8, and what `load` makes of its data."""
    if not request.is_json:
        abort(415, "Send the body with Content-Type: application/json.")
    text = as_utf8(read_body())
    # Parsed JSON is many times the size of its text, and threads cannot parse at once anyway.
    with service().large_bodies if len(text) > _BLOCK else nullcontext():
        return text, load(parse_json(text, service().limits))


def read_body() -> bytes:
    """Decompressed, and within the limit both before and after."""
    limit = service().limits.max_body_bytes
    encoding = (request.content_encoding or "identity").strip().lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        abort(415, "The only Content-Encoding supported is gzip.")
    if (request.content_length or 0) > limit:
        _refuse_size(limit)
    # Werkzeug cuts a chunked body at its maximum. One byte more shows that there was more.
    request.max_content_length = limit + 1
    _limit_stalls(request.environ, _STALL_SECONDS)
    body = _read_within(request.stream, limit)
    return body if encoding == "identity" else _gunzip(body, limit)


def drain_refused_body(response: Response) -> Response:
    """Many clients send all of a body before they read, and would see only a broken pipe."""
    if response.status_code >= 400 and (request.content_length or request.is_json):
        environ = request.environ
        response.call_on_close(lambda: _drain(environ))
    return response


def _drain(environ: dict[str, Any]) -> None:
    _limit_stalls(environ, _DRAIN_SECONDS)
    deadline = time.monotonic() + _DRAIN_SECONDS
    with suppress(OSError):
        while time.monotonic() < deadline and environ["wsgi.input"].read(2**16):
            pass


def _limit_stalls(environ: dict[str, Any], seconds: float) -> None:
    """gunicorn would let a client that has gone silent keep a thread for ever."""
    if connection := environ.get("gunicorn.socket"):
        connection.settimeout(seconds)


def _read_within(stream: IO[bytes], limit: int) -> bytes:
    blocks, size = [], 0
    while block := stream.read(_BLOCK):
        blocks.append(block)
        size += len(block)
        if size > limit:
            _refuse_size(limit)
    return b"".join(blocks)


def _gunzip(packed: bytes, limit: int) -> bytes:
    try:
        with gzip.open(BytesIO(packed)) as stream:
            return _read_within(cast(IO[bytes], stream), limit)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        abort(400, "The body is marked as gzip, but is damaged or is something else.")


def _refuse_size(limit: int) -> NoReturn:
    abort(413, f"The body is past the limit of {limit:,} bytes, counted after decompression.")


def json_body_doc(schema: type[Schema], example: Any) -> dict[str, Any]:
    """An operation's `requestBody`. `blueprint.arguments` would parse with the standard `json`."""
    return {"required": True, "content": {JSON: {"schema": schema, "example": example}}}
