"""Solving on a running service, through its public API."""

import gzip
import secrets
import threading
import time
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

import orjson

from combiroute.cli.console.exits import BadInputError, CommandError, Outcome
from combiroute.cli.console.terminal import note
from combiroute.cli.console.watching import ProgressLine, on_interrupt
from combiroute.jobs.job import JobStatus
from combiroute.schemas.faults import InvalidInputError

_TIMEOUT_SECONDS = 60
# A stored job outlives a restart of the service, so the client should too.
_OUTAGE_SECONDS = 60
_COMPRESS_FROM_BYTES = 2**16


class _Reply(NamedTuple):
    status: int
    body: bytes
    retry_later: bool


class _NoRedirects(HTTPRedirectHandler):
    """urllib would pass the API key on to wherever it is sent."""

    def redirect_request(self, *_: Any) -> None:
        return None


class RemoteService:
    def __init__(self, url: str, api_key: str | None) -> None:
        if not _is_http_url(url):
            raise BadInputError("--url must look like http://localhost:8000.")
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise BadInputError("The API key must be printable ASCII.")
        self._url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}

    def solve(self, request: bytes) -> Outcome:
        """Raises `InvalidInputError` if the service refuses the request."""
        interrupted = threading.Event()
        with ProgressLine() as line, on_interrupt(interrupted.set):
            line.say(f"Sending to {self._url}")
            path = f"/v1/jobs/{quote(self._submit(request), safe='')}"
            job = self._watch(path, line, interrupted)
            reply = self._call("GET", f"{path}/result")
        if reply.status != 409:
            self._check(reply)
        failure = f"Job {job['id']} failed. {job['error']['detail']}" if job["error"] else None
        return Outcome(reply.body if reply.status == 200 else None, failure)

    def _submit(self, request: bytes) -> str:
        headers = {"Content-Type": "application/json", "Idempotency-Key": secrets.token_hex(16)}
        if len(request) >= _COMPRESS_FROM_BYTES:
            request = gzip.compress(request, compresslevel=1)
            headers["Content-Encoding"] = "gzip"
        reply = self._call("POST", "/v1/jobs", request, headers, patience=0)
        return str(self._check(reply, "id")["id"])

    def _watch(self, path: str, line: ProgressLine, interrupted: threading.Event) -> Any:
        notice = None
        while not interrupted.is_set():
            reply = self._call("GET", f"{path}?wait={0.25 if line.is_shown else 1}")
            job = self._check(reply, "status")
            if JobStatus(job["status"]).is_final:
                return job
            if job["notice"] not in (None, notice):
                note(notice := job["notice"])
            if job["status"] == JobStatus.QUEUED:
                line.say("Queued")
            else:
                line.show(job["progress"])
            if reply.retry_later:
                interrupted.wait(1)
        return self._check(self._call("POST", f"{path}/cancel"))

    def _call(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: dict[str, str] | None = None,
        patience: float = _OUTAGE_SECONDS,
    ) -> _Reply:
        request = Request(self._url + path, body, self._headers | (headers or {}), method=method)
        give_up = time.monotonic() + patience
        while True:
            try:
                reply = _send(request)
                if reply.status not in (502, 503, 504) or time.monotonic() >= give_up:
                    return reply
            except (OSError, HTTPException) as error:
                if time.monotonic() >= give_up:
                    reason = getattr(error, "reason", error)
                    raise CommandError(f"Cannot reach {request.full_url}: {reason}") from None
            time.sleep(1)

    def _check(self, reply: _Reply, member: str = "status") -> Any:
        """The data of a good reply, which has this member."""
        try:
            data = orjson.loads(reply.body)
        except orjson.JSONDecodeError:
            data = None
        if not isinstance(data, dict) or (member if reply.status < 300 else "detail") not in data:
            raise CommandError(f"{self._url} answered {reply.status}, and not as Combiroute does.")
        if reply.status < 300:
            return data
        if reply.status == 422:
            raise InvalidInputError(data["errors"])
        hint = " Set COMBIROUTE_API_KEY, or use --api-key." if reply.status == 401 else ""
        error = BadInputError if reply.status in (400, 413) else CommandError
        raise error(f"{self._url} answered {reply.status}. {data['detail']}{hint}")


def _send(request: Request) -> _Reply:
    try:
        response = build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS)
    except HTTPError as error:
        response = error
    with response:
        return _Reply(response.status, response.read(), "Retry-After" in response.headers)


def _is_http_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_address = bool(parts.hostname) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_address and url.isascii() and not parts.query
