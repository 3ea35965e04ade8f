"""One annealing run, as a series of epochs, each a little colder than the one before."""

import numpy as np

from combiroute.routing.search.champion import Champion, Found, best_of
from combiroute.routing.search.crew import Climate, Crew, Outcome
from combiroute.routing.search.encoding import Encoding
from combiroute.routing.search.instance import NO_TYPE, Records
from combiroute.routing.search.regions import Region, split
from combiroute.routing.search.state import new_state
from combiroute.routing.search.weights import HARD

_EPOCHS = 30  # in a run at least, so that threads and regions meet often
_SHORTEST_EPOCH, _LONGEST_EPOCH = 300, 6000
_ROUTES_PER_REGION = 4


class Annealer:
    def __init__(
        self, encoding: Encoding, crew: Crew, champion: Champion, rng: np.random.Generator
    ) -> None:
        self.encoding, self.meter, self.champion, self.rng = encoding, crew.meter, champion, rng
        self._instance, self._tuning = encoding.instance, encoding.instance.tuning
        self._crew, self._prices = crew, encoding.prices()
        vehicles = int(encoding.types.counts.sum())
        seeds = rng.integers(2**63, size=self.meter.budget.threads).tolist()
        self._states = [new_state(self._instance, vehicles, self._prices, seed) for seed in seeds]
        self.reset_weights()

    def reset_weights(self) -> None:
        per_distance = self._instance.typical_cost / self._instance.typical_leg
        self._weights = np.array([10 * self._instance.typical_cost, per_distance, per_distance])
        self._drought = 0

    def complete(self, visits: Records) -> Records:
        """Inserts the unassigned stops in random order, where they break no rule."""
        visits = visits.copy()
        unassigned = visits["vehicle_type"] == NO_TYPE
        visits[unassigned] = self.rng.permutation(visits[unassigned])
        climate = Climate(self._instance.typical_cost, 1.0, self._tuning.wide, 0.0, HARD, HARD, HARD)
        whole = Region(visits, self.encoding.types.counts)
        [outcome] = self._crew.search(self._instance, self._states, [whole], climate, 0)
        self.champion.consider(self._best_of([outcome]))
        return outcome.visits

    def cool(self, visits: Records, until: float, heat: float = 1.0) -> Records:
        """Anneals until the meter shows `until`, from `heat` times the usual first temperature."""
        tuning, start = self._tuning, self.meter.progress
        hot, cold = max(tuning.hot * heat, tuning.cold), tuning.cold
        while (progress := self.meter.progress) < until:
            stage = (progress - start) / (until - start)
            temperature = self._instance.typical_cost * hot * (cold / hot) ** stage
            width = tuning.wide * (tuning.narrow / tuning.wide) ** stage
            left = self.meter.iterations_until(until)
            epoch = min(left / (1 - stage) / _EPOCHS, left)
            cooling = (cold / hot) ** ((1 - stage) / max(left, _SHORTEST_EPOCH))
            climate = Climate(temperature, cooling, width, self._insistence(stage), *self._weights)
            visits = self.epoch(visits, climate, epoch, stage)
        return visits

    def probe(self, visits: Records) -> Records:
        """A short epoch, to learn how fast iterations go."""
        temperature = self._instance.typical_cost * self._tuning.hot
        climate = Climate(temperature, 1.0, self._tuning.wide, 0.0, *self._weights)
        return self.epoch(visits, climate, 500 * self.meter.budget.threads, 0.0)

    def epoch(self, visits: Records, climate: Climate, iterations: float, stage: float) -> Records:
        threads = self.meter.budget.threads
        whole = Region(visits, self.encoding.types.counts)
        regions = split(self._instance, whole, self._region_count(visits), self.rng)
        # A plan too small to cut up is searched by every thread, and the best of them goes on.
        rivals = len(regions) == 1
        regions *= threads if rivals else 1
        each = int(np.clip(iterations / len(regions), _SHORTEST_EPOCH, _LONGEST_EPOCH))
        if (limit := self.meter.budget.max_iterations) is not None:
            each = max(1, min(each, (limit - self.meter.iterations) // len(regions)))
        outcomes = self._crew.search(self._instance, self._states, regions, climate, each)
        if rivals:
            for outcome in outcomes:
                self.champion.consider(self._best_of([outcome]))
            outcomes = [min(outcomes, key=lambda outcome: outcome.standing["cost"])]
        else:
            self.champion.consider(self._best_of(outcomes))
        self._adopt_weights(outcomes, stage)
        return np.concatenate([outcome.visits for outcome in outcomes])

    def _best_of(self, outcomes: list[Outcome]) -> Found | None:
        return best_of(outcomes, makespan=self._instance.features.makespan)

    def _region_count(self, visits: Records) -> int:
        threads = self.meter.budget.threads
        routes = int((visits["first"] & (visits["vehicle_type"] != NO_TYPE)).sum())
        wanted = threads * max(1, round(len(visits) / self._tuning.region_size / threads))
        count = min(wanted, routes // _ROUTES_PER_REGION)
        return max(1, count - count % threads if count > threads else count)

    def _adopt_weights(self, outcomes: list[Outcome], stage: float) -> None:
        """A spell without a valid plan raises the weights ever faster, the more so when late."""
        weights = np.exp(np.log([outcome.weights for outcome in outcomes]).mean(axis=0))
        barren = [outcome.standing for outcome in outcomes if outcome.best is None]
        self._drought = self._drought + 1 if barren else 0
        broken = [any(s[rule] for s in barren) for rule in ("overloaded", "overtime", "overrun")]
        boost = (1 + stage * stage) ** min(self._drought * self._tuning.a, 8)
        self._weights = np.minimum(np.where(broken, weights * boost, weights), HARD)

    def _insistence(self, stage: float) -> float:
        """While stops are missing, those left out longest grow dearest, so that others give way."""
        if self.champion.score.missing and stage < 0.7:
            return self.encoding.required_price
        self._prices[:] = self.encoding.prices()
        return 0.0
