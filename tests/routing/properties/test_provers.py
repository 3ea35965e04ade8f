"""Each prover by itself against the brute force.

A job of this size is settled by the first prover, so `solve` would never try the others.
"""

from contextlib import suppress
from math import inf

from combiroute.routing.exact import model_choice
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.kinds import kinds_of
from combiroute.routing.exact.common.trips import has_reloads
from combiroute.routing.exact.route_model.walks import bound as walks
from combiroute.routing.model.rules import takes
from tests.support.exact_runs import case, watched_proof
from tests.support.random_problems import CORE, EVERYTHING, WHOLE_DAY

ADDING_PLANS = ("reloads", "layouts", "compartments", "ends", "open_start", "types")
DRAWS = {
    "everything": {"features": EVERYTHING},
    "adding_plans": {"features": CORE | WHOLE_DAY, "always": ADDING_PLANS},
    "legs_alone": {
        "features": CORE
        | {"setup_times", "open_start", "types", "work_costs", "leg_costs", "keep_diagonal"}
        | {"max_travel_time", "max_trip_distance", "max_duration", "penalties", "pins"}
    },
}


def applies(step, problem):
    if step is model_choice.bound_by_trips:
        return has_reloads(problem) and problem.objective != "makespan"
    return takes(model_choice._PROVERS[step], problem)


def check_provers(problem, truth, *, rival):
    """Returns the steps that gave a bound. `watched_proof` checks each claim."""
    assert cheap_bound(problem) <= (truth.value if truth.feasible else inf) * (1 + 1e-9)
    useful = set()
    for step in (step for step in model_choice._PROVERS if applies(step, problem)):
        proof = watched_proof(problem, truth, rival=rival)
        with suppress(TooLargeError):
            step(kinds_of(problem), proof)
        if proof.bound > 0:
            useful.add(step)
    return useful


def test_no_prover_passes_the_optimum(monkeypatch):
    monkeypatch.setattr(walks, "_MOST_STAGES", 4)
    monkeypatch.setattr(walks, "_CALLS_PER_STAGE", 20)
    useful = set()
    for name, draw in DRAWS.items():
        for seed in range(12):
            try:
                useful |= check_provers(*case(seed, stops=3 + seed % 2, **draw), rival=seed % 3 > 0)
            except AssertionError as error:
                error.add_note(f"seed {seed} of {name}")
                raise
    assert useful == model_choice._PROVERS.keys()
