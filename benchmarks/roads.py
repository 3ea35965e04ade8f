"""What roads add to a job, in time and in memory. docs/roads.md gives the method."""

import argparse
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from urllib.parse import quote

import numpy as np
import orjson
import psutil
import urllib3

from benchmarks.hardware import describe
from combiroute.cli.hosting.map_graphs import MapGraphs
from combiroute.cli.hosting.map_server import embedded_map
from combiroute.jobs.settings import Settings
from combiroute.roads.plans import evaluation_of
from combiroute.roads.routers.directory import Routers
from combiroute.roads.routers.router import encode
from combiroute.roads.travel import RoadTravel
from combiroute.schemas.request import load_plan_to_evaluate, load_request
from tests.support.stack import COMBIROUTE, Process
from tests.support.street_map import metres_along

STOPS_PER_VAN = 25
REPEATS = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, help="An .osm.pbf file.")
    parser.add_argument("--stops", type=int, default=1_000, help="For the time of a job.")
    parser.add_argument("--checked", type=int, default=400, help="For the time of an evaluation.")
    parser.add_argument("--large", type=int, default=5_000, help="For the memory.")
    arguments = parser.parse_args()
    print(describe())
    graphs = MapGraphs(arguments.map, Settings())
    graph, streets = graphs.graph("car", print), graphs.streets()

    request = request_on(streets, arguments.stops)
    result, _, _ = solve(request, arguments.map, seconds=5)
    errors = [abs(metres_along(r["geometry"]) / r["distance"] - 1) for r in result["routes"]]
    small = request_on(streets, arguments.checked)
    plan = {"problem": small, "routes": solve(small, arguments.map, seconds=1)[0]["routes"]}
    with embedded_map(arguments.map, Settings()) as settings:
        routers, loaded = Routers.of(settings), load_request(request)
        ours = timed(lambda: fetch(loaded, result, routers))
        checking = timed(lambda: evaluation_of(*load_plan_to_evaluate(plan), routers))
    alone = osrm_alone(graphs, graph, request, result)
    print(f"{arguments.stops:,} stops, matrix and geometry: {ours:.2f} s")
    print(f"The same from OSRM alone: {alone:.2f} s; ratio {ours / alone:.2f}")
    print(f"Length of a geometry against its distance: at most {max(errors):.2%} apart")
    print(f"Evaluating {arguments.checked:,} stops: {checking:.2f} s")

    result, seconds, peak = solve(request_on(streets, arguments.large), arguments.map, seconds=10)
    served = result["summary"]["stops_served"]
    print(f"{arguments.large:,} stops ({served:,} served): {seconds:.0f} s, {peak / 1e9:.2f} GB")


def request_on(streets, count):
    """Stops at seeded points of the half of the streets that is nearest to their middle."""
    points = np.unique(streets.points, axis=0) / 1e5
    nearest_first = np.argsort(np.hypot(*(points - np.median(points, axis=0)).T))
    chosen = np.random.default_rng(0).choice(
        nearest_first[: len(points) // 2], count, replace=False
    )
    places = points[[nearest_first[0], *chosen]].tolist()
    vans = {"count": count // STOPS_PER_VAN + 2, "capacity": {"parcels": STOPS_PER_VAN}}
    return {
        "travel": "roads",
        "units": {"distance": "m"},
        "commodities": [{"id": "parcels"}],
        "locations": [{"id": n, "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(places)],
        "vehicles": [{"id": "van", "start": 0, **vans}],
        "stops": [{"id": n, "delivery": {"parcels": 1}} for n in range(1, count + 1)],
    }


def solve(request, map_file, seconds):
    """The result, the command's time, and the peak of its processes' proportional set sizes."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "request.json"), Path(folder, "result.json")
        source.write_bytes(orjson.dumps(request))
        command = [COMBIROUTE, "solve", source, "--map", map_file, "--time-limit", str(seconds)]
        began, peak = time.monotonic(), 0
        with psutil.Popen([*command, "-o", target], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_full_info().pss for member in family))
                time.sleep(0.2)
        return orjson.loads(target.read_bytes()), time.monotonic() - began, peak


def fetch(request, result, routers):
    travel = RoadTravel(request, routers)
    travel.with_all_legs()
    travel.draw(result)


def osrm_alone(graphs, graph, request, result):
    """One call for the table and one for each route, with the answers received but not parsed."""
    points = np.array([(place["lat"], place["lon"]) for place in request["locations"]])
    calls = [("table", points, "annotations=distance,duration")]
    for route in result["routes"]:
        visited = points[[int(visit["location"]) for visit in route["visits"]]]
        calls.append(("route", visited, "overview=full&continue_straight=false"))
    paths = [
        f"/{service}/v1/car/polyline6({quote(encode(through, 6), safe='')})?{query}"
        for service, through, query in calls
    ]
    flags = ["-i", "127.0.0.1", "-p", 0, "--max-table-size", len(points)]
    command = ["env", "DISABLE_ACCESS_LOGGING=1", graphs.programs.path("routed"), *flags, graph]
    with tempfile.TemporaryDirectory() as folder, Process(command, Path(folder, "log")) as server:
        url = "http://" + server.wait_for_output(r"Listening on: (\S+)\s")[1]

        def ask():
            assert all(
                urllib3.request("GET", url + path, timeout=60).status == 200 for path in paths
            )

        return timed(ask)


def timed(work):
    """The median, after one run to warm up."""
    seconds = []
    for _ in range(REPEATS + 1):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return median(seconds[1:])


if __name__ == "__main__":
    main()
