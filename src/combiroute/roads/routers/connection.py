"""Calls to one router, retried while it is down."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar
from urllib.parse import unquote, urlsplit

import orjson
import urllib3

from combiroute.roads.errors import RefusedError, RouterError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# With a 503, this code from `combiroute map` means that it is at work, and not down.
BUILDING = "Building"
_CALLS_AT_ONCE = 4
_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1.0
_LONGEST_MESSAGE = 300
_pool = urllib3.PoolManager(maxsize=4 * _CALLS_AT_ONCE, retries=False)


class Patience(NamedTuple):
    """How long a router may take over one call, be down, and build its graph."""

    call_seconds: float
    outage_seconds: float
    build_seconds: float


class Connection:
    """The URL's login becomes basic authentication, and its query goes with each call."""

    def __init__(self, profile: str, url: str, patience: Patience) -> None:
        parts = urlsplit(url)
        login, _, address = parts.netloc.rpartition("@")
        self.profile = profile
        self._base = f"{parts.scheme}://{address}{parts.path.rstrip('/')}"
        self._query = parts.query
        self._headers = urllib3.make_headers(basic_auth=unquote(login) or None)
        self._patience = patience

    def call(self, path: str, query: str = "", body: object = None) -> Any:
        """A GET, or with a body a POST. Gives the JSON of the answer."""
        query = "&".join(filter(None, (query, self._query)))
        url = f"{self._base}/{path}?{query}".removesuffix("?")
        began = last_alive = time.monotonic()
        pause = _FIRST_PAUSE_SECONDS
        while True:
            try:
                status, data = self._send(url, body)
            except urllib3.exceptions.HTTPError as error:
                fault = _describe(error)
            else:
                if status == 200 and data is not None:
                    return data
                code, message = _complaint(status, data)
                if status < 500 and status not in (408, 429):
                    raise RefusedError(self.profile, code, message)
                fault = f"answered {status}: {message}"
                if code == BUILDING:
                    last_alive = time.monotonic()
                    if last_alive - began >= self._patience.build_seconds:
                        raise RouterError(self.profile, f"is not ready yet. {message}")
            if time.monotonic() - last_alive > self._patience.outage_seconds:
                raise RouterError(self.profile, fault)
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _send(self, url: str, body: object) -> tuple[int, Any]:
        response = _pool.request(
            "GET" if body is None else "POST",
            url,
            body=None if body is None else orjson.dumps(body),
            headers=self._headers | ({} if body is None else {"Content-Type": "application/json"}),
            timeout=self._patience.call_seconds,
        )
        try:
            return response.status, orjson.loads(response.data)
        except orjson.JSONDecodeError:
            return response.status, None


def in_parallel(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """After a failure, the items that have not begun are dropped."""
    items = list(items)
    if len(items) < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(_CALLS_AT_ONCE) as pool:
        return list(pool.map(work, items))


def _describe(error: urllib3.exceptions.HTTPError) -> str:
    if isinstance(error, urllib3.exceptions.ReadTimeoutError):
        return "did not answer in time"
    if isinstance(error, urllib3.exceptions.SSLError):
        return "could not be reached over TLS"
    return "could not be reached"


def _complaint(status: int, data: Any) -> tuple[str | int, str]:
    """OSRM has `code` and `message`; Valhalla has `error_code` and `error`."""
    data = data if isinstance(data, dict) else {}
    code = data.get("code") or data.get("error_code") or f"HTTP {status}"
    message = data.get("message") or data.get("error") or "its answer is not a router's"
    return code, str(message)[:_LONGEST_MESSAGE]
