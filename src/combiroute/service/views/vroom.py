"""VROOM's protocol: one POST that waits for its job. It is not in the OpenAPI document."""

import select
import socket
import time
from contextlib import suppress

import orjson
from flask import Blueprint, Response, abort, g, request

from combiroute.formats.vroom.errors import ROUTING_ERRORS, Code, NoRouteError
from combiroute.formats.vroom.exchange import Exchange
from combiroute.formats.vroom.translation import JOB_NAME
from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.job import Job
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import InvalidInputError
from combiroute.service.context import service
from combiroute.service.http.bodies import read_json_body
from combiroute.service.http.errors import PROBLEM_JSON
from combiroute.service.http.responses import JSON, json_response

# Where vroom-express's own clients post, and two generations of openrouteservice's.
_PATHS = ("", "/", "/optimization", "/vroom/v0")
_STATUSES = {Code.INTERNAL: 500, Code.INPUT: 400, Code.ROUTING: 500, Code.TOO_LARGE: 413}
_ROUTER_FAILURES = ("router_unavailable", "depot_off_road")
_GLANCE_SECONDS = 0.25
# A stored job outlives a restart of Redis, so the wait for it should too.
_OUTAGE_SECONDS = 30

blueprint = Blueprint("vroom", __name__, url_prefix="/vroom")


def optimise() -> Response:
    limits, routers = service().limits, Routers.of(service().settings).hurried()
    exchange = read_json_body(lambda data: Exchange(data, limits, routers))[1]
    # Taken for plan mode too, which may be kept waiting by a road router.
    if not service().long_polls.acquire(blocking=False):
        abort(503, "Too many clients are waiting for answers. Try again shortly.")
    try:
        return json_response(exchange.answer(exchange.request and _run_job(exchange.request)))
    finally:
        service().long_polls.release()


def health() -> Response:
    service().store.ping()
    return Response()


def _run_job(ours: bytes) -> bytes:
    g.job_id = service().store.submit(ours, g.owner, name=JOB_NAME).id
    job = _wait_for_end()
    if job and job.error and job.error["code"] in _ROUTER_FAILURES:
        raise NoRouteError(job.error["detail"])
    if job and job.error:
        abort(500, f"The job failed. {job.error['detail']}")
    result = service().store.result(g.job_id, g.owner)
    if not result:
        abort(500, "The job was canceled or deleted before it had a plan.")
    return result


def _wait_for_end() -> Job | None:
    store, heard = service().store, time.monotonic()
    while True:
        try:
            if _client_left():
                store.cancel(g.job_id, g.owner)
                abort(400, "The client closed the connection, so the job was canceled.")
            job = store.wait(g.job_id, g.owner, seconds=_GLANCE_SECONDS)
            if job is None or job.status.is_final:
                return job
            heard = time.monotonic()
        except StoreUnavailableError:
            if time.monotonic() > heard + _OUTAGE_SECONDS:
                raise
            time.sleep(_GLANCE_SECONDS)


def _client_left() -> bool:
    """A connection that is closed is ready to be read, and has nothing in it."""
    if (connection := request.environ.get("gunicorn.socket")) is None:
        return False
    watch = select.poll()
    watch.register(connection, select.POLLIN)
    with suppress(OSError):
        return bool(watch.poll(0)) and not connection.recv(1, socket.MSG_PEEK)
    return True


def _refuse(error: Exception) -> Response:
    code = Code.of(error)
    return json_response(code.body(str(error)), _STATUSES[code])


@blueprint.after_app_request
def _in_vroom_shape(response: Response) -> Response:
    """The errors that the whole service shares keep their status and headers."""
    if response.mimetype == PROBLEM_JSON and f"{request.path}/".startswith("/vroom/"):
        status = response.status_code
        is_ours = status == 429 or status >= 500
        code = Code.TOO_LARGE if status == 413 else Code.INTERNAL if is_ours else Code.INPUT
        response.set_data(orjson.dumps(code.body(orjson.loads(response.get_data())["detail"])))
        response.content_type = JSON
    return response


for _path in _PATHS:
    blueprint.add_url_rule(_path, view_func=optimise, methods=["POST"])
    if _path != "/":
        blueprint.add_url_rule(f"{_path}/health", view_func=health)
for _kind in (InvalidInputError, *ROUTING_ERRORS):
    blueprint.register_error_handler(_kind, _refuse)
