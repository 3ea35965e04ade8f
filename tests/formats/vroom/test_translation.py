import json
from itertools import combinations, pairwise

import pytest
from click.testing import CliRunner

from combiroute.cli.main import main
from combiroute.formats.vroom.exchange import our_request
from combiroute.formats.vroom.reading.schema import load_problem
from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_request
from tests.support import vroom_judge
from tests.support.vroom_requests import random_request, with_some_features

NO_MATRICES = {
    "vehicles": [{"id": 1, "start": [8.68, 49.41], "profile": "cycling-regular"}],
    "jobs": [{"id": 1, "location": [8.69, 49.42], "description": "Bakery"}],
}


def translated(request, **limits):
    return our_request(load_problem(request), Limits(**limits), Routers.of(Settings()))


def test_a_plain_request_uses_none_of_the_slower_fields():
    request = translated(random_request(1, 6, 1, {"loads"}))
    assert request["vehicles"][0].keys() == {"id", "start", "end", "profile", "costs", "capacity"}
    assert request["vehicles"][0]["costs"] == {"per_distance": 1}
    assert request["matrices"]["car"].keys() == {"durations", "distances"}
    assert len({stop["penalty"] for stop in request["stops"]}) == 1


def test_vrooms_own_plans_are_valid_in_our_request_and_cost_the_same():
    for seed in range(40):
        request = with_some_features(seed, 8)
        request = vroom_judge.pinned(request, vroom_judge.solve(request, effort=0))
        theirs = vroom_judge.check(request)
        problem = load_request(translated(request)).problem
        evaluation = evaluate(problem, problem.initial_routes)
        assert evaluation.feasible, seed
        # VROOM drops fractions of a second where a vehicle waits, and of the cost itself.
        rounding = 2 * sum(len(route["steps"]) for route in theirs["routes"])
        assert evaluation.summary.cost == pytest.approx(theirs["summary"]["cost"], abs=rounding)


@pytest.mark.parametrize("max_value", [1e12, 2e10])
def test_penalties_rank_plans_by_priority_then_tasks_then_cost(max_value):
    request = random_request(5, 9, 1, {"priorities", "shipments"})
    request["vehicles"][0]["costs"] = {"fixed": 4_000_000}
    ours = translated(request, max_value=max_value)
    parts = [
        (part.get("priority", 0) * size, size, own["penalty"])
        for size, theirs, mine in ((1, "jobs", "stops"), (2, "shipments", "shipments"))
        for part, own in zip(request[theirs], ours[mine], strict=False)
    ]
    subsets = (subset for size in range(8) for subset in combinations(parts, size))
    totals = sorted({tuple(sum(part[at] for part in s) for at in range(3)) for s in subsets})
    costs = ours["vehicles"][0]["costs"]
    longest = max(map(max, request["matrices"]["car"]["durations"]))
    dearest_plan = costs["fixed"] + 10 * longest * costs["per_distance"]
    assert min(b[2] - a[2] for a, b in pairwise(totals)) > dearest_plan
    assert max(part[2] for part in parts) <= max_value
    assert (costs["per_distance"] < 1) == (max_value < 1e12)


@pytest.mark.parametrize(
    ("tasks", "options", "seconds"),
    [(200, {}, 2), (200, {"x": 2}, 1), (200, {"l": 5}, 5), (10, {"l": 600}, 10)],
)
def test_the_time_limit_follows_the_size_the_effort_and_the_limit(tasks, options, seconds):
    request = random_request(1, tasks, 1, ()) | {"options": options | {"t": 3}}
    assert translated(request)["options"] == {"time_limit_seconds": seconds, "threads": 3}


def test_steps_that_break_a_rule_are_refused():
    request = random_request(1, 3, 2, ())
    request["vehicles"][1] |= {"max_tasks": 1, "steps": [{"type": "job", "id": n} for n in (0, 1)]}
    with pytest.raises(InvalidInputError, match="/vehicles/1/steps: Not a valid route"):
        translated(request)


def test_a_limit_of_our_own_is_reported_at_the_task():
    request = random_request(1, 4, 1, {"shipments"})
    request["shipments"][0]["skills"] = list(range(1001))
    with pytest.raises(InvalidInputError, match="/shipments/0/pickup: There are 1,001 skills"):
        translated(request)


def test_a_max_distance_without_distances_is_warned_of():
    request = random_request(1, 3, 1, ())
    request["vehicles"][0]["max_distance"] = 1
    ours = translated(request)
    assert "max_distance" not in ours["vehicles"][0]
    assert [warning["code"] for warning in ours["warnings"]] == ["no_distances"]


@pytest.mark.parametrize("profiles", [("car", "bicycle"), ("bike",), ("cycling-regular", "bike")])
def test_a_profile_is_found_by_its_name_or_its_meaning(profiles):
    (vehicle,) = translated(NO_MATRICES, road_profiles=profiles)["vehicles"]
    assert vehicle["profile"] == next(name for name in profiles if name != "car")


def test_a_profile_without_roads_is_refused():
    with pytest.raises(InvalidInputError, match='Invalid profile "cycling-regular"'):
        translated(NO_MATRICES, road_profiles=("car",))


def run(tmp_path, command, request, *flags):
    (tmp_path / "day.json").write_text(json.dumps(request))
    return CliRunner().invoke(main, [command, str(tmp_path / "day.json"), *flags])


def test_convert_needs_no_router_to_write_a_request_on_roads(tmp_path):
    ours = json.loads(run(tmp_path, "convert", NO_MATRICES).stdout)
    assert (ours["travel"], ours["vehicles"][0]["profile"]) == ("roads", "bicycle")
    assert ours["locations"][1] == {"id": "8.69,49.42", "lon": 8.69, "lat": 49.42}
    assert ours["stops"][0]["metadata"] == {"description": "Bakery"}


def test_solve_reads_a_vroom_file(tmp_path, stack):
    request = random_request(1, 5, 1, {"loads", "shipments"})
    done = run(tmp_path, "solve", request, "--json", "--url", stack.url, "--time-limit", "1")
    assert done.exit_code == 0
    cost = vroom_judge.solve(request)["summary"]["cost"]
    assert json.loads(done.stdout)["objective"]["value"] == cost


def test_plan_mode_is_answered_by_the_vroom_command_and_not_by_solve(tmp_path):
    request = random_request(1, 2, 1, ()) | {"options": {"c": True}}
    request["vehicles"][0]["steps"] = [{"type": "job", "id": 1}]
    refused = run(tmp_path, "solve", request)
    assert refused.exit_code == 2 and "combiroute vroom" in refused.stderr
    found = json.loads(run(tmp_path, "vroom", request).stdout)
    assert vroom_judge.comparable(found) == vroom_judge.comparable(vroom_judge.check(request))
