"""Spends a budget on a problem: a first plan, its improvement, and makespan's tie-break."""

from fractions import Fraction
from math import sqrt

import numpy as np

from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.search.encoding.encoder import Encoding
from combiroute.routing.search.kernels.solution.instance import NO_TYPE, Records
from combiroute.routing.search.strategy.annealer import Annealer
from combiroute.routing.search.strategy.best_plan import BestPlan
from combiroute.routing.search.strategy.evolution import Evolution
from combiroute.routing.search.strategy.restrictions import within_charges, within_makespan
from combiroute.routing.search.strategy.savings import by_savings
from combiroute.routing.search.strategy.thread_pool import ThreadPool
from combiroute.routing.search.strategy.tightening import tighten

_FEWEST_FOUNDERS = 4
_SMALL = 50
_MOST_FOR_BOTH = 20_000  # stops, for a first plan both by savings and by insertion
_DOMINANCE = 10  # of penalties and fixed costs over travel
_PREVIEW_SHARES = (0.003, 0.03)
_LEAST_EFFORT = 10  # iterations per stop
# The tie-break is too short to stray far from valid plans and come back.
_TIE_BREAK_WEIGHT = 20.0


class Strategy:
    def __init__(
        self, encoding: Encoding, incumbent: Incumbent, pool: ThreadPool, rng: np.random.Generator
    ) -> None:
        self._encoding, self._incumbent, self._pool, self._rng = encoding, incumbent, pool, rng
        self._tuning, self._meter = encoding.instance.tuning, pool.meter
        self._keeper = BestPlan(incumbent, encoding.types)
        self._annealer = self._new_annealer(self._meter.budget.threads)

    def run(self, start: Records, blank: Records, until: float) -> None:
        """`blank` is the plan with nothing but the locked stops in place."""
        visits = self._first_plan(start, blank)
        self._annealer.reset_weights(self._legs_per_stop())
        if self._meter.iterations == 0:
            self._meter.restart(reserve=self._keeper.handover_seconds)
        if self._encoding.instance.features.whole_day and not self._encoding.infeasible:
            visits = self._make_room(visits, self._part(self._tuning.fitting_share, until))
        if self._charges_dominate():
            self._settle_charges(visits, blank, self._part(self._tuning.charges_share, until))
            self._shorten(blank, until)
        else:
            self._pursue(visits, blank, until)

    def _first_plan(self, start: Records, blank: Records) -> Records:
        if self._suits_savings(start):
            visits = self._annealer.complete(by_savings(self._encoding, blank, self._rng))
            if len(visits) <= _MOST_FOR_BOTH or self._keeper.score.missing:
                self._annealer.complete(blank)
            if self._keeper.best:
                return self._keeper.best.visits
        visits = self._annealer.complete(start)
        if self._keeper.best is None:
            # The plan to start from breaks rules, and a valid one is owed at once.
            self._annealer.complete(blank)
            self._keeper.offer(visits)
        return visits

    def _suits_savings(self, start: Records) -> bool:
        features = self._encoding.instance.features
        free = ~self._encoding.instance.stops["locked"][start["stop"]]
        begun = (start["vehicle_type"][free] != NO_TYPE).any()
        fresh = not begun and len(start) >= self._tuning.savings_stops
        return fresh and not (features.whole_day or features.makespan)

    def _legs_per_stop(self) -> float:
        """Far from the depot, an overload saves much more than a leg, and must cost more too."""
        if self._keeper.best is None or not self._encoding.instance.features.regular:
            return 1.0
        mean = self._keeper.score.distance / len(self._keeper.best.visits)
        return max(mean / self._encoding.instance.typical_leg, 1.0)

    def _make_room(self, visits: Records, until: float) -> Records:
        """Keeps every rule, and lets the stops left out grow dearer until others give way."""
        while self._keeper.score.missing and self._meter.progress < until:
            visits, found = self._annealer.insist(visits, self._tuning.fitting_heat)
            self._keeper.consider(found)
        self._annealer.reset_weights()
        return visits

    def _charges_dominate(self) -> bool:
        best = self._keeper.best
        if best is None or self._encoding.instance.features.tiny:
            return False
        return bool(best.charges > _DOMINANCE * (best.score.value - Fraction(best.charges)))

    def _settle_charges(self, visits: Records, blank: Records, until: float) -> None:
        """Where huge penalties are paid for want of room, rules are hard from the start."""
        assert self._keeper.best is not None
        left_out = self._keeper.best.visits["vehicle_type"] == NO_TYPE
        if not left_out.any():
            self._pursue(visits, blank, until)
            return
        soft, self._encoding = self._encoding, self._encoding._replace(crowded=True)
        self._annealer = self._new_annealer(self._meter.budget.threads)
        self._annealer.complete(blank)
        for share in (_PREVIEW_SHARES[-1], 1.0):
            if self._charges_dominate():
                self._pursue(self._keeper.best.visits, blank, self._part(share, until))
        self._encoding = soft
        self._annealer = self._new_annealer(self._meter.budget.threads)

    def _shorten(self, blank: Records, until: float) -> None:
        """Huge charges force the rules to be hard. Once they are settled, rules can bend again."""
        assert self._keeper.best is not None
        encoding, served = within_charges(self._encoding, self._keeper.best.visits)
        if self._keeper.score.missing or not len(served) or not self._charges_dominate():
            self._pursue(self._keeper.best.visits, blank, until)
        else:
            blank = blank[np.isin(blank["stop"], served["stop"])]
            Strategy(encoding, self._incumbent, self._pool, self._rng).run(served, blank, until)

    def _part(self, share: float, until: float) -> float:
        """The meter's reading once that share of what is left before `until` has been used."""
        return until - (1 - share) * max(until - self._meter.progress, 0.0)

    def _pursue(self, visits: Records, blank: Records, until: float) -> None:
        if self._encoding.instance.features.makespan:
            self._end_soonest(visits, blank, self._part(1 - self._tuning.tie_break_share, until))
            self._break_tie(until)
        else:
            self._improve(visits, blank, until)

    def _end_soonest(self, visits: Records, blank: Records, until: float) -> None:
        annealed = self._part(1 - self._tightening_share(len(visits)), until)
        self._improve(visits, blank, annealed)
        if annealed == until:
            return
        if self._keeper.score.missing:
            self._improve(self._keeper.best.visits if self._keeper.best else visits, blank, until)
        else:
            tighten(self._annealer, until)
            self._keeper.publish()

    def _tightening_share(self, stops: int) -> float:
        """Long routes can be evened out stop by stop, so annealing serves them better."""
        if self._encoding.instance.features.tiny:
            return 0.0
        route = stops / int(self._encoding.types.counts.sum())
        shortness = min(max(2 - 2 * route / self._tuning.tightening_route, 0.0), 1.0)
        return self._tuning.tightening_share * shortness

    def _improve(self, visits: Records, blank: Records, until: float) -> None:
        if self._meter.budget.max_iterations is None:
            visits = self._annealer.probe(visits)
        stops = len(visits)
        effort = max(self._meter.iterations_until(until), 0) / stops
        founders = int(self._tuning.founders * sqrt(effort / max(stops, _SMALL)))
        if founders >= _FEWEST_FOUNDERS:
            annealers = [self._new_annealer(1) for _ in range(self._meter.budget.threads)]
            Evolution(annealers, founders, until).run(visits, blank)
        # One long run, unless an evolution has used the time. It pays only towards its end, so
        # short ones go first, for a job that is stopped early.
        start = self._meter.progress
        previews = [share for share in _PREVIEW_SHARES if share * effort >= _LEAST_EFFORT]
        for share in (*previews, 1.0):
            heat = min(sqrt(share * effort / self._tuning.full_heat_effort), 1.0)
            visits, _ = self._annealer.cool(visits, until - (1 - share) * (until - start), heat)
            self._keeper.publish()
        if self._keeper.best is None:
            self._keeper.offer(visits)

    def _break_tie(self, until: float) -> None:
        if self._keeper.best is None:
            return
        best = self._keeper.best
        encoding, served = within_makespan(self._encoding, best.visits, best.makespan)
        if len(served):
            keeper = BestPlan(self._incumbent, encoding.types)
            heat = 1.0 if encoding.instance.features.tiny else self._tuning.tie_break_heat
            annealer = self._annealer.for_encoding(encoding, keeper)
            annealer.reset_weights(_TIE_BREAK_WEIGHT)
            annealer.cool(served, until, heat)
            keeper.publish()

    def _new_annealer(self, threads: int) -> Annealer:
        return Annealer(self._encoding, self._pool, self._keeper, self._rng.spawn(1)[0], threads)
