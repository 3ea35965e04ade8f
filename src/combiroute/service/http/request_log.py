"""An id and a log line for each request."""

import logging
import random
import re
import time

from flask import Flask, Response, g, request

_REQUEST_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)
# Asked every few seconds and of no interest when they succeed.
_ROUTINE = {"jobs.get_job", "health.healthz", "health.readyz", "metrics.metrics"}

log = logging.getLogger(__name__)


def log_requests(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_end)


def _begin() -> None:
    """Keeps the id that a proxy or client gave, if it is fit for a header and a log."""
    given = request.environ.get("HTTP_X_REQUEST_ID", "")
    g.request_id = given if _REQUEST_ID.fullmatch(given) else random.randbytes(12).hex()
    g.began = time.perf_counter()


def _end(response: Response) -> Response:
    response.headers.add("X-Request-Id", g.request_id)
    response.headers.add("X-Content-Type-Options", "nosniff")
    routine = response.status_code == 200 and request.endpoint in _ROUTINE
    level = logging.DEBUG if routine else logging.INFO
    if log.isEnabledFor(level):
        # No headers and no query string: either may hold a key.
        entry = {
            "request_id": g.request_id,
            "method": request.method,
            "path": request.path,
            "status": response.status_code,
            "seconds": round(time.perf_counter() - g.began, 4),
        }
        if job_id := g.get("job_id") or (request.view_args or {}).get("job_id"):
            entry["job_id"] = job_id
        log.log(level, "request", extra=entry)
    return response
