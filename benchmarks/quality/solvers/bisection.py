"""Makespan for a solver that has no such objective: bisection on the length of the shift."""

import time
from collections.abc import Callable

import numpy as np

from benchmarks.quality.solvers.integers import FOREVER, IntegerModel
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.model.plan import Plan

# The share of the time after which a shift length is taken to be too short.
_PROBE_SHARE = 1 / 8
_CLOSED, _REOPENED = 0.001, 0.02


def shortest_shift(
    model: IntegerModel, probe: Callable[[int, float], Plan], deadline: float
) -> Plan:
    """`probe(shift, deadline)` tries to serve every stop within a shift of that length."""
    allowance = (deadline - time.monotonic()) * _PROBE_SHARE
    best: Plan = ()
    floor = low = _longest_round_trip(model)
    high = shift = FOREVER
    while (now := time.monotonic()) < deadline:
        # Without a first plan there is nothing to bisect, so that probe may take all the time.
        plan = probe(shift, min(deadline, now + allowance * (1 if best else 8)))
        evaluation = evaluate(model.problem, plan)
        if evaluation.feasible and evaluation.value * model.time_scale < high:
            best, high = plan, round(evaluation.value * model.time_scale)
        elif best:
            low = shift
        if high - low < _CLOSED * high:
            # A probe that failed proved nothing, so the time left goes on trying again.
            low = max(floor, round(high * (1 - _REOPENED)))
        if high <= floor * (1 + 1e-4):
            break
        shift = (low + high) // 2 if best else FOREVER
    return best


def _longest_round_trip(model: IntegerModel) -> int:
    trips = [
        (model.times[kind.profile][kind.depot] + model.times[kind.profile][:, kind.depot])
        for kind in model.types
    ]
    return int((np.min(trips, axis=0)[model.locations] + model.service).max())
