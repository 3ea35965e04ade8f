"""Makespan's second phase on its own, from a lopsided plan."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective
from combiroute.routing.search.encoding.encoder import encode
from combiroute.routing.search.encoding.visits import from_plan, to_plan
from combiroute.routing.search.kernels.solution.tuning import Tuning
from combiroute.routing.search.strategy.annealer import Annealer
from combiroute.routing.search.strategy.best_plan import BestPlan
from combiroute.routing.search.strategy.budget import Budget, Meter
from combiroute.routing.search.strategy.thread_pool import ThreadPool
from combiroute.routing.search.strategy.tightening import tighten
from tests.support.line_problems import problem_of, stop, van

# Twelve hours' work for each of eight vans, if the jobs are shared out just so.
JOBS = [stop(f"s{at}", 0, service_time=time) for at, time in enumerate([5, 4, 3, 7, 2, 3] * 4)]


def tightened(problem, start, threads=1):
    """The evaluations before and after, and the value that the search believes in."""
    encoding = encode(problem, Tuning())
    keeper = BestPlan(Incumbent(problem), encoding.types)
    budget = Budget(time.monotonic() + 600, threads, 0, 60_000)
    with ThreadPool(Meter(budget, threading.Event())) as pool:
        annealer = Annealer(encoding, pool, keeper, np.random.default_rng(0), threads)
        annealer.complete(from_plan(problem, encoding.types, start))
        before = evaluate(problem, to_plan(keeper.best.visits, encoding.types))
        tighten(annealer, 1.0)
    after = evaluate(problem, to_plan(keeper.best.visits, encoding.types))
    assert after.feasible
    assert keeper.score.value == pytest.approx(after.value)
    return before, after


def lopsided():
    return [Route(0, tuple(range(first, first + 6))) for first in range(0, len(JOBS), 6)]


@pytest.mark.parametrize("threads", [1, 2])
def test_work_that_fits_exactly_is_shared_out(threads):
    problem = problem_of(JOBS, van(count=8), objective=Objective.MAKESPAN)
    before, after = tightened(problem, lopsided(), threads)
    assert (before.value, after.value) == (24, 12)


def test_the_penalties_of_stops_left_out_stay_in_the_value():
    remote = stop("remote", 100, penalty=1)
    problem = problem_of([*JOBS, remote], van(count=8), objective=Objective.MAKESPAN)
    _, after = tightened(problem, lopsided())
    assert (after.value, after.unserved) == (12 + 1, (len(JOBS),))


def test_a_lock_that_sets_the_makespan_is_kept():
    locked = replace(van("locked"), locked_stops=(3, 9))
    problem = problem_of(JOBS, van(count=7), locked, objective=Objective.MAKESPAN)
    assert tightened(problem, lopsided())[1].value == 7 + 7
