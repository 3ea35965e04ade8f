"""The real Valhalla on the made-up town, at its default limits."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import combiroute
from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from tests.support.deployment import run
from tests.support.relay import Relay
from tests.support.stack import Process, free_port
from tests.support.street_map import ISLAND, LANE, metres_along, point, town_request

PACKAGE = Path(sys.prefix) / "valhalla" / "valhalla"

pytestmark = pytest.mark.skipif(not PACKAGE.exists(), reason="Needs `make valhalla`.")


@pytest.fixture(scope="module")
def valhalla_url(town, tmp_path_factory):
    folder, address = tmp_path_factory.mktemp("valhalla"), f"127.0.0.1:{free_port()}"
    flags = ["--mjolnir-tile-dir", folder, "--httpd-service-listen", f"tcp://{address}"]
    text = run(sys.executable, PACKAGE / "valhalla_build_config.py", *flags, check=True).stdout
    config = folder / "config.json"
    config.write_text(text.replace("ipc:///tmp/", "ipc://").replace("/data/valhalla", str(folder)))
    run(PACKAGE / "bin/valhalla_build_tiles", "-c", config, town, check=True)
    with Process(
        [PACKAGE / "bin/valhalla_service", config, 1], folder / "log", cwd=folder
    ) as server:
        yield f"http://{address}"
        server.kill()


def truck_router(url):
    return Routers.of(Settings(routers=(f"truck=valhalla+{url}",))).open("truck")


def test_a_table_past_its_limit_is_in_metres_and_seconds(valhalla_url):
    router = truck_router(valhalla_url)
    places = [(9, 5.5), (10, 5.5), (-47, 5)] + [
        (row, c + 0.5) for row in (0, 1, 2) for c in range(17)
    ]
    metres, seconds = router.matrices(router.snap(np.array([point(*place) for place in places])))
    assert metres[0, 1] == pytest.approx(1316, rel=0.02)
    assert 60 < seconds[0, 1] < 600
    assert np.isinf(metres[2]).all() and np.isfinite(metres[3:, 3:]).all()


def test_a_point_on_an_island_stays_there_and_one_by_a_detached_lane_joins_the_town(valhalla_url):
    router = truck_router(valhalla_url)
    points = router.snap(np.array([point(0, 0.5), point(2, ISLAND), point(2, LANE)]))
    assert points[1:] == pytest.approx(np.array([point(2, ISLAND), point(2, 0)]), abs=1e-5)
    assert np.isfinite(router.matrices(points)[0][0]).tolist() == [True, False, True]


def test_a_long_route_is_joined_at_precision_5(valhalla_url, monkeypatch):
    monkeypatch.setenv("COMBIROUTE_ROUTERS", f"car=valhalla+{valhalla_url}")
    request = town_request(*((row, column + 0.5) for row in (0, 1) for column in range(1, 13)))
    routes = [{"vehicle": "van", "stops": [stop["id"] for stop in request["stops"]]}]
    (route,) = combiroute.evaluate(request, routes)["routes"]
    assert metres_along(route["geometry"]) == pytest.approx(route["distance"], rel=0.03)


def test_a_null_in_its_table_is_believed_only_if_no_route_is_found(valhalla_url):
    nulls = json.dumps({"sources_to_targets": [[{"distance": None, "time": None}] * 2]}).encode()
    points = np.array([point(0, 0.5), point(0, 5.5), point(2, ISLAND)])
    with Relay(valhalla_url) as relay:
        relay.interfere = lambda path: (200, nulls) if "sources_to_targets" in path else None
        metres, _ = truck_router(relay.url).table(points[:1], points[1:])
    assert metres[0].tolist() == pytest.approx([548, np.inf], rel=0.02)
