"""Solving on a running service, through its public API."""

import gzip
import secrets
import threading
import time
from contextlib import suppress
from typing import Any
from urllib.parse import quote, unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import orjson
import urllib3
from urllib3 import BaseHTTPResponse

from combiroute.jobs.job import JobStatus
from combiroute.library.outcome import FETCHING_ROADS, Outcome, Watcher
from combiroute.schemas.faults import Fault, InvalidInputError

_TIMEOUT_SECONDS = 60
# A stored job outlives a restart of the service, so the client should too.
_OUTAGE_SECONDS = 60
_COMPRESS_FROM_BYTES = 2**16


class ServiceError(RuntimeError):
    """`status` is that of a refusal by the service, if there was one."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class RemoteService:
    def __init__(self, url: str, api_key: str | None, url_name: str = "url") -> None:
        """Raises `ValueError`, which calls the URL by `url_name`."""
        if not _is_http_url(url):
            raise ValueError(f"{url_name} must look like http://localhost:8000.")
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise ValueError("The API key must be printable ASCII.")
        self._url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        self._pool = _pool_for(url)

    def solve(self, request: bytes, watcher: Watcher, stop: threading.Event) -> Outcome:
        """Raises `InvalidInputError` if the service refuses the request, or `ServiceError`."""
        with self._pool:
            watcher.say(f"Sending to {self._url}")
            path = f"/v1/jobs/{quote(self._submit(request), safe='')}"
            try:
                job = self._watch(path, watcher, stop)
            except ServiceError:
                raise
            except BaseException:
                # The caller has given up, and nobody else knows of the job.
                with suppress(ServiceError):
                    self._call("POST", f"{path}/cancel", patience=0)
                raise
            reply = self._call("GET", f"{path}/result")
        if reply.status != 409:
            self._check(reply)
        error = job["error"]
        if error and error["code"] == "depot_off_road":
            raise InvalidInputError([Fault(pointer="/locations", detail=error["detail"])])
        failure = f"Job {job['id']} failed. {error['detail']}" if error else None
        return Outcome(reply.data if reply.status == 200 else None, failure)

    def _submit(self, request: bytes) -> str:
        headers = {"Content-Type": "application/json", "Idempotency-Key": secrets.token_hex(16)}
        if len(request) >= _COMPRESS_FROM_BYTES:
            request = gzip.compress(request, compresslevel=1)
            headers["Content-Encoding"] = "gzip"
        reply = self._call("POST", "/v1/jobs", request, headers, patience=0)
        return str(self._check(reply, "id")["id"])

    def _watch(self, path: str, watcher: Watcher, stop: threading.Event) -> Any:
        notice = None
        while not stop.is_set():
            reply = self._call("GET", f"{path}?wait={watcher.poll_seconds:g}")
            job = self._check(reply, "status")
            if JobStatus(job["status"]).is_final:
                watcher.show(job["progress"])
                return job
            if job["notice"] not in (None, notice):
                watcher.warn(notice := job["notice"])
            if job["status"] == JobStatus.QUEUED:
                watcher.say("Queued")
            elif job.get("stage") == "fetching_roads":
                watcher.say(FETCHING_ROADS)
            else:
                watcher.show(job["progress"])
            if "Retry-After" in reply.headers:
                stop.wait(1)
        return self._check(self._call("POST", f"{path}/cancel"))

    def _call(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: dict[str, str] | None = None,
        patience: float = _OUTAGE_SECONDS,
    ) -> BaseHTTPResponse:
        url, headers = self._url + path, self._headers | (headers or {})
        give_up = time.monotonic() + patience
        while True:
            try:
                # A redirect is not followed, since the API key would go with it.
                reply = self._pool.request(
                    method,
                    url,
                    body,
                    headers=headers,
                    timeout=_TIMEOUT_SECONDS,
                    retries=False,
                    redirect=False,
                )
                if reply.status not in (502, 503, 504) or time.monotonic() >= give_up:
                    return reply
            except urllib3.exceptions.HTTPError as error:
                if time.monotonic() >= give_up:
                    reason = error.__cause__ or error.__context__ or error
                    raise ServiceError(f"Cannot reach {url}: {reason}") from None
            time.sleep(1)

    def _check(self, reply: BaseHTTPResponse, member: str = "status") -> Any:
        """The data of a good reply, which has this member."""
        try:
            data = orjson.loads(reply.data)
        except orjson.JSONDecodeError:
            data = None
        if not isinstance(data, dict) or (member if reply.status < 300 else "detail") not in data:
            raise ServiceError(f"{self._url} answered {reply.status}, and not as Combiroute does.")
        if reply.status < 300:
            return data
        if reply.status == 422:
            raise InvalidInputError(data["errors"])
        raise ServiceError(f"{self._url} answered {reply.status}. {data['detail']}", reply.status)


def _pool_for(url: str) -> urllib3.PoolManager:
    """urllib3 keeps its connection open, but does not look at http_proxy and the like."""
    parts = urlsplit(url)
    proxy = getproxies().get(parts.scheme)
    if not proxy or proxy_bypass(parts.netloc):
        return urllib3.PoolManager()
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    login = unquote(urlsplit(proxy).netloc.rpartition("@")[0]) or None
    return urllib3.ProxyManager(proxy, proxy_headers=urllib3.make_headers(proxy_basic_auth=login))


def _is_http_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_address = bool(parts.hostname) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_address and url.isascii() and not parts.query
