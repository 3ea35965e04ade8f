"""Runs the compose file's commands, environments and health checks as plain processes."""

import re
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import redis
import yaml

from tests.support.deployment import quick_request, run
from tests.support.stack import (
    COMBIROUTE,
    START_SECONDS,
    Client,
    Process,
    environment,
    free_port,
    wait_until,
)
from tests.support.street_map import town_request, write_map

COMPOSE = (Path(__file__).parent.parent / "docker-compose.yml").read_text()
DOTENV = {
    "REDIS_PASSWORD": "0123abcd",
    "COMBIROUTE_API_KEYS": "compose-key",
    "MAP_FILE": "town.osm.pbf",
}


def local_services(folder, api_port, redis_port):
    """Only addresses and paths change: containers have their own network and their own /tmp."""
    text = re.sub(r"\$\{(\w+):[-?](.*?)}", lambda match: DOTENV.get(match[1], match[2]), COMPOSE)
    text = re.sub(r"\$\{(\w+):\+(.*?)}", lambda match: match[2] * (match[1] in DOTENV), text)
    local = {
        "@redis:": "@127.0.0.1:",
        "//roads:": "//127.0.0.1:",
        "5000": str(free_port()),
        "/maps/region.osm.pbf": str(write_map(folder)),
        "0.0.0.0": "127.0.0.1",
        "8000": str(api_port),
        "6379": str(redis_port),
        "/tmp/heartbeat": str(folder / "heartbeat"),
    }
    text = re.sub("|".join(map(re.escape, local)), lambda match: local[match[0]], text)
    services = yaml.safe_load(text)["services"]
    services["redis"]["command"] += ["--bind", "127.0.0.1", "--port", redis_port]
    services["roads"]["environment"]["COMBIROUTE_MAP_CACHE_DIR"] = str(folder / "graphs")
    for role in ("api", "worker", "roads"):
        services[role]["command"].insert(0, COMBIROUTE)
    return services


def start(service, log):
    return Process(service["command"], log, environment() | service["environment"], cwd=log.parent)


def is_healthy(service):
    kind, *command = service["healthcheck"]["test"]
    command = ["sh", "-c", *command] if kind == "CMD-SHELL" else [sys.executable, *command[1:]]
    return run(*command, env=environment() | service["environment"]).returncode == 0


@pytest.mark.skipif(not shutil.which("redis-server"), reason="Needs the system's redis-server.")
def test_the_composed_services_get_healthy_solve_a_job_and_keep_it(tmp_path):
    api_port, redis_port = free_port(), free_port()
    services = local_services(tmp_path, api_port, redis_port)
    assert not any(map(is_healthy, services.values()))
    client = Client(f"http://127.0.0.1:{api_port}", "compose-key")

    with ExitStack() as running:
        store, *_ = (
            running.enter_context(start(services[name], tmp_path / f"{number}.log"))
            for number, name in enumerate(["redis", "api", "roads", "worker", "worker"])
        )
        store.wait_for_output("Ready to accept connections")
        wait_until((tmp_path / "heartbeat").exists, START_SECONDS)
        wait_until(lambda: all(map(is_healthy, services.values())))
        wait_until(lambda: b"combiroute_workers_alive 2" in client.call("GET", "/metrics").body)
        job = client.wait(client.submit(quick_request()))
        assert client.solve(town_request())["routes"][0]["geometry"]
        assert Client(client.url).call("GET", "/v1/jobs").status == 401
        with pytest.raises(redis.AuthenticationError):
            redis.Redis("127.0.0.1", redis_port, retry=None).ping()

        store.kill()
        assert not is_healthy(services["api"])
        running.enter_context(start(services["redis"], tmp_path / "again.log"))
        wait_until(lambda: is_healthy(services["api"]))
        assert client.result(job["id"])["status"] == "optimal"


def test_the_backends_are_unpublished_redis_is_persistent_and_workers_can_be_scaled():
    services = yaml.safe_load(COMPOSE)["services"]
    assert "ports" not in services["redis"] | services["roads"]
    assert services["redis"]["volumes"] == ["jobs:/data"]
    assert not {"ports", "container_name"} & services["worker"].keys()
