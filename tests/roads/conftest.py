"""The real OSRM on the made-up town. Nothing here is skipped: `make test` installs it."""

from contextlib import contextmanager

import pytest

from combiroute.cli.hosting.map_graphs import MapGraphs
from combiroute.jobs.settings import Settings
from tests.support.relay import Relay
from tests.support.stack import Process, Stack, free_port
from tests.support.street_map import write_map


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def map_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("graphs")


@pytest.fixture(scope="session")
def osrm(town, map_cache, tmp_path_factory):
    """Starts `osrm-routed` for cars as an operator would, with its default limits or others."""
    graphs = MapGraphs(town, Settings(map_cache_dir=str(map_cache)))
    graph = graphs.graph("car", print)

    @contextmanager
    def start(*flags):
        command = [graphs.programs.path("routed"), "-i", "127.0.0.1", "-p", 0, *flags, graph]
        with Process(command, tmp_path_factory.mktemp("osrm") / "log") as process:
            yield "http://" + process.wait_for_output(r"Listening on: (\S+)\s")[1]

    return start


@pytest.fixture(scope="session")
def osrm_url(osrm):
    with osrm() as url:
        yield url


@pytest.fixture(scope="session")
def shared_relay(osrm_url):
    with Relay(osrm_url) as server:
        yield server


@pytest.fixture
def relay(shared_relay):
    yield shared_relay
    shared_relay.reset()


@pytest.fixture(scope="module")
def town_stack(town, map_cache, shared_relay, tmp_path_factory):
    """`serve --map`, with two routers besides: `relayed`, and `down`, where nothing listens."""
    with Stack(
        tmp_path_factory.mktemp("roads"),
        flags=["--map", town],
        map_cache_dir=map_cache,
        routers=f"relayed=osrm+{shared_relay.url},down=osrm+http://127.0.0.1:{free_port()}",
        router_patience_seconds=2,
        max_road_locations=200,
        lease_seconds=1,
    ) as running:
        yield running
