"""One annealing run, as a series of epochs, each a little colder than the one before."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.encoding.visits import chained, dearest_first
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.kernels.solution.state import new_state
from combiroute.routing.search.kernels.solution.weights import HARD
from combiroute.routing.search.strategy.best_plan import BestPlan, Found, best_of, better
from combiroute.routing.search.strategy.regions import Region, split
from combiroute.routing.search.strategy.schedule import Schedule
from combiroute.routing.search.strategy.thread_pool import EpochSettings, Outcome, ThreadPool

_EPOCHS = 8  # in a run at least
_SHORTEST_EPOCH, _LONGEST_EPOCH = 400, 8000
_FEWEST_ROUTES_PER_REGION = 2
_INSISTING_SHARE = 0.7
_STRICT = {"load_weight": HARD, "time_weight": HARD, "distance_weight": HARD}


class Annealer:
    """Runs on `threads` of the pool, and passes what it finds to `keeper`."""

    def __init__(
        self,
        encoding: Encoding,
        pool: ThreadPool,
        keeper: BestPlan,
        rng: np.random.Generator,
        threads: int,
    ) -> None:
        self.encoding, self.pool, self.keeper, self.rng = encoding, pool, keeper, rng
        self._instance, self._tuning = encoding.instance, encoding.instance.tuning
        self._meter, self._prices = pool.meter, encoding.prices()
        vehicles, seeds = int(encoding.types.counts.sum()), rng.integers(2**63, size=threads)
        self._states = [new_state(self._instance, vehicles, self._prices, int(s)) for s in seeds]
        self.reset_weights()

    def for_encoding(self, encoding: Encoding, keeper: BestPlan | None = None) -> "Annealer":
        return Annealer(encoding, self.pool, keeper or self.keeper, self.rng, len(self._states))

    def reset_weights(self, factor: float = 1.0) -> None:
        instance, factor = self._instance, HARD if self._rationing else factor
        rates = [self._tuning.load_weight, 1 / instance.typical_time, 1 / instance.typical_leg]
        self._weights = factor * instance.typical_cost * np.array(rates)
        self._drought = 0

    def complete(self, visits: Records, *, strictly: bool = True) -> Records:
        """Inserts the unassigned stops; if `strictly`, only where they break no rule."""
        visits = chained(self._instance, visits, self.rng)
        if self.encoding.crowded:
            visits = dearest_first(visits, self._prices)
        whole = Region(visits, self.encoding.types.counts)
        settings = self._settings(self._tuning.hot)
        if strictly:
            settings = settings._replace(**_STRICT)
        [outcome] = self.pool.search(self._instance, self._states, [whole], settings, 0)
        self.keeper.consider(self._best_of([outcome]))
        return outcome.visits

    def probe(self, visits: Records) -> Records:
        """A short epoch, to learn how fast iterations go."""
        visits, found = self._epoch(visits, self._settings(self._tuning.cold))
        self.keeper.consider(found)
        return visits

    def insist(self, visits: Records, heat: float) -> tuple[Records, Found | None]:
        """A short epoch that leaves stops out, ever dearer, rather than break a rule.

        The keeper is not shown what it finds.
        """
        settings = self._settings(self._tuning.hot * heat)._replace(
            insistence=self.encoding.required_price, **_STRICT
        )
        return self._epoch(visits, settings)

    def cool(
        self, visits: Records, until: float, heat: float = 1.0
    ) -> tuple[Records, Found | None]:
        """Anneals until the meter shows `until`, from `heat` times the usual first temperature.

        Returns the last plan, and the best valid one.
        """
        start, until, best = self._meter.progress, min(until, 1.0), None
        schedule = Schedule.of(self._tuning, visits, heat)
        while (progress := self._meter.progress) < until:
            stage = (progress - start) / (until - start)
            left = (
                self._meter.iterations_until(until) * len(self._states) / self._meter.budget.threads
            )
            length = min(left / (1 - stage) / _EPOCHS, left)
            settings = self._settings(schedule.temperature(stage))._replace(
                insistence=self._insistence(progress),
                generosity=1 + self._tuning.generosity * min(heat, 1.0) * max(1 - 2 * stage, 0.0),
            )
            cooling = partial(schedule.cooling, stage, (1 - stage) / max(left, _SHORTEST_EPOCH))
            visits, found = self._epoch(visits, settings, length, stage, cooling)
            self.keeper.consider(found)
            best = better(best, found)
        return visits, best

    @property
    def _rationing(self) -> bool:
        """Not every stop will fit, so breaking rules to squeeze them all in leads nowhere."""
        short = self.keeper.best is not None and self.keeper.score.missing > 0
        short = (short and self.encoding.infeasible) or self.encoding.crowded
        return short and not self._instance.features.tiny

    def _settings(self, relative_temperature: float) -> EpochSettings:
        tuning = self._tuning
        load, time, distance = self._weights
        warmth = min(relative_temperature / tuning.hot, 1.0)
        width = tuning.wide * warmth
        return EpochSettings(
            load, time, distance, relative_temperature * self._instance.typical_cost, width
        )

    def _epoch(
        self,
        visits: Records,
        settings: EpochSettings,
        iterations: float = 0,
        stage: float = 0.0,
        cooling: Callable[[int], float] = lambda _iterations: 1.0,
    ) -> tuple[Records, Found | None]:
        whole = Region(visits, self.encoding.types.counts)
        regions = split(self._instance, whole, self._region_count(visits), self.rng)
        # A plan too small to cut up is searched by every thread, and the best of them goes on.
        rivals = len(regions) == 1
        regions *= len(self._states) if rivals else 1
        each = int(min(max(iterations / len(regions), _SHORTEST_EPOCH), _LONGEST_EPOCH))
        if (limit := self._meter.budget.max_iterations) is not None:
            each = max(1, min(each, (limit - self._meter.iterations) // len(regions)))
        settings = settings._replace(cooling=cooling(each * len(regions)) ** len(regions))
        outcomes = self.pool.search(self._instance, self._states, regions, settings, each)
        plans = [[outcome] for outcome in outcomes] if rivals else [outcomes]
        found = reduce(better, map(self._best_of, plans))
        if rivals:
            outcomes = [min(outcomes, key=lambda outcome: outcome.totals["cost"])]
        self._adopt_weights(outcomes, stage)
        return np.concatenate([outcome.visits for outcome in outcomes]), found

    def _best_of(self, regions: list[Outcome]) -> Found | None:
        return best_of(regions, makespan=self._instance.features.makespan)

    def _region_count(self, visits: Records) -> int:
        threads = len(self._states)
        routes = int((visits["first"] & (visits["vehicle_type"] != NO_TYPE)).sum())
        size = max(len(visits) / self._tuning.region_stops, routes / self._tuning.region_routes)
        wanted = threads * max(1, round(size / threads))
        count = min(wanted, routes // _FEWEST_ROUTES_PER_REGION)
        return max(1, count - count % threads if count > threads else count)

    def _adopt_weights(self, outcomes: list[Outcome], stage: float) -> None:
        """A spell without a valid plan raises the weights ever faster, the more so when late."""
        self._weights = np.exp(np.log([outcome.weights for outcome in outcomes]).mean(axis=0))
        barren = [outcome.totals for outcome in outcomes if outcome.best is None]
        self._drought = self._drought + 1 if barren else 0
        for weight, rule in enumerate(("overloaded", "overtime", "overrun")):
            if any(totals[rule] for totals in barren):
                boost = (1 + self._tuning.urgency + stage * stage) ** min(self._drought, 4)
                self._weights[weight] = min(self._weights[weight] * boost, HARD)

    def _insistence(self, progress: float) -> float:
        """While stops are missing, those left out longest grow dearest, so that others give way."""
        if self.keeper.score.missing and not self._rationing and progress < _INSISTING_SHARE:
            return self.encoding.required_price
        self._prices[:] = self.encoding.prices()
        return 0.0
