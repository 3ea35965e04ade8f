"""How each method spends a job's time and threads on searching and on proving."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from math import inf
from typing import NamedTuple

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.exact.common.claims import Bound
from combiroute.routing.exact.model_choice import in_reach
from combiroute.routing.model.options import Method
from combiroute.routing.search.driver import Budget, search
from combiroute.routing.solver.model_process import ModelProcess, model_process
from combiroute.routing.solver.progress import Progress

# What the search needs of one thread before proving may have more than a glance.
SEARCH_SECONDS_PER_STOP = 0.05
# A proof is likely up to the first size, and unlikely beyond the second.
PROOF_LIKELY, PROOF_UNLIKELY = 30, 60

_CHEAP_BOUND_SECONDS = 2.0

# Shares of the time limit.
_CHEAP_BOUND_SHARE = 0.1
_GLANCE_SHARE = 0.04
_LIKELY_PROOF_SHARE = 0.3
_UNLIKELY_PROOF_SHARE = 0.25
# For each thread, how long a rising bound may keep one of them before the main search.
_RISING_SHARE, _RISING_SHARE_FOR_A_GAP = 0.15, 0.45
# In less time than this, the models would not get as far as a better bound.
_BOUND_SECONDS_PER_STOP = 0.004
# The plan or the bound is moving if a turn of its own closes this share of the gap.
_MOVING = 0.02
# A bound that closed the first share of the gap in its last turn gets the second of the limit more.
_STEEP, _STEEP_SHARE = 0.2, 0.15

# Iterations of the search for a partial plan. A round gains if it saves this share of the travel.
_FIRST_ROUND, _ROUND_PER_STOP = 2_000, 30
_GAIN = 0.005
_IDLE_ROUNDS = 2


class TimeBudget:
    def __init__(self, progress: Progress) -> None:
        self.progress, self.options = progress, progress.options
        self.stops = len(progress.problem.stops)
        self._seeds = count(self.options.seed)

    def search_only(self) -> None:
        self._search(self._left, self.options.threads, self.options.max_iterations)

    def model_only(self) -> None:
        """From a short search's plan. The search returns only if the model breaks down."""
        self.progress.accept(Bound(0.0, self.options.method))
        self._find_start(min(0.1 * self._left, 1.0))
        with model_process(self.progress) as models:
            models.wait(self.progress.deadline)
        self._bound_cheaply(most=0)
        if models.child.failure is not None:
            self.search_only()

    def auto(self) -> None:
        if not in_reach(self.progress.problem):
            self._search_before_bounding()
            return
        self._bound_cheaply()
        likely = self.stops <= PROOF_LIKELY
        self._find_start((0.1 if likely else 0.015) * self._left)
        with model_process(self.progress) as models:
            self._prove(models, (_LIKELY_PROOF_SHARE if likely else _GLANCE_SHARE) * self._left)
            if self.options.max_iterations is None:
                if not likely:
                    self._follow_rising_bound(models)
                self._take_turns(models)
            else:
                self.search_only()
                models.child.resume()
                models.wait(self.progress.deadline)

    def best_partial_plan(self, stop: threading.Event) -> None:
        """No proof will end this search, so it goes on in rounds for as long as they gain."""
        progress, idle = self.progress, 0
        length, left = _FIRST_ROUND + _ROUND_PER_STOP * self.stops, self._iterations(sys.maxsize)
        while True:
            before, seed = progress.incumbent.best, next(self._seeds)
            budget = Budget(progress.deadline, self.options.threads, seed, min(length, left))
            search(progress.problem, progress.incumbent, budget, stop, progress.diagnosis)
            left -= length
            idle = 0 if _has_gained(before, progress.incumbent.best) else idle + 1
            length *= 1 if idle else 2
            is_over = left <= 0 or stop.is_set() or time.monotonic() >= progress.deadline
            if is_over or idle == _IDLE_ROUNDS:
                return

    def _search_before_bounding(self) -> None:
        """At this size even the cheap bound takes a while, so it waits for the first plan."""
        progress = self.progress

        def bound() -> None:
            progress.planned.wait()
            self._bound_cheaply()

        with ThreadPoolExecutor(1) as pool:
            bounding = pool.submit(bound)
            try:
                self.search_only()
            finally:
                progress.planned.set()
            bounding.result()

    def _bound_cheaply(self, most: float = _CHEAP_BOUND_SECONDS) -> None:
        seconds = min(_CHEAP_BOUND_SHARE * self._left, most)
        self.progress.accept(Bound(cheap_bound(self.progress.problem, seconds), Method.SEARCH))

    def _follow_rising_bound(self, models: ModelProcess) -> None:
        """Further turns for the models, but not from a lone thread unless a gap is asked for."""
        options, limit = self.options, self.options.time_limit_seconds
        if options.gap > 0:
            share = _RISING_SHARE_FOR_A_GAP * options.threads
        else:
            share = _RISING_SHARE * options.threads * (options.threads > 1)
        if share * limit < _BOUND_SECONDS_PER_STOP * self.stops:
            return
        length, reserve = 2 * _GLANCE_SHARE * limit, max(1 - share, 0.0) * limit
        before = self.progress.bracket
        while models.running and (spare := self._left - reserve) > _GLANCE_SHARE * limit:
            before = self.progress.bracket
            self._prove(models, spare if spare < 2.5 * length else length)
            if not _movement(before, self.progress.bracket).bound and self._left < 0.8 * limit:
                return
            length *= 2
        if _movement(before, self.progress.bracket, _STEEP).bound:
            self._prove(models, _STEEP_SHARE * limit)

    def _take_turns(self, models: ModelProcess) -> None:
        """One search as long as the problem needs, then ever longer turns of each.

        The search gets back the models' thread for a turn when only the plan has moved.
        """
        threads = self.options.threads
        length = SEARCH_SECONDS_PER_STOP * self.stops / threads
        if threads == 1 and self.stops > PROOF_UNLIKELY:
            length = max(length, (1 - _UNLIKELY_PROOF_SHARE) * self._left)
        all_search = True
        while self._left > 0:
            if not models.running:
                length = self._left
            if threads == 1 or all_search or not models.running:
                # Annealing fits itself to its length, so it takes a small remainder with it.
                self._search(self._left if self._left < 1.3 * length else length, threads)
            length *= 2
            before = self.progress.bracket
            self._prove(models, length)
            moved = _movement(before, self.progress.bracket)
            all_search = moved.plan and not moved.bound

    def _prove(self, models: ModelProcess, seconds: float) -> None:
        """The models take one thread, and the search has any others."""
        if models.running and self._left > 0:
            models.child.resume()
            if self.options.threads > 1 and self.options.max_iterations is None:
                self._search(seconds, self.options.threads - 1)
            else:
                models.wait(time.monotonic() + seconds)
            models.child.pause()

    def _find_start(self, seconds: float) -> None:
        self._search(seconds, 1, self._iterations(200 + self.stops**3 // 2))

    def _search(self, seconds: float, threads: int, iterations: int | None = None) -> None:
        progress = self.progress
        # However late it is, the job is owed a first plan.
        if self._left > 0 or not (progress.finished.is_set() or progress.incumbent.best.routes):
            deadline = min(time.monotonic() + seconds, progress.deadline)
            budget = Budget(deadline, threads, next(self._seeds), iterations)
            search(
                progress.problem, progress.incumbent, budget, progress.finished, progress.diagnosis
            )

    def _iterations(self, wanted: int) -> int:
        limit = self.options.max_iterations
        return wanted if limit is None else min(wanted, limit)

    @property
    def _left(self) -> float:
        finished = self.progress.finished.is_set()
        return 0.0 if finished else max(self.progress.deadline - time.monotonic(), 0.0)


class _Movement(NamedTuple):
    bound: bool
    plan: bool


def _movement(
    before: tuple[float, float], after: tuple[float, float], share: float = _MOVING
) -> _Movement:
    """Between two brackets. Until there is a plan, only the search is worth its time."""
    if before[1] == inf:
        return _Movement(bound=False, plan=True)
    step = share * (before[1] - before[0])
    return _Movement(after[0] - before[0] > step, before[1] - after[1] > step)


def _has_gained(before: Evaluation, after: Evaluation) -> bool:
    saving = before.value - after.value
    return len(after.violations) < len(before.violations) or saving > _GAIN * abs(after.travel)
