"""Many short annealing runs that build on each other, for problems small enough to afford them.

One long run settles early on how many routes there are and which way they go, and cannot change
its mind. So several founders are annealed apart, and then crossed and annealed again.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from combiroute.routing.search.kernels.solution.instance import Records
from combiroute.routing.search.kernels.solution.weights import HARD
from combiroute.routing.search.strategy.annealer import Annealer
from combiroute.routing.search.strategy.best_plan import Found
from combiroute.routing.search.strategy.crossover import cross


class Evolution:
    """Each annealer has one thread. Runs are measured in shares of the meter."""

    def __init__(self, annealers: Sequence[Annealer], founders: int, until: float) -> None:
        self._annealers, self._pool = annealers, annealers[0].pool
        self._instance = annealers[0].encoding.instance
        self._tuning, self._meter = self._instance.tuning, self._pool.meter
        self._founders = founders + -founders % len(annealers)
        self._start, self._until = self._meter.progress, until
        self._population: list[Found] = []
        self._turns = count()
        self._lock = threading.Lock()

    def run(self, start: Records, blank: Records) -> None:
        share = self._tuning.founding_share * (2 if self._instance.features.tiny else 1)
        self._run_all(partial(self._found, start, blank, share * (self._until - self._start)))
        self._run_all(self._breed)

    def _run_all(self, task: Callable[[Annealer], None]) -> None:
        self._pool.together([partial(task, annealer) for annealer in self._annealers])

    def _found(self, visits: Records, blank: Records, share: float, annealer: Annealer) -> None:
        rounds = self._founders // len(self._annealers)
        tiny = self._instance.features.tiny
        # Light weights lead to fewer, fuller routes than greed would ever find.
        factors = (1.0, self._tuning.squeeze, HARD) if tiny else (1.0, self._tuning.squeeze)
        for finished in range(1, rounds + 1):
            if self._meter.progress >= 1:
                return
            # Until all the stops fit, it is better to keep at one plan than to start again.
            if (turn := next(self._turns)) and (tiny or not annealer.keeper.score.missing):
                annealer.reset_weights(factors[turn % len(factors)])
                visits = annealer.complete(blank)
            until = self._start + share * finished / rounds
            visits, best = annealer.cool(visits, until, self._heat(annealer))
            if best:
                self._population.append(best)
        if tiny:
            annealer.reset_weights()

    def _breed(self, annealer: Annealer) -> None:
        until = self._until
        children = self._founders * self._tuning.children_per_founder / len(self._annealers)
        share = (1 - self._tuning.founding_share) * (self._until - self._start) / children
        while (progress := self._meter.progress) < until and self._population:
            donor, host = self._parents(annealer, progress)
            child = cross(annealer.encoding, donor.visits, host.visits, annealer.rng)
            end = progress + share if progress + 1.5 * share < until else until
            heat = self._tuning.child_heat * self._heat(annealer)
            _, best = annealer.cool(annealer.complete(child, strictly=False), end, heat)
            if best:
                self._succeed(best, donor, host)

    def _parents(self, annealer: Annealer, progress: float) -> tuple[Found, Found]:
        """As time runs out they come from an ever smaller elite."""
        with self._lock:
            self._population.sort(key=lambda found: found.score)
            stage = (progress - self._start) / (self._until - self._start)
            kept = min(1.0, (1 - stage) / (1 - self._tuning.founding_share) + self._tuning.elite)
            elite = self._population[: max(2, round(kept * len(self._population)))]
        donor, host = annealer.rng.choice(len(elite), 2, replace=len(elite) < 2)
        return elite[donor], elite[host]

    def _succeed(self, child: Found, donor: Found, host: Found) -> None:
        """A child displaces only a parent, the host first, which keeps the population varied."""
        with self._lock:
            scores = [found.score for found in self._population]
            if all(score[:3] != child.score[:3] for score in scores):
                for parent in (host, donor):
                    if child.score < parent.score and parent.score in scores:
                        self._population[scores.index(parent.score)] = child
                        return

    def _heat(self, annealer: Annealer) -> float:
        """In a tiny problem a fixed cost or a penalty, not a leg, may be the barrier to cross."""
        return float(30 ** annealer.rng.random()) if self._instance.features.tiny else 1.0
