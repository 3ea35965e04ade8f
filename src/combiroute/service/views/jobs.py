"""Submitting, watching, listing and ending jobs."""

import re
from typing import Any, TypeVar

from flask import Response, abort, g, request, url_for

from combiroute.jobs.errors import InvalidCursorError
from combiroute.schemas.answers import ResultSchema
from combiroute.schemas.request import RequestSchema, load_request
from combiroute.service import examples
from combiroute.service.context import service
from combiroute.service.http.blueprint import Blueprint, invalid_parameter
from combiroute.service.http.bodies import json_body_doc, read_json_body
from combiroute.service.http.errors import problems
from combiroute.service.http.responses import json_response
from combiroute.service.views.export import (
    FILE_RESPONSES,
    ExportSchema,
    asked_format,
    file_response,
)
from combiroute.service.views.job_schemas import (
    LONGEST_WAIT_SECONDS,
    JobFilterSchema,
    JobListSchema,
    JobSchema,
    WaitSchema,
)

_KEY_PATTERN = "^[!-~]([ -~]{0,253}[!-~])?$"
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes a retry safe: the same key and body give the same job.",
    "schema": {"type": "string", "pattern": _KEY_PATTERN},
}
_LOCATION = {"Location": {"description": "The job's path.", "schema": {"type": "string"}}}

T = TypeVar("T")

blueprint = Blueprint(
    "jobs", __name__, url_prefix="/v1/jobs", description="A job solves one routing request."
)


def found(value: T | None) -> T:
    if value is None:
        abort(404, "There is no such job. It may have been deleted, or have expired.")
    return value


@blueprint.route("", methods=["POST"])
@blueprint.doc(
    operationId="submitJob",
    parameters=[_IDEMPOTENCY_KEY],
    requestBody=json_body_doc(RequestSchema, examples.REQUEST),
    responses=problems(400, 409, 413, 415, 422, 429, 503),
)
@blueprint.response(202, JobSchema, example=examples.QUEUED_JOB, headers=_LOCATION)
def submit_job() -> Response:
    """Submit a request

    The job is stored before the answer is sent. The body may be compressed with gzip.
    """
    key = request.headers.get("Idempotency-Key")
    if key is not None and not re.fullmatch(_KEY_PATTERN, key):
        raise invalid_parameter("Idempotency-Key", "Must be 1 to 255 printable ASCII characters.")
    limits, check_callback = service().limits, service().settings.callback_refusal
    text, loaded = read_json_body(lambda data: load_request(data, limits, check_callback))
    job = service().store.submit(
        text, g.owner, name=loaded.name, callback_url=loaded.callback_url, idempotency_key=key
    )
    g.job_id = job.id
    response = json_response(job.as_json(), 202)
    response.location = url_for(".get_job", job_id=job.id)
    return response


@blueprint.route("")
@blueprint.doc(operationId="listJobs", responses=problems(422, 503))
@blueprint.arguments(JobFilterSchema, location="query")
@blueprint.response(200, JobListSchema, example={"jobs": [examples.JOB], "next_cursor": None})
def list_jobs(query: dict[str, Any]) -> Response:
    """List your jobs"""
    try:
        jobs, next_cursor = service().store.list(g.owner, **query)
    except InvalidCursorError as error:
        raise invalid_parameter("cursor", str(error)) from None
    return json_response({"jobs": [job.as_json() for job in jobs], "next_cursor": next_cursor})


@blueprint.route("/<job_id>")
@blueprint.doc(
    operationId="getJob",
    parameters=[{"in": "query", "schema": WaitSchema}],
    responses=problems(404, 422, 503),
)
@blueprint.response(200, JobSchema, example=examples.JOB)
def get_job(job_id: str) -> Response:
    """Get a job, or wait for it to end

    If too many clients are waiting already, the answer comes at once, with `Retry-After`.
    """
    # The busiest route by far: a plain poll does not pay for the argument parser.
    if request.query_string:
        query = blueprint.ARGUMENTS_PARSER.parse(WaitSchema(), location="query")
        if query["wait"]:
            return _long_poll(job_id, min(query["wait"], LONGEST_WAIT_SECONDS))
    return json_response(found(service().store.get(job_id, g.owner)).as_json())


def _long_poll(job_id: str, seconds: float) -> Response:
    has_slot = service().long_polls.acquire(blocking=False)
    try:
        job = found(service().store.wait(job_id, g.owner, seconds=seconds if has_slot else 0))
    finally:
        if has_slot:
            service().long_polls.release()
    response = json_response(job.as_json())
    if not has_slot and not job.status.is_final:
        response.headers["Retry-After"] = "1"
    return response


@blueprint.route("/<job_id>/result")
@blueprint.doc(operationId="getResult", responses=problems(404, 409, 422, 503))
@blueprint.response(200, ResultSchema, example=examples.RESULT)
def get_result(job_id: str) -> Response:
    """Get a job's result

    While the job runs, and after it is canceled, this is the best so far.
    """
    name = asked_format()
    return json_response(stored_result(job_id)) if name == "json" else _result_file(job_id, name)


@blueprint.route("/<job_id>/export")
@blueprint.doc(operationId="exportResult", responses=problems(404, 409, 422, 503) | FILE_RESPONSES)
@blueprint.arguments(ExportSchema, location="query")
def export_result(query: dict[str, Any], job_id: str) -> Response:
    """Get a job's result as a file

    `GET /v1/jobs/{job_id}/result?format=` gives the same.
    """
    return _result_file(job_id, query["format"])


def _result_file(job_id: str, name: str) -> Response:
    result = stored_result(job_id)
    return file_response(job_id, name, found(service().store.request(job_id, g.owner)), result)


def stored_result(job_id: str) -> bytes:
    store = service().store
    # The job first: once it has ended, a result that is missing will never come.
    job = found(store.get(job_id, g.owner))
    result = store.result(job_id, g.owner)
    if result is None and job.status.is_final:
        abort(409, f"The job ended as {job.status} before it had a result.")
    if result is None:
        abort(409, f"The job is {job.status}, and has no result yet.")
    return result


@blueprint.route("/<job_id>/request")
@blueprint.doc(operationId="getRequest", responses=problems(404, 503))
@blueprint.response(200, RequestSchema, example=examples.REQUEST)
def get_request(job_id: str) -> Response:
    """Get a job's request, as it was submitted"""
    return json_response(found(service().store.request(job_id, g.owner)))


@blueprint.route("/<job_id>/cancel", methods=["POST"])
@blueprint.doc(operationId="cancelJob", responses=problems(404, 503))
@blueprint.response(200, JobSchema, example=examples.JOB | {"status": "canceled"})
def cancel_job(job_id: str) -> Response:
    """Stop a job and keep its best plan

    A job that has already ended is left as it is.
    """
    return json_response(found(service().store.cancel(job_id, g.owner)).as_json())


@blueprint.route("/<job_id>", methods=["DELETE"])
@blueprint.doc(operationId="deleteJob", responses=problems(404, 503))
@blueprint.response(204)
def delete_job(job_id: str) -> Response:
    """Stop a job and erase it"""
    found(service().store.delete(job_id, g.owner) or None)
    response = Response(status=204)
    del response.content_type
    return response
