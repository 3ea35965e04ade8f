"""Problems too large for a matrix."""

import threading
import time

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.rounding import Rounding
from combiroute.routing.search.driver import Budget, search
from combiroute.routing.search.encoding.encoder import encode
from combiroute.routing.search.encoding.visits import from_plan, to_plan
from combiroute.routing.search.kernels.iteration import anneal
from combiroute.routing.search.kernels.solution.state import new_state
from combiroute.routing.search.kernels.solution.tuning import Tuning
from combiroute.routing.search.kernels.solution.weights import HARD
from tests.support.far_towns import far_towns


@pytest.mark.parametrize("scale", [1.0, 10.0])
@pytest.mark.parametrize("rounding", Rounding)
def test_the_kernel_rounds_legs_as_the_evaluator_does(rounding, scale):
    problem = far_towns(6, 100, 50, rounding=rounding, rounding_scale=scale)
    encoding = encode(problem, Tuning())
    instance, types, *_ = encoding
    assert instance.geometry.distances.size == 0
    state = new_state(instance, int(types.counts.sum()), encoding.prices(), 1)
    state.control["load_weight"], state.spare[:] = HARD, types.counts
    visits = from_plan(problem, types, ())
    anneal(instance, state, visits, 0, np.zeros(1, bool))
    truth = evaluate(problem, to_plan(visits, types))
    assert truth.feasible
    assert state.totals["distance"][0] == pytest.approx(truth.value, abs=1e-6)


def test_a_short_search_improves_on_its_first_plan_far_from_the_depot():
    """Where overloading is priced by the leg, routes merge, and no better valid plan is found."""
    problem, values = far_towns(30, 200, 47), []
    for iterations in (1, 20_000, 60_000):
        incumbent = Incumbent(problem)
        budget = Budget(time.monotonic() + 600, max_iterations=iterations)
        search(problem, incumbent, budget, threading.Event())
        assert incumbent.best.feasible
        values.append(incumbent.best.value)
    assert values[0] > values[1] > values[2]
