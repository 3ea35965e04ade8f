import json
import os
import signal
import socket
import sys

import pytest

from tests.support.deployment import (
    descendants,
    endless_request,
    quick_request,
    run,
    wait_until_gone,
)
from tests.support.stack import COMBIROUTE, Stack, environment, free_port, wait_until


def refusal(*arguments, **settings):
    outcome = run(COMBIROUTE, *arguments, env=environment(**settings))
    assert "Traceback" not in outcome.stderr
    return outcome.returncode, outcome.stderr


def test_children_that_die_are_restarted_and_ctrl_c_leaves_nothing_behind(tmp_path):
    with Stack(tmp_path, lease_seconds=2) as stack:
        for name in ("worker", "API", "store"):
            os.kill(stack.child_pid(name), signal.SIGKILL)
        wait_until(lambda: len(stack.events("Started")) >= 6)
        wait_until(lambda: stack.call("GET", "/readyz").status == 200)
        assert stack.solve(quick_request())["status"] == "optimal"

        job_id = stack.submit(endless_request())
        wait_until(lambda: stack.job(job_id)["progress"])
        children = descendants(stack.pid)
        assert stack.stop(signal.SIGINT) == 0
    wait_until_gone(children)
    assert stack.events("Attempt ended")[-1]["status"] == "queued"
    with Stack(tmp_path, workers=0) as stack:
        assert stack.job(job_id)["status"] == "queued"
        assert stack.result(job_id)["routes"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux ties a child to its parent.")
def test_after_kill_9_no_process_is_left_and_the_same_port_and_folder_serve_the_job(tmp_path):
    folder, port = tmp_path / ("a 'long' path, #é? " * 8), free_port()
    folder.mkdir()
    with Stack(folder, port=port) as stack:
        job_id = stack.submit(endless_request())
        wait_until(lambda: stack.job(job_id)["progress"])
        children = descendants(stack.pid)
        stack.kill()
    wait_until_gone(children)
    with Stack(folder, workers=0, port=port) as stack:
        assert stack.result(job_id)["routes"]


def test_all_that_serve_logs_is_json_and_names_the_job(stack):
    job_id = stack.wait(stack.submit(quick_request()))["id"]
    lines = stack.output().split("\n")[:-1]
    entries = [json.loads(line) for line in lines if not line.startswith("Combiroute is ")]
    assert "Attempt started" in {entry["message"] for entry in entries if job_id in entry.values()}


def test_a_data_folder_in_use_is_refused(stack):
    status, message = refusal("serve", "--port", 0, "--data-dir", stack.data_dir)
    assert status == 3 and "is in use by another" in message
    assert stack.call("GET", "/readyz").status == 200


def test_a_damaged_data_folder_is_reported_and_left_as_it_is(tmp_path):
    manifest = tmp_path / "appendonlydir" / "appendonly.aof.manifest"
    manifest.parent.mkdir()
    manifest.write_text("damaged\n")
    status, message = refusal("serve", "--port", 0, "--data-dir", tmp_path)
    assert status == 3 and str(tmp_path / "valkey.log") in message
    assert manifest.read_text() == "damaged\n"


def test_a_data_folder_that_cannot_hold_the_socket_still_keeps_jobs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    (folder / "data" / "valkey.sock").mkdir(parents=True)
    with Stack(folder, workers=0) as stack:
        assert stack.job(stack.submit(quick_request()))["status"] == "queued"
    assert (stack.data_dir / "appendonlydir").exists()


@pytest.mark.parametrize("command", ["serve", "api", "worker"])
def test_a_bad_option_in_the_redis_url_stops_the_command(command):
    status, message = refusal(command, redis_url=f"redis://127.0.0.1:{free_port()}?ssl=true")
    assert status == 2 and "'ssl' in COMBIROUTE_REDIS_URL" in message


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, message = refusal("serve", "--port", port, "--data-dir", tmp_path)
    assert status == 3 and f"port {port}: address already in use" in message


@pytest.mark.parametrize("command", ["serve", "api"])
def test_listening_beyond_loopback_needs_keys(command, tmp_path):
    url = f"unix://{tmp_path}/none"
    status, message = refusal(command, "--host", "0.0.0.0", "--port", 0, redis_url=url)
    assert status == 2 and "COMBIROUTE_API_KEYS" in message


def test_a_role_alone_needs_a_redis_url():
    status, message = refusal("worker")
    assert status == 2 and "COMBIROUTE_REDIS_URL is not set" in message
