"""Every error, shaped as an RFC 9457 problem."""

import logging
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, g
from marshmallow import fields
from werkzeug.exceptions import HTTPException

from combiroute.jobs.errors import IdempotencyConflictError, QueueFullError, StoreUnavailableError
from combiroute.schemas.answers import Answer, list_of, member
from combiroute.schemas.faults import MAX_FAULTS, InvalidInputError
from combiroute.schemas.json_text import BrokenJsonError
from combiroute.service.http.responses import json_response

PROBLEM_JSON = "application/problem+json"
# RFC 9110's names, which Python has only from 3.13.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "10"},
    503: {"Retry-After": "2"},
}
_MEANINGS = {
    400: "The body is not JSON, or not valid gzip.",
    401: "The API key is missing or wrong.",
    403: "The service has no API keys, and the `Host` or `Origin` is foreign.",
    404: "There is no such job, or it belongs to another key.",
    409: "The call conflicts with the job's state, or with an earlier `Idempotency-Key`.",
    413: "The body is too large.",
    415: "The media type or the content encoding is not supported.",
    422: "The input is at fault; `errors` says where.",
    429: "Too many jobs are queued.",
    503: "Redis is away or cannot write.",
}

log = logging.getLogger(__name__)


class FaultSchema(Answer):
    pointer = member(fields.String, "A JSON pointer into the body, or `/` and a parameter's name.")
    detail = member(fields.String)
    file = member(fields.String, "For a fault in an uploaded table.", always=False)
    sheet = member(fields.String, always=False)
    row = member(fields.Integer, "Counted from 1, as a spreadsheet shows it.", always=False)
    column = member(fields.String, "The column's header.", always=False)
    reason = member(fields.String, "`detail` without the place in the table.", always=False)


class ProblemSchema(Answer):
    type = member(fields.String)
    title = member(fields.String)
    status = member(fields.Integer)
    detail = member(fields.String)
    request_id = member(fields.String, "Also in the service's log.")
    errors = list_of(FaultSchema, f"With a 422; {MAX_FAULTS} at most.", always=False)


def problem(
    status: int, detail: str, cause: BaseException | None = None, **members: Any
) -> Response:
    """`cause` is for the log alone, as it may name addresses."""
    if status == HTTPStatus.SERVICE_UNAVAILABLE:
        log.warning("%s", detail, extra={"request_id": g.request_id, "cause": cause and str(cause)})
    title = _TITLES.get(status) or HTTPStatus(status).phrase
    body = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    response = json_response(body | members | {"request_id": g.request_id}, status, PROBLEM_JSON)
    response.headers.update(_HEADERS.get(status, {}))
    return response


def handle_errors(app: Flask) -> None:
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(InvalidInputError, _invalid_input)
    app.register_error_handler(BrokenJsonError, lambda error: problem(400, str(error)))
    app.register_error_handler(IdempotencyConflictError, lambda error: problem(409, str(error)))
    app.register_error_handler(QueueFullError, lambda error: problem(429, str(error)))
    app.register_error_handler(StoreUnavailableError, _unavailable)
    app.register_error_handler(Exception, _unexpected)


def problems(*statuses: int) -> dict[str, str]:
    """References for an operation's `responses`. Access is checked on all that use this."""
    return {str(status): f"Problem{status}" for status in sorted({401, 403, *statuses})}


def documented_problems() -> dict[str, dict[str, Any]]:
    """What `problems` refers to."""
    documented = {}
    for status, meaning in _MEANINGS.items():
        response = {"description": meaning, "content": {PROBLEM_JSON: {"schema": ProblemSchema}}}
        if status in _HEADERS:
            response["headers"] = {
                name: {"schema": {"type": "string"}} for name in _HEADERS[status]
            }
        documented[f"Problem{status}"] = response
    return documented


def _http_error(error: HTTPException) -> Response:
    response = problem(error.code or 500, error.description or error.name)
    response.headers.update([header for header in error.get_headers() if header[0] == "Allow"])
    return response


def _invalid_input(error: InvalidInputError) -> Response:
    count = len(error.errors)
    if count == 1:
        return problem(422, str(error), errors=error.errors)
    number = f"at least {count}" if count == MAX_FAULTS else count
    return problem(422, f"The input has {number} faults, listed in errors.", errors=error.errors)


def _unavailable(error: StoreUnavailableError) -> Response:
    return problem(503, str(error), cause=error.__cause__)


def _unexpected(error: Exception) -> Response:
    log.error("request failed", exc_info=error, extra={"request_id": g.request_id})
    return problem(500, "Something went wrong in the service. Its log has this request_id.")
