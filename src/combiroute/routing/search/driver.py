"""Spends a budget on a problem: a first plan, annealing runs, and makespan's tie-break."""

import threading
import time
from collections.abc import Collection
from copy import copy
from weakref import WeakKeyDictionary

import numpy as np

from combiroute.routing.evaluator import evaluate
from combiroute.routing.incumbent import Incumbent
from combiroute.routing.network import Network
from combiroute.routing.plan import Route
from combiroute.routing.problem import Problem, Stop, Vehicle
from combiroute.routing.search.budget import Budget, Meter
from combiroute.routing.search.champion import Champion
from combiroute.routing.search.cooling import Annealer
from combiroute.routing.search.crew import Crew
from combiroute.routing.search.encoding import Encoding, encode
from combiroute.routing.search.instance import Records
from combiroute.routing.search.regions import Region, split
from combiroute.routing.search.tie_break import within_makespan
from combiroute.routing.search.tuning import Tuning
from combiroute.routing.search.visits import from_plan

__all__ = ["Budget", "search", "warm_up"]

_MENDING_SHARE = 0.4
_SHORTEST_RUN = 1000

# `auto` searches a problem more than once, and a large one takes a while to encode.
_encodings: WeakKeyDictionary[Problem, Encoding] = WeakKeyDictionary()


def search(
    problem: Problem,
    incumbent: Incumbent,
    budget: Budget,
    stop: threading.Event,
    tuning: Tuning = Tuning(),  # noqa: B008
) -> int:
    """Offers its plans to `incumbent`, and returns the number of iterations."""
    if not problem.stops:
        return 0
    if problem not in _encodings or _encodings[problem].instance.tuning != tuning:
        _encodings[problem] = encode(problem, tuning)
    encoding, meter = _encodings[problem], Meter(budget, stop)
    rng = np.random.default_rng(budget.seed)
    grounded = _vehicles_with_broken_locks(problem, incumbent)
    with Crew(meter) as crew:
        if grounded:
            # Further stops can mend a locked beginning, say by bridging a missing leg.
            _Search(problem, encoding, incumbent, crew, rng).run(until=_MENDING_SHARE)
            grounded = _vehicles_with_broken_locks(problem, incumbent)
        _Search(problem, encoding, incumbent, crew, rng, grounded).run(until=1.0)
    return meter.iterations


def warm_up() -> None:
    """Compiles the kernels, or loads them from the cache."""
    network = Network(("a", "b"), np.array([[0.0, 0.0], [1.0, 0.0]]))
    vehicle = Vehicle("v", 0, 0, count=2, max_stops=1)
    problem = Problem(network, (vehicle,), (Stop("a", 0), Stop("b", 1)))
    incumbent = Incumbent(problem)
    search(problem, incumbent, Budget(time.monotonic() + 3600, max_iterations=1), threading.Event())
    instance, types, _ = _encodings[problem]
    whole = Region(from_plan(problem, types, [Route(0, (0,)), Route(0, (1,))]), types.counts)
    split(instance, whole, 2, np.random.default_rng(0))


def _vehicles_with_broken_locks(problem: Problem, incumbent: Incumbent) -> set[int]:
    doubtful = set(problem.locked_to.values()) - {route.vehicle for route in incumbent.best.routes}
    if not doubtful:
        return set()
    locks = [Route(vehicle, problem.vehicles[vehicle].locked_stops) for vehicle in doubtful]
    return {
        locks[v.route].vehicle for v in evaluate(problem, locks).violations if v.route is not None
    }


class _Search:
    def __init__(
        self,
        problem: Problem,
        encoding: Encoding,
        incumbent: Incumbent,
        crew: Crew,
        rng: np.random.Generator,
        grounded: Collection[int] = (),
    ) -> None:
        if grounded:
            encoding = encoding._replace(types=copy(encoding.types))
            encoding.types.counts = encoding.types.counts.copy()
            encoding.types.counts[[encoding.types.of_vehicle[v] for v in grounded]] = 0
        self._encoding, self._incumbent, self._meter, self._rng = encoding, incumbent, crew.meter, rng
        self._crew = crew
        self._tuning = encoding.instance.tuning
        self._champion = Champion(incumbent, encoding.types)
        self._annealer = Annealer(encoding, crew, self._champion, rng)
        self._blank = from_plan(problem, encoding.types, (), grounded)
        known = _best_start(problem, incumbent)
        self._start = from_plan(problem, encoding.types, known, grounded) if known else self._blank

    def run(self, until: float) -> None:
        if len(self._start) == 0:
            return
        visits = self._annealer.complete(self._start)
        if self._champion.visits is None:
            # The plan to start from breaks rules, and a valid one is owed at once.
            self._annealer.complete(self._blank)
            self._champion.offer(visits)
        if self._meter.iterations == 0:
            self._meter.restart()
        makespan = self._encoding.instance.features.makespan
        visits = self._anneal(visits, until * (1 - self._tuning.tie_break_share * makespan))
        self._champion.publish()
        if self._champion.visits is None:
            self._champion.offer(visits)
        elif makespan:
            self._break_tie(self._champion.visits, until)

    def _anneal(self, visits: Records, until: float) -> Records:
        """A small problem gains more from several runs than from one long one."""
        annealer, meter = self._annealer, self._meter
        run_length = max(self._tuning.cycle * len(visits) ** 2, _SHORTEST_RUN)
        if meter.budget.max_iterations is None:
            visits = annealer.probe(visits)
        while (progress := meter.progress) < until:
            runs = max(1, int(meter.iterations_until(until) / run_length))
            visits = annealer.cool(visits, progress + (until - progress) / runs, self._heat())
            if runs > 1 and self._encoding.instance.features.tiny:
                annealer.reset_weights()
                visits = annealer.complete(self._blank)
        return visits

    def _heat(self) -> float:
        """In a tiny problem a fixed cost or a penalty, not a leg, may be the barrier to cross."""
        return 30 ** self._rng.random() if self._encoding.instance.features.tiny else 1.0

    def _break_tie(self, visits: Records, until: float) -> None:
        makespan = self._champion.makespan
        encoding, served = within_makespan(self._encoding, visits, makespan)
        if len(served):
            champion = Champion(self._incumbent, encoding.types)
            heat = 1.0 if encoding.instance.features.tiny else 0.1
            Annealer(encoding, self._crew, champion, self._rng).cool(served, until, heat)
            champion.publish()


def _best_start(problem: Problem, incumbent: Incumbent) -> tuple[Route, ...]:
    """The incumbent may be just the valid part of `initial_routes`; then the whole is better."""
    given = {stop for route in problem.initial_routes for stop in route.stops}
    more_given = len(given) > incumbent.best.summary.stops_served
    return problem.initial_routes if more_given else incumbent.best.plan
