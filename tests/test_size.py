"""What lets a request of 100,000 stops through, tried on far smaller ones."""

import tracemalloc

import orjson
import pytest

from benchmarks import regions
from combiroute.cli.console import reports, route_table
from combiroute.formats.exports.writers import export
from combiroute.jobs.settings import Settings
from combiroute.routing.diagnosis import diagnose, input_warnings
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Route
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request
from combiroute.schemas.result import dump_evaluation


def judged(data):
    """With the stops dealt out to the vehicles in turn."""
    request = load_request(parse_json(orjson.dumps(data)))
    problem = request.problem
    fleet = [index for index, vehicle in enumerate(problem.vehicles) for _ in range(vehicle.count)]
    stops = range(len(problem.stops))
    plan = [Route(vehicle, tuple(stops[at :: len(fleet)])) for at, vehicle in enumerate(fleet)]
    return problem, dump_evaluation(request, evaluate(problem, plan))


def test_memory_grows_with_the_stops_and_not_with_their_pairs():
    def peak(stops):
        data = regions.parcels(stops, per_route=5)
        (van,) = data["vehicles"]
        data["vehicles"] = [van | {"id": n, "max_distance": 1e6} for n in range(van.pop("count"))]
        # Out of every vehicle's reach, which makes the diagnosis look for a way round.
        data["locations"][1]["x"] = 1e7
        tracemalloc.start()
        try:
            problem, answer = judged(data)
            assert list(diagnose(problem).unservable) == [0]
            assert [warning.code for warning in input_warnings(problem)] == ["far_location"]
            assert export("csv", data, answer).count(b"\n") > stops
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1_200) < 4.5 * peak(300)


def test_the_default_limits_are_the_same_with_and_without_a_service():
    limits = Limits.of(Settings())
    assert (limits.max_stops, limits.max_vehicles) == (Limits().max_stops, Limits().max_vehicles)


def test_too_many_stops_are_refused_before_their_locations_are_read():
    data = regions.parcels(3) | {"locations": [{"id": "depot", "x": "west"}]}
    with pytest.raises(InvalidInputError) as refusal:
        load_request(data, Limits(max_stops=2))
    assert str(refusal.value) == "/stops: There are 3 stops; the limit is 2."


def test_the_command_says_where_to_find_routes_that_are_too_long_to_print(monkeypatch, capsys):
    monkeypatch.setattr(route_table, "MOST_PRINTED", 5)
    data = regions.parcels(6)
    reports.print_evaluation(data, judged(data)[1])
    printed = capsys.readouterr().out
    assert printed.startswith("The routes have over 5 stops. To see them all, give --output")
    assert "6 stops, 2 vehicles" in printed
    assert "s1" not in printed
