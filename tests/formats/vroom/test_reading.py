import copy

import pytest

from combiroute.formats.vroom.errors import TooLargeError
from combiroute.formats.vroom.reading.schema import is_vroom_request, load_problem
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from combiroute.service.examples import REQUEST as OUR_REQUEST
from tests.support import vroom_judge

SQUARE = [[0, 10, 20], [10, 0, 10], [20, 10, 0]]
REQUEST = {
    "vehicles": [{"id": 1, "start_index": 0, "capacity": [4], "time_window": [0, 1000]}],
    "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2, "delivery": [1]}],
    "shipments": [
        {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2}}
    ],
    "matrices": {"car": {"durations": SQUARE}},
}
GONE = object()


def changed(pointer, value):
    request = holder = copy.deepcopy(REQUEST)
    *steps, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
    for step in steps:
        holder = holder[step]
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    return request


@pytest.mark.parametrize(
    ("pointer", "value", "fault"),
    [
        ("/vehicles", [], "/vehicles: Must not be empty"),
        ("/vehicles/0/id", "1", "/vehicles/0/id: Must be a whole number"),
        ("/vehicles/0/start_index", GONE, "/vehicles/0: Needs a start or an end"),
        ("/vehicles/0/start_index", 3, "/vehicles/0/start_index: Is past the end"),
        ("/vehicles/0/end", [8.0, 49.0], "/vehicles/0/end_index: Required"),
        ("/vehicles/0/speed_factor", 5.1, "/vehicles/0/speed_factor: Must be at most 5"),
        ("/vehicles/0/time_window", [9, 1], "/vehicles/0/time_window: Ends at 1"),
        ("/vehicles/0/breaks", [{"id": 1}, {"id": 1}], "Two breaks have the id 1"),
        ("/vehicles/0/breaks", [{"id": 1, "service": 1001}], "cannot all be taken"),
        ("/vehicles/0/breaks", [{"id": 1, "max_load": [1, 1]}], "max_load of break 1"),
        ("/vehicles/0/steps", [{"type": "job", "id": 3}], "steps/0/id: There is no job 3"),
        ("/vehicles/0/steps", [{"type": "break", "id": 3}], "There is no break 3"),
        ("/vehicles/0/steps", [{"type": "job", "id": 1}] * 2, "steps/1: An earlier step"),
        ("/vehicles/0/steps", [{"type": "end"}, {"type": "job", "id": 1}], "steps/0: The end"),
        ("/vehicles/0/steps", [{"type": "job"}], "/vehicles/0/steps/0/id: Required"),
        ("/jobs/1/id", 1, "/jobs/1/id: The id 1 is already taken by /jobs/0"),
        ("/jobs/0/location_index", GONE, "/jobs/0/location: Required"),
        ("/jobs/0/service", 60.5, "/jobs/0/service: Must be a whole number"),
        ("/jobs/0/service", -1, "/jobs/0/service: Must be from 0"),
        ("/jobs/0/service", 2**32, "/jobs/0/service: Must be from 0"),
        ("/jobs/0/service", None, "/jobs/0/service: Must not be null"),
        ("/jobs/0/priority", 101, "/jobs/0/priority: Must be from 0 to 100"),
        ("/jobs/0/skills", ["a"], "/jobs/0/skills/0: Must be a whole number"),
        ("/jobs/0/pickup", [1, 2], "/jobs/0/pickup: Has a length of 2"),
        ("/jobs/0/time_windows", [], "/jobs/0/time_windows: Must not be empty"),
        ("/jobs/0/time_windows", [[5, 9], [0, 5]], "overlap or touch"),
        ("/jobs/0/service_per_type", {"": 1}, "A type must not be empty"),
        ("/shipments/0/amount", [1, 2], "/shipments/0/amount: Has a length of 2"),
        ("/shipments/0/delivery", GONE, "/shipments/0/delivery: Required"),
        ("/matrices/car/durations/1", [1, 2], "/matrices/car/durations/1: Has 2 entries"),
        ("/matrices/car/durations/1/2", None, "/matrices/car/durations/1/2: Must be a whole"),
        ("/matrices/car/durations/1/2", True, "/matrices/car/durations/1/2: Must be a whole"),
        ("/matrices/car", {"distances": SQUARE}, "/matrices/car/durations: Required"),
        ("/matrices", {}, "/vehicles/0/start_index: Needs matrices"),
        ("/vehicles/0/costs", {"per_km": 1}, "/vehicles/0/start: Required, to ask the road"),
    ],
)
def test_what_vroom_refuses_is_refused_at_its_place(pointer, value, fault):
    request = changed(pointer, value)
    with pytest.raises(InvalidInputError) as refusal:
        load_problem(request)
    assert fault in str(refusal.value)
    with pytest.raises(vroom_judge.REFUSAL):
        vroom_judge.solve(request)


def test_a_costs_matrix_does_not_go_with_a_cost_per_hour():
    request = changed("/matrices/car/costs", SQUARE)
    request["vehicles"][0]["costs"] = {"per_hour": 100}
    with pytest.raises(InvalidInputError, match="/vehicles/0/costs/per_hour"):
        load_problem(request)


def test_a_request_needs_a_task():
    with pytest.raises(InvalidInputError, match="No task"):
        load_problem(REQUEST | {"jobs": [], "shipments": []})


def test_unknown_keys_whole_floats_and_the_old_names_pass():
    job = {"id": 2**64 - 1, "location_index": 1.0, "service": 60.0, "amount": [3], "colour": None}
    request = {"vehicles": REQUEST["vehicles"], "jobs": [job], "matrix": [[0.0, 5], [5, 0]], "x": 1}
    problem = load_problem(request)
    (job,) = problem.jobs
    assert (job.id, job.service, job.delivery) == (2**64 - 1, 60, (3,))
    assert problem.profiles["car"].durations.tolist() == [[0, 5], [5, 0]]


def test_the_old_amount_yields_to_a_pickup():
    request = changed("/jobs/0", {"id": 1, "location_index": 1, "amount": [3], "pickup": [1]})
    assert load_problem(request).jobs[0].delivery == ()


def test_a_shipment_counts_twice_toward_the_limit_on_stops():
    load_problem(REQUEST, Limits(max_stops=4))
    with pytest.raises(TooLargeError, match="There are 4 tasks; the limit is 3"):
        load_problem(REQUEST, Limits(max_stops=3))


def test_our_own_requests_are_not_taken_for_vrooms():
    assert is_vroom_request(REQUEST)
    assert not is_vroom_request(OUR_REQUEST | {"shipments": []})
    assert not is_vroom_request([REQUEST])
