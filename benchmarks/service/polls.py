"""Status polls beside a bare Flask route. Run as a module, this serves the bare route."""

import selectors
import socket
import sys
import time
from contextlib import ExitStack
from statistics import median
from urllib.parse import urlsplit

from flask import Flask

from benchmarks.service.jobs import EXAMPLE
from combiroute.cli.commands.api import Gunicorn
from combiroute.jobs.settings import Settings
from tests.support.stack import Client, Process

CONNECTIONS = 16


def status_polls(site):
    worker = site.start_worker()
    job_id = site.api.wait(site.api.submit(EXAMPLE))["id"]
    worker.stop()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", __name__, listener.fileno()]
        site.enter(Process(command, site.folder / "bare.log", pass_fds=[listener.fileno()]))
        ports = listener.getsockname()[1], urlsplit(site.api.url).port
        Client(f"http://127.0.0.1:{ports[0]}").job(job_id)
        rounds = [[_rate(port, f"/v1/jobs/{job_id}") for port in ports] for _ in range(6)]
    bare, ours = (median(rates) for rates in zip(*rounds[1:], strict=True))
    result = f"{ours:,.0f}/s, {ours / bare:.2f} of a bare Flask route's {bare:,.0f}/s"
    yield "Status polls", result, "0.5 of it"


def _rate(port, path, seconds=1.0):
    """A client that does next to nothing, so that it leaves the cores to the server."""
    request = f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        for _ in range(CONNECTIONS):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(connection, selectors.EVENT_READ, bytearray())
            connection.sendall(request)
        answers, deadline = 0, time.perf_counter() + seconds
        while (left := deadline - time.perf_counter()) > 0:
            for key, _ in selector.select(left):
                key.data.extend(key.fileobj.recv(4096))
                if key.data.rstrip().endswith(b"}"):
                    assert key.data.startswith(b"HTTP/1.1 200"), key.data
                    answers += 1
                    key.data.clear()
                    key.fileobj.sendall(request)
    return answers / seconds


if __name__ == "__main__":
    app = Flask(__name__)
    app.add_url_rule("/v1/jobs/<job_id>", "job", lambda job_id: {"id": job_id})
    Gunicorn(app, Settings(), int(sys.argv[1])).run()
