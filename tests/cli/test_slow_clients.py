"""One API process with two threads, so that a client that held one would show at once."""

import json
import resource
import socket
import time
from contextlib import ExitStack, closing
from http.client import HTTPResponse
from urllib.parse import urlsplit

import pytest

from tests.support.deployment import Api, quick_request
from tests.support.stack import wait_until

PROBE = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
POST = b"POST /v1/evaluate HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
PLAN = json.dumps({"problem": quick_request(), "routes": []}).encode()


def start(folder, soft_limit, hard_limit):
    return Api(
        folder / "api.log",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft_limit, hard_limit)),
        redis_url=f"unix://{folder}/none",
        api_processes=1,
        api_threads=2,
    )


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with start(tmp_path_factory.mktemp("slow"), 1024, hard_limit) as running:
        yield running


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def opened(api, sent=b""):
            address = "127.0.0.1", urlsplit(api.url).port
            client = stack.enter_context(socket.create_connection(address, timeout=60))
            client.sendall(sent)
            return client

        yield opened


def answer(client):
    with closing(HTTPResponse(client)) as response:
        response.begin()
        return response.status, response.read()


def test_clients_that_are_slow_to_close_hold_nobody_up(api, connect):
    # gunicorn's own worker would take 2 s for each, which is past the sockets' timeout.
    clients = [connect(api, PROBE + b"Connection: close\r\n\r\n") for _ in range(100)]
    assert {answer(client)[0] for client in clients} == {200}
    assert answer(connect(api, PROBE + b"\r\n"))[0] == 200


@pytest.mark.parametrize("cut", [0, 20, -20])
def test_clients_that_are_slow_to_send_hold_nobody_up_and_are_answered(api, connect, cut):
    message = POST + b"Content-Length: %d\r\n\r\n" % len(PLAN) + PLAN
    clients = [connect(api, message[:cut]) for _ in range(40)]
    assert answer(connect(api, PROBE + b"\r\n"))[0] == 200
    for client in clients:
        client.sendall(message[cut:])
        assert answer(client)[0] == 200


def test_pipelined_requests_and_a_body_that_waits_to_be_asked_for_are_served(api, connect):
    client = connect(api, (PROBE + b"\r\n") * 2 + PROBE + b"Connection: close\r\n\r\n")
    assert b"".join(iter(lambda: client.recv(4096), b"")).count(b"200 OK") == 3
    client = connect(api, POST + b"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n" % len(PLAN))
    assert b"100 Continue" in client.recv(4096)
    client.sendall(PLAN)
    assert answer(client)[0] == 200


def test_more_connections_than_the_usual_limit_on_files_stay_open(api, connect):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 2048:
        pytest.skip("This machine allows too few open files.")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    clients = [connect(api) for _ in range(1200)]
    for _ in range(2):
        for client in clients:
            client.sendall(PROBE + b"\r\n")
        assert {answer(client)[0] for client in clients} == {200}


def test_past_its_limit_a_process_refuses_clearly_and_then_drops_idle_clients(tmp_path, connect):
    with start(tmp_path, 150, 150) as api:
        api.get("/healthz")
        idle = [connect(api) for _ in range(20)]
        status, body = answer(idle[-1])
        assert status == 503 and "limit of 16 connections" in json.loads(body)["detail"]
        time.sleep(2)
        wait_until(lambda: api.call("GET", "/healthz").status == 200)
        assert idle[0].recv(1) == b""
