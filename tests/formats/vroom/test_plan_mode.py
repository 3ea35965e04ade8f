import random
from itertools import product

import pytest

from combiroute.formats.vroom.errors import TooLargeError
from combiroute.formats.vroom.exchange import Exchange
from combiroute.formats.vroom.writing.itinerary import Slot
from combiroute.formats.vroom.writing.soft_times import least_violating_times
from combiroute.jobs.settings import Settings
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.limits import Limits
from tests.support import vroom_judge
from tests.support.vroom_requests import FEATURES, with_some_features

CAUSES = {
    "delay", "lead_time", "load", "max_tasks", "skills", "precedence", "missing_break",
    "max_travel_time", "max_distance", "max_load",
}  # fmt: skip


def check(request):
    return Exchange(request | {"options": {"c": True}}, Limits(), Routers.of(Settings())).answer()


def with_random_steps(seed):
    rng = random.Random(seed)
    request = with_some_features(seed, rng.randint(2, 14), set(FEATURES) - {"speeds"})
    steps = [{"type": "job", "id": job["id"]} for job in request["jobs"]]
    for shipment in request["shipments"]:
        steps += [{"type": end, "id": shipment[end]["id"]} for end in ("pickup", "delivery")]
    for step in steps[1:]:
        rng.choice(request["vehicles"]).setdefault("steps", []).append(step)
    for vehicle in request["vehicles"]:
        if "capacity" in vehicle:
            vehicle["capacity"] = [30, 30]
        if "steps" in vehicle:
            taken = [pause for pause in vehicle.get("breaks", []) if rng.random() < 0.8]
            vehicle["steps"] += [{"type": "break", "id": pause["id"]} for pause in taken]
            rng.shuffle(vehicle["steps"])
    return request


def badness(route):
    times = [step["arrival"] for step in route["steps"]]
    return sum(v.get("duration", 0) for v in route["violations"]), times[-1] - times[0], times[0]


def test_vroom_finds_the_same_violations_and_no_better_times():
    causes = set()
    for seed in range(60):
        request = with_random_steps(seed)
        ours = check(request)
        at_our_times = vroom_judge.check(vroom_judge.pinned(request, ours))
        assert vroom_judge.comparable(ours) == vroom_judge.comparable(at_our_times), seed
        for route, theirs in zip(ours["routes"], vroom_judge.check(request)["routes"], strict=True):
            assert badness(route) <= badness(theirs), seed
        causes |= {violation["cause"] for violation in ours["summary"]["violations"]}
    assert causes == CAUSES


def random_slot(rng, is_break):
    bounds = sorted(rng.sample(range(12), 2 * rng.randint(0, 2)))
    return Slot(
        None if is_break else rng.randint(0, 3),
        rng.randint(0, 1),
        list(zip(bounds[::2], bounds[1::2], strict=True)),
        rng.choice([0, 0, 0, rng.randint(0, 9)]),
        rng.choice([None, None, None, rng.randint(3, 14)]),
    )


def timings(slots, ready=0, driven=0):
    if not slots:
        yield ()
        return
    slot = slots[0]
    first = max(ready + max((slot.travel or 0) - driven, 0), slot.earliest)
    for time in range(first, 1 + (max(first, 12) + 3 if slot.latest is None else slot.latest)):
        so_far = driven + time - ready if slot.travel is None else 0
        yield from ((time, *rest) for rest in timings(slots[1:], time + slot.work, so_far))


def test_the_times_are_the_best_of_all():
    def score(times):
        missed = sum(
            min((max(start - time, time - end, 0) for start, end in slot.windows), default=0)
            for slot, time in zip(slots, times, strict=True)
        )
        return missed, times[-1] - times[0], sum(times)

    for seed, kinds in product(range(10), product([False, True], repeat=2)):
        rng = random.Random(f"{seed} {kinds}")
        slots = [random_slot(rng, is_break) for is_break in (False, *kinds, False)]
        slots[0] = slots[0]._replace(travel=0)
        best = min(timings(slots), key=score, default=None)
        assert least_violating_times(slots) == (best and list(best)), slots


def line(*steps, **vehicle):
    return {
        "vehicles": [{"id": 1, "start_index": 0, "steps": list(steps), **vehicle}],
        "jobs": [{"id": 1, "location_index": 1, "time_windows": [[0, 900]]}],
        "matrix": [[0, 800], [800, 0]],
    }


def test_a_forced_time_is_kept_at_the_price_of_a_delay():
    (route,) = check(line({"type": "job", "id": 1, "service_after": 1000}))["routes"]
    assert [step["arrival"] for step in route["steps"]] == [200, 1000, 1000]
    assert route["violations"] == [{"cause": "delay", "duration": 100}]


def test_forced_times_that_cannot_be_kept_are_an_error():
    with pytest.raises(InvalidInputError, match="/vehicles/0/steps: No timing"):
        check(line({"type": "job", "id": 1, "service_before": 799}))


def test_a_speed_factor_is_rounded_as_vroom_rounds_it():
    assert check(line({"type": "job", "id": 1}, speed_factor=3))["summary"]["duration"] == 264


def test_a_vehicle_with_nothing_to_do_has_no_route():
    found = check(line({"type": "start"}, {"type": "end"}))
    assert found["routes"] == []
    assert found["unassigned"] == [{"id": 1, "type": "job", "location_index": 1}]


def test_a_route_past_the_limit_is_refused_before_it_is_timed():
    slots = [Slot(1, 0, [(10 * at, 10 * at + 5)], 0, None) for at in range(5000)]
    with pytest.raises(TooLargeError):
        least_violating_times(slots)
