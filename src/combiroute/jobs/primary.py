"""Connections that stay with Redis's primary through a failover.

A primary that is demoted keeps its connections and goes on answering reads, and redis-py would
use them for ever. So a connection asks for the server's role when it opens, and again before a
command if a second has passed.
"""

import threading
import time
from collections import deque
from contextlib import closing
from math import inf
from typing import TYPE_CHECKING, Any

import redis

from combiroute.jobs.redis_url import read_redis_url

_CHECK_SECONDS = 1.0
# A Sentinel that is silent must leave time to ask the next.
_SENTINEL_TIMEOUT_SECONDS = 0.5
_DEMOTED = ("UNBLOCKED", "READONLY", "MASTERDOWN")

Address = tuple[str, int]


class NotPrimaryError(redis.ConnectionError):
    def __init__(self) -> None:
        super().__init__("The server is not the primary.")


class Primary:
    """What the connections to one URL share. `options` are for `connection_class`."""

    def __init__(self, url: str | None) -> None:
        self._url = read_redis_url(url)
        self.options = self._url.options
        self.connection_class: type[Any] = type(
            "PrimaryConnection", (_ToPrimary, self._url.connection_class), {"primary": self}
        )
        self.doubted_at = -inf
        self._sentinels = deque(self._url.sentinels)
        self._asking = threading.Lock()
        self._asked_at = -inf
        self._address: Address | None = None
        self._fault = ""

    def doubt(self) -> None:
        """Has each connection open anew, rather than find out for itself by failing a request."""
        self.doubted_at = time.monotonic()

    def address(self) -> Address | None:
        """Where the Sentinels last said that it is, or None if the URL names none."""
        if not self._url.sentinels:
            return None
        now = time.monotonic()
        trusted = self._address is not None and self.doubted_at < self._asked_at
        due = not trusted or now > self._asked_at + _CHECK_SECONDS
        # One thread asks. The others wait for it only if the last answer is in doubt.
        if due and self._asking.acquire(blocking=not trusted):
            try:
                if self._asked_at < now:
                    self._ask_sentinels()
                    self._asked_at = time.monotonic()
            finally:
                self._asking.release()
        if self._address is None:
            raise redis.ConnectionError(f"No Sentinel names the primary: {self._fault}")
        return self._address

    def _ask_sentinels(self) -> None:
        if self.doubted_at > self._asked_at:
            # The one that was asked last may be cut off from the others.
            self._sentinels.rotate(-1)
        for _ in range(len(self._sentinels)):
            try:
                self._address = self._ask(self._sentinels[0])
                return
            except redis.RedisError as error:
                self._fault = str(error)
                self._sentinels.rotate(-1)

    def _ask(self, sentinel: dict[str, Any]) -> Address:
        timeouts: dict[str, Any] = dict.fromkeys(
            ("socket_timeout", "socket_connect_timeout"), _SENTINEL_TIMEOUT_SECONDS
        )
        pool = redis.ConnectionPool(self._url.connection_class, **sentinel, **timeouts)
        with closing(pool):
            connection: Any = pool.get_connection()
            # Unlike the list that redis-py reads, this changes as soon as a replica is promoted.
            connection.send_command("SENTINEL", "GET-MASTER-ADDR-BY-NAME", self._url.service)
            if not (reply := connection.read_response()):
                raise redis.ResponseError(f"It does not know {self._url.service!r}.")
        return reply[0].decode(), int(reply[1])


if TYPE_CHECKING:
    _Connection = Any
else:
    _Connection = object


class _ToPrimary(_Connection):  # type: ignore[misc]
    """Goes before one of redis-py's connection classes."""

    primary: Primary
    _checked_at = inf

    def _connect(self) -> Any:
        if address := self.primary.address():
            self.host, self.port = address
        try:
            return super()._connect()
        except OSError:
            self.primary.doubt()
            raise

    def on_connect_check_health(self, check_health: bool = True) -> None:
        super().on_connect_check_health(check_health=False)
        if not self._is_primary():
            self.primary.doubt()
            raise NotPrimaryError

    def check_health(self) -> None:
        due = time.monotonic() > self._checked_at + _CHECK_SECONDS
        if self.primary.doubted_at > self._checked_at or (due and not self._is_primary()):
            self.disconnect()
            self.reopen()

    def reopen(self) -> None:
        self.connect()

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.TimeoutError:
            self.primary.doubt()
            raise
        except redis.ResponseError as error:
            if error.status_code not in _DEMOTED:
                raise
            self.primary.doubt()
            self.disconnect()
            raise NotPrimaryError from error

    def _is_primary(self) -> bool:
        self._checked_at = time.monotonic()
        if (address := self.primary.address()) and address != (self.host, self.port):
            return False
        # ROLE and INFO say so too, but access lists often forbid them.
        self.send_command("HELLO", check_health=False)
        try:
            reply = self.read_response()
        except redis.ResponseError:
            # A proxy may not know the command. A refused write then still shows a replica.
            return True
        facts = (
            reply if isinstance(reply, dict) else dict(zip(reply[::2], reply[1::2], strict=True))
        )
        return facts.get(b"role") != b"replica"
