"""Real Combiroute processes for tests and benchmarks, and a small HTTP client for them."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from email.message import Message
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil

COMBIROUTE = str(Path(sys.executable).with_name("combiroute"))
CASES = Path(__file__).parents[1] / "cases"
FINAL = ("succeeded", "failed", "canceled")
# A first start compiles the kernels, perhaps on a busy machine.
START_SECONDS = 900


def wait_until(condition, seconds=120, pause_seconds=0.02):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Not so after {seconds} s: {condition}")
        time.sleep(pause_seconds)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """Our own environment, with no settings but these: `api_keys="k"` is COMBIROUTE_API_KEYS."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("COMBIROUTE_") or name == "COMBIROUTE_CACHE_DIR"
    }
    return inherited | {f"COMBIROUTE_{key.upper()}": str(value) for key, value in settings.items()}


class Reply(NamedTuple):
    status: int
    headers: Message
    body: bytes

    def json(self):
        return json.loads(self.body)


class Client:
    def __init__(self, url, key=None):
        self.url = url
        self.key = key

    def call(self, method, path, body=None, headers=None):
        """A body that is not bytes is sent as JSON."""
        defaults = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        if body is not None:
            defaults["Content-Type"] = "application/json"
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
        with closing(HTTPConnection(urlsplit(self.url).netloc, timeout=120)) as connection:
            connection.request(method, path, body, defaults | (headers or {}))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path):
        reply = self.call("GET", path)
        assert reply.status == 200, reply.body
        return reply.json()

    def submit(self, request, headers=None):
        """Gives the new job's id."""
        reply = self.call("POST", "/v1/jobs", request, headers)
        assert reply.status == 202, reply.body
        return reply.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}")

    def result(self, job_id):
        return self.get(f"/v1/jobs/{job_id}/result")

    def wait(self, job_id):
        """Gives the job once it has ended."""

        def ended():
            job = self.get(f"/v1/jobs/{job_id}?wait=20")
            return job if job["status"] in FINAL else None

        return wait_until(ended, 300)

    def solve(self, request):
        job = self.wait(self.submit(request))
        assert job["status"] == "succeeded", job
        return self.result(job["id"])


class Process:
    """A command whose output goes to a file. Leaving the `with` block stops it."""

    def __init__(self, command, log, env=None, **options):
        self.log = Path(log)
        with self.log.open("wb") as output:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                env=env or environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                **options,
            )
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def output(self):
        return self.log.read_text(errors="replace")

    def events(self, message=None):
        """The JSON log lines so far, or those with this message."""
        complete_lines = self.output().split("\n")[:-1]
        entries = [json.loads(line) for line in complete_lines if line.startswith("{")]
        return [entry for entry in entries if message in (None, entry["message"])]

    def wait_for_output(self, pattern):
        def found():
            running = self.process.poll() is None
            match = re.search(pattern, self.output())
            assert match or running, self.output()
            return match

        try:
            return wait_until(found, START_SECONDS)
        except BaseException:
            self.stop()
            raise

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        self.process.send_signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            return self.process.wait(60)
        self.kill()
        raise TimeoutError(f"{self.process.args} ignored signal {number}:\n{self.output()}")


class Stack(Process, Client):
    """A ready `combiroute serve`, as in `with Stack(tmp_path, workers=0, api_keys="k") as stack`.

    Keywords are settings. With no workers it starts soonest, and its jobs stay queued.
    """

    def __init__(
        self, folder, workers=1, command=COMBIROUTE, cwd=None, port=0, flags=(), **settings
    ):
        self.data_dir = Path(folder) / "data"
        arguments = ["serve", "--port", port, "--data-dir", self.data_dir, "--workers", workers]
        log = Path(folder) / "serve.log"
        Process.__init__(self, [command, *arguments, *flags], log, environment(**settings), cwd=cwd)
        key = settings.get("api_keys", "").split(",")[0]
        Client.__init__(self, self.wait_for_output(r"is ready on (\S+) ")[1], key)

    def redis_url(self):
        """Of the embedded store, wherever its socket is."""
        variables = psutil.Process(self.child_pid("API")).environ()
        return variables["COMBIROUTE_REDIS_URL"]

    def child_pid(self, name):
        """Of the latest "store", "API" or "worker"."""
        return [event for event in self.events("Started") if event["child"] == name][-1][
            "child_pid"
        ]
