"""gunicorn's thread worker, changed so that it never waits for a client outside a request.

The original gives a thread to a client that has not sent its request yet, and stops its main loop
until a client that asked for `Connection: close` has closed. Here both wait in the selector.
"""

import logging
import re
import resource
import socket
import struct
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from selectors import EVENT_READ
from typing import Any

import orjson
from gunicorn.workers.gthread import TConn, ThreadWorker

logger = logging.getLogger(__name__)

_MOST_CONNECTIONS = 10_000
# Refused connections are open for a moment too.
_MOST_REFUSALS = 64
_BUFFER_BYTES = 2**16
_LINGER_SECONDS = 2.0
_SEND_STALL = struct.pack("ll", 60, 0)
_END_OF_HEAD = re.compile(rb"\n\r?\n")
_CONTENT_LENGTH = re.compile(rb"\ncontent-length:[ \t]*(\d{1,9})\s", re.IGNORECASE)


def connection_limit(threads: int) -> int:
    """Raises the limit on open files as far as is needed and allowed, and gives what then fits."""
    # Redis's connections, the files being served, and Python's own.
    others = 3 * threads + 64 + _MOST_REFUSALS
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_CONNECTIONS + others
    if soft != resource.RLIM_INFINITY and soft < wanted:
        wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return max(wanted - others, threads + 1)


class HttpWorker(ThreadWorker):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._limit = self.cfg.worker_connections
        self.worker_connections = self._limit + _MOST_REFUSALS
        # Each is in the order of its deadlines, and holds what its clients have sent so far.
        self._arriving: dict[TConn, bytearray] = {}
        self._leaving: dict[TConn, bytearray] = {}

    def accept(self, listener: socket.socket) -> None:
        try:
            client, address = listener.accept()
        except (BlockingIOError, ConnectionAbortedError):
            return
        self.nr_conns += 1
        # A client that has stopped reading would keep its thread for ever.
        client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, _SEND_STALL)
        conn = TConn(self.cfg, client, address, listener.getsockname())
        if self.nr_conns - len(self._leaving) <= self._limit or self._drop_longest_idle():
            conn.init()
            self._await_request(conn)
        else:
            self._refuse(conn)

    def finish_request(self, conn: TConn, handling: Future[bool]) -> None:
        if not handling.cancelled() and not handling.exception() and handling.result():
            self._await_request(conn)
        else:
            self._linger(conn)

    def murder_keepalived(self, force: bool = False) -> None:
        now = time.monotonic()
        for waiting in (self._arriving, self._leaving):
            while (conn := next(iter(waiting), None)) and (force or conn.timeout <= now):
                self._close(waiting, conn)

    def _cap_keepalive(self, deadline: float) -> None:
        for conn in self._arriving:
            conn.timeout = min(conn.timeout, deadline)

    def _await_request(self, conn: TConn) -> None:
        received = bytearray(conn.parser.unreader.take_buffered())
        if received and _is_ready(received):
            self._hand_over(conn, received)
        else:
            seconds = self.cfg.keepalive if self.alive else _LINGER_SECONDS
            self._watch(self._arriving, conn, seconds, self._read_request)
            self._arriving[conn] += received

    def _read_request(self, conn: TConn, _: object) -> None:
        if self._receive(self._arriving, conn) and _is_ready(self._arriving[conn]):
            self.poller.unregister(conn.sock)
            self._hand_over(conn, self._arriving.pop(conn))

    def _hand_over(self, conn: TConn, received: bytearray) -> None:
        conn.parser.unreader.unread(received)
        self.enqueue_req(conn)

    def _linger(self, conn: TConn) -> None:
        """Closing with input unread would reset the connection, and could cut the answer short."""
        try:
            conn.sock.shutdown(socket.SHUT_WR)
        except OSError:
            self.nr_conns -= 1
            conn.close()
        else:
            self._watch(self._leaving, conn, _LINGER_SECONDS, self._discard_input)

    def _discard_input(self, conn: TConn, _: object) -> None:
        if self._receive(self._leaving, conn):
            self._leaving[conn].clear()

    def _drop_longest_idle(self) -> bool:
        conn = next(iter(self._arriving), None)
        if conn and conn.timeout - time.monotonic() < self.cfg.keepalive - _LINGER_SECONDS:
            self._close(self._arriving, conn)
            return True
        return False

    def _refuse(self, conn: TConn) -> None:
        detail = f"This API process has reached its limit of {self._limit:,} connections."
        logger.warning("%s", detail)
        problem = {"type": "about:blank", "title": "Service Unavailable", "status": 503}
        body = orjson.dumps(problem | {"detail": detail})
        with suppress(OSError):
            conn.sock.send(
                b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 2\r\n"
                b"Content-Type: application/problem+json\r\nContent-Length: %d\r\n\r\n%b"
                % (len(body), body)
            )
        self._linger(conn)

    def _watch(
        self,
        waiting: dict[TConn, bytearray],
        conn: TConn,
        seconds: float,
        on_input: Callable[[TConn, object], None],
    ) -> None:
        conn.sock.setblocking(False)
        conn.timeout = time.monotonic() + seconds
        waiting[conn] = bytearray()
        self.poller.register(conn.sock, EVENT_READ, partial(on_input, conn))

    def _receive(self, waiting: dict[TConn, bytearray], conn: TConn) -> bool:
        """Whether anything came. A connection that has ended is closed."""
        # It may have been dropped since the selector reported it.
        if conn not in waiting:
            return False
        try:
            data = conn.sock.recv(_BUFFER_BYTES)
        except BlockingIOError:
            return False
        except OSError:
            data = b""
        waiting[conn] += data
        if not data:
            self._close(waiting, conn)
        return bool(data)

    def _close(self, waiting: dict[TConn, bytearray], conn: TConn) -> None:
        del waiting[conn]
        self.poller.unregister(conn.sock)
        self.nr_conns -= 1
        conn.close()


def _is_ready(received: bytearray) -> bool:
    """Whether the head has come, and the body too unless it is large or waits to be asked for."""
    if not (end := _END_OF_HEAD.search(received)):
        return len(received) > _BUFFER_BYTES
    declared = _CONTENT_LENGTH.search(received, 0, end.end())
    length = int(declared[1]) if declared else 0
    if len(received) >= end.end() + length or length > _BUFFER_BYTES:
        return True
    return b"\nexpect:" in received[: end.end()].lower()
