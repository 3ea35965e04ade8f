"""`--map` on `solve` and `evaluate`, and the graphs that it keeps."""

import json
import shutil
import sys

import polyline
import pytest

from combiroute.cli.console.exits import CommandError
from combiroute.cli.hosting.map_graphs import MapGraphs, Programs
from combiroute.jobs.settings import Settings
from combiroute.roads import streets
from tests.support.deployment import run
from tests.support.stack import COMBIROUTE, environment
from tests.support.street_map import point, town_request


def graphs_of(file, folder):
    return MapGraphs(file, Settings(map_cache_dir=str(folder)))


def test_spreadsheets_are_solved_on_the_map_and_the_plan_checks_without_a_new_graph(town, tmp_path):
    (tmp_path / "stops.csv").write_text("id,lat,lon\nA,{},{}\n".format(*point(10, 12.5)))
    (tmp_path / "vehicles.csv").write_text(
        "id,start_lat,start_lon\nvan,{},{}\n".format(*point(9, 12.5))
    )
    options = {"cwd": tmp_path, "env": environment(map_cache_dir=tmp_path / "cache")}
    tables = ["--stops", "stops.csv", "--vehicles", "vehicles.csv"]
    solved = run(
        COMBIROUTE, "solve", *tables, "--map", town, "--json", "-o", "p.geojson", **options
    )
    assert solved.returncode == 0, solved.stderr
    assert "Building the car graph" in solved.stderr
    (route,) = json.loads(solved.stdout)["routes"]
    assert route["distance"] == pytest.approx(5.7, rel=0.01)
    shapes = [f["geometry"] for f in json.loads((tmp_path / "p.geojson").read_text())["features"]]
    (line,) = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert list(point(10, 0))[::-1] in line

    problem = town_request((10, 12.5), depot=(9, 12.5))
    del problem["travel"]
    body = json.dumps({"problem": problem, "routes": [{"vehicle": "van", "stops": ["s0"]}]})
    checked = run(COMBIROUTE, "evaluate", "-", "--map", town, "--json", input=body, **options)
    assert checked.stderr == ""
    assert json.loads(checked.stdout)["routes"][0]["geometry"] == route["geometry"]


def test_a_graph_belongs_to_the_content_of_its_map(town, map_cache, tmp_path):
    copy = shutil.copy(town, tmp_path / "copy.osm.pbf")
    built = graphs_of(town, map_cache).graph("car", print)
    assert graphs_of(copy, map_cache).graph("car", pytest.fail) == built

    stale = graphs_of(copy, tmp_path)
    copy.write_bytes(b"not a map")
    with pytest.raises(CommandError, match="has changed"):
        stale.graph("foot", print)
    with pytest.raises(CommandError, match=r"Cannot build a graph from copy\.osm\.pbf.*PBF error"):
        graphs_of(copy, tmp_path).graph("car", print)


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(CommandError, match=r"pip install 'combiroute\[roads\]'"):
        Programs()


def test_lesser_streets_are_left_out_of_a_box_that_holds_too_many(town, monkeypatch):
    monkeypatch.setattr(streets, "_MOST_POINTS", 100)
    answer = streets.Streets.read(town).within(-180, -90, 180, 90)
    assert not answer["complete"] and not answer["streets"]["minor"]
    assert polyline.decode(*answer["streets"]["major"]) == [point(9, 0), point(10, 0)]
