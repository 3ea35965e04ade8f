"""Delivers a signed POST, in the Standard Webhooks format, when a job has ended."""

import logging
import socket
import threading
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import NamedTuple
from urllib.parse import urlsplit

import orjson
from standardwebhooks import Webhook

from combiroute.jobs.job import Job
from combiroute.jobs.queue import JobQueue
from combiroute.jobs.settings import Settings

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 15.0
_LONGEST_RETRY_AFTER_SECONDS = 24 * 3600.0


class _Try(NamedTuple):
    """`least_pause_seconds` is what the receiver asks for before the next, and None for never."""

    fault: str | None
    least_pause_seconds: float | None = 0.0


def deliver_next(queue: JobQueue, settings: Settings) -> bool:
    """Tries one webhook that is due, and says whether there was one."""
    callback = queue.next_callback(hold_seconds=2 * _TIMEOUT_SECONDS)
    if callback is None:
        return False
    fault, least_pause_seconds = _deliver(callback.job, settings)
    outcome = queue.settle_callback(callback, fault is None, least_pause_seconds)
    context = {"job_id": callback.job.id, "tries": callback.tries, "fault": fault}
    logger.log(logging.WARNING if fault else logging.INFO, "Webhook %s", outcome, extra=context)
    return True


def _deliver(job: Job, settings: Settings) -> _Try:
    assert job.callback_url and settings.callback_secret
    # The operator may have shortened the list since the job was accepted.
    if refusal := settings.callback_refusal(job.callback_url):
        return _Try(refusal)
    try:
        status, retry_after = _post(job.callback_url, *_signed(job, settings.callback_secret))
    except (OSError, HTTPException, ValueError) as error:
        return _Try(type(error).__name__)
    if 200 <= status < 300:
        return _Try(None)
    return _Try(f"HTTP {status}", None if status == HTTPStatus.GONE else _seconds(retry_after))


def _seconds(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for no pause."""
    try:
        if retry_after.strip().isdecimal():
            seconds = float(retry_after)
        else:
            date = parsedate_to_datetime(retry_after)
            seconds = (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER_SECONDS)


def _signed(job: Job, secret: str) -> tuple[bytes, dict[str, str]]:
    data = job.as_json()
    event = {"type": f"job.{job.status}", "timestamp": data["finished_at"], "data": data}
    body = orjson.dumps(event)
    # The id is the same at every try, so that the receiver can drop a repeat.
    message_id, now = f"msg_{job.id}", datetime.now(UTC)
    return body, {
        "Content-Type": "application/json",
        "User-Agent": "combiroute",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id, now, body.decode()),
    }


def _post(url: str, body: bytes, headers: dict[str, str]) -> tuple[int, str]:
    """http.client follows no redirect and uses no proxy, so only the listed host is called."""
    parts = urlsplit(url)
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    with closing(kind(parts.netloc, timeout=_TIMEOUT_SECONDS)) as connection:
        # The socket's timeout is for each read, so a receiver that trickles could go on for ever.
        watchdog = threading.Timer(_TIMEOUT_SECONDS, _hang_up, [connection])
        watchdog.daemon = True
        watchdog.start()
        try:
            connection.request("POST", target, body, headers)
            response = connection.getresponse()
            return response.status, response.getheader("Retry-After", "")
        finally:
            watchdog.cancel()


def _hang_up(connection: HTTPConnection) -> None:
    with suppress(OSError):
        if open_socket := connection.sock:
            open_socket.shutdown(socket.SHUT_RDWR)
