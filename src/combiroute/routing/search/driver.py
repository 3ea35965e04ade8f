"""The way into the search."""

import threading
import time
from collections.abc import Collection
from weakref import WeakKeyDictionary

import numpy as np

from combiroute.routing.diagnosis import Diagnosis
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.model.network import Network
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Problem, Stop, Vehicle
from combiroute.routing.search.encoding.encoder import Encoding, encode
from combiroute.routing.search.encoding.geometry import MEASURED
from combiroute.routing.search.encoding.neighbours import find_neighbours
from combiroute.routing.search.encoding.visits import from_plan
from combiroute.routing.search.kernels.solution.tuning import Tuning
from combiroute.routing.search.strategy.budget import Budget, Meter
from combiroute.routing.search.strategy.phases import Strategy
from combiroute.routing.search.strategy.regions import Region, split
from combiroute.routing.search.strategy.savings import by_savings
from combiroute.routing.search.strategy.thread_pool import ThreadPool

__all__ = ["Budget", "search", "warm_up"]

_MENDING_SHARE = 0.4

# `auto` searches a problem more than once, and a large one takes a while to encode.
_encodings: WeakKeyDictionary[Problem, Encoding] = WeakKeyDictionary()


def search(
    problem: Problem,
    incumbent: Incumbent,
    budget: Budget,
    stop: threading.Event,
    diagnosis: Diagnosis | None = None,
) -> int:
    """Offers its plans to `incumbent`, and returns the number of iterations.

    A `diagnosis` saves it from striving for what is known to be impossible.
    """
    if not problem.stops:
        return 0
    if problem not in _encodings:
        _encodings[problem] = encode(problem, Tuning())
    encoding, meter = _encodings[problem], Meter(budget, stop)
    if diagnosis is not None:
        encoding = encoding._replace(
            unservable=_omitted(problem, diagnosis),
            infeasible=diagnosis.explanation is not None,
        )
    rng = np.random.default_rng(budget.seed)
    grounded = _vehicles_with_broken_locks(problem, incumbent)
    with ThreadPool(meter) as pool:
        if grounded:
            # Further stops can mend a locked beginning, as by bridging a missing leg.
            _run(encoding, incumbent, pool, rng, (), _MENDING_SHARE)
            grounded = _vehicles_with_broken_locks(problem, incumbent)
        _run(encoding, incumbent, pool, rng, grounded, 1.0)
    return meter.iterations


def warm_up() -> None:
    """Compiles the kernels, or loads them from the cache."""
    network = Network(("a", "b"), np.array([[0.0, 0.0], [1.0, 0.0]]))
    vehicle = Vehicle("v", 0, 0, count=2, max_stops=1)
    problem = Problem(network, (vehicle,), (Stop("a", 0), Stop("b", 1)))
    incumbent = Incumbent(problem)
    search(problem, incumbent, Budget(time.monotonic() + 3600, max_iterations=1), threading.Event())
    instance, types, *_ = _encodings[problem]
    whole = Region(from_plan(problem, types, [Route(0, (0,)), Route(0, (1,))]), types.counts)
    rng = np.random.default_rng(0)
    split(instance, whole, 2, rng)
    find_neighbours(instance.geometry._replace(points=np.eye(3)), MEASURED, np.arange(3), 1)
    by_savings(_encodings[problem], from_plan(problem, types, ()), rng)


def _omitted(problem: Problem, diagnosis: Diagnosis) -> tuple[int, ...]:
    stops = set(diagnosis.unservable)
    for shipment in problem.shipments:
        if stops & (ends := {shipment.pickup, shipment.delivery}):
            stops |= ends
    return tuple(stops - problem.locked_to.keys())


def _vehicles_with_broken_locks(problem: Problem, incumbent: Incumbent) -> set[int]:
    doubtful = set(problem.locked_to.values()) - {route.vehicle for route in incumbent.best.routes}
    if not doubtful:
        return set()
    locks = [Route(vehicle, problem.vehicles[vehicle].locked_stops) for vehicle in doubtful]
    return {
        locks[v.route].vehicle for v in evaluate(problem, locks).violations if v.route is not None
    }


def _run(
    encoding: Encoding,
    incumbent: Incumbent,
    pool: ThreadPool,
    rng: np.random.Generator,
    grounded: Collection[int],
    until: float,
) -> None:
    problem, types = incumbent.problem, encoding.types.without(grounded)
    blank = from_plan(problem, types, (), encoding.unservable)
    if len(blank) and types.counts.any():
        known = _best_start(problem, incumbent)
        start = from_plan(problem, types, known, encoding.unservable) if known else blank
        Strategy(encoding._replace(types=types), incumbent, pool, rng).run(start, blank, until)


def _best_start(problem: Problem, incumbent: Incumbent) -> tuple[Route, ...]:
    """The incumbent may be just the valid part of `initial_routes`; then the whole is better."""
    given = {stop for route in problem.initial_routes for stop in route.stops}
    more_given = len(given) > incumbent.best.summary.stops_served
    return problem.initial_routes if more_given else incumbent.best.plan
