import threading
import time
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from standardwebhooks import Webhook

from combiroute.jobs.job import FORMAT
from combiroute.jobs.queue import JobQueue
from combiroute.jobs.settings import Settings
from combiroute.jobs.store import JobStore
from combiroute.worker.webhooks import deliver_next
from tests.support.deployment import RedisServer, quick_request
from tests.support.stack import Stack, wait_until

SECRET = "whsec_" + "c2VjcmV0" * 4


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.calls.append(
            SimpleNamespace(path=self.path, headers=dict(self.headers), body=body)
        )
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    do_GET = do_POST  # noqa: N815

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.status, server.retry_after = [], 204, ""
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def server(tmp_path):
    with RedisServer(tmp_path) as running:
        yield running


@pytest.fixture
def settings(server, receiver):
    """Of a deployment in which one webhook is due."""
    settings = Settings(
        server.url,
        callback_hosts=(receiver.host,),
        callback_secret=SECRET,
        callback_retry_seconds=0.1,
    )
    store = JobStore(settings)
    store.cancel(store.submit(b"{}", callback_url=f"http://{receiver.host}/done").id)
    return settings


def test_webhooks_are_signed_and_retried_across_a_restart(tmp_path, server, settings, receiver):
    receiver.status = 500
    deliver_next(JobQueue(settings, "worker"), settings)
    server.kill()
    server.start()
    receiver.status = 204
    callbacks = {"callback_hosts": receiver.host, "callback_secret": SECRET}
    with Stack(tmp_path, redis_url=server.url, **callbacks) as stack:
        wait_until(lambda: stack.events("Webhook delivered"))
        request = quick_request() | {"callback_url": f"http://{receiver.host}/a?b=c"}
        job = stack.wait(stack.submit(request))
        wait_until(lambda: len(stack.events("Webhook delivered")) == 2)

    failed, retried, new = receiver.calls
    assert failed.headers["webhook-id"] == retried.headers["webhook-id"]
    assert Webhook(SECRET).verify(retried.body, retried.headers)["type"] == "job.canceled"
    assert new.path == "/a?b=c"
    event = Webhook(SECRET).verify(new.body, new.headers)
    assert event == {"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}
    assert JobStore(settings).metrics().callbacks_pending == 0


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_a_failure_and_is_not_followed(settings, receiver, status):
    receiver.status = status
    assert deliver_next(JobQueue(settings, "worker"), settings)
    assert [call.path for call in receiver.calls] == ["/done"]
    assert JobStore(settings).metrics().callbacks["retried"] == 1


def test_a_receiver_that_is_gone_is_not_called_again(settings, receiver):
    receiver.status = 410
    assert deliver_next(JobQueue(settings, "worker"), settings)
    counts = JobStore(settings).metrics()
    assert (counts.callbacks["abandoned"], counts.callbacks_pending) == (1, 0)


@pytest.mark.parametrize(
    ("header", "pause"),
    [("3600", 3600), ("a date", 7200), ("9" * 400, 24 * 3600), ("soon", 0), ("-5", 0)],
    ids=lambda value: str(value)[:8],
)
def test_retry_after_puts_the_next_try_off(server, settings, receiver, header, pause):
    date = formatdate(time.time() + pause, usegmt=True)
    receiver.status, receiver.retry_after = 429, date if header == "a date" else header
    assert deliver_next(JobQueue(settings, "worker"), settings)
    [(_, due)] = server.client.zrange(f"combiroute:callbacks:{FORMAT}", 0, -1, withscores=True)
    assert due / 1e6 - time.time() == pytest.approx(pause, abs=100)


def test_a_host_that_has_since_been_struck_off_the_list_is_not_called(settings, receiver):
    shortened = replace(settings, callback_hosts=("hooks.example",))
    assert deliver_next(JobQueue(shortened, "worker"), shortened)
    assert receiver.calls == []
