"""The Lagrangian of serving each stop once, of each kind's limits and of the capacity cuts."""

from copy import copy
from functools import reduce
from math import floor, inf, sqrt

import numpy as np

from combiroute.routing.exact.lp.linear import safe_sum
from combiroute.routing.exact.route_model.walks.ascent import ascend
from combiroute.routing.exact.route_model.walks.entry_cuts import Separator
from combiroute.routing.exact.route_model.walks.walker import Walker
from combiroute.routing.model.arrays import Flags, Floats

# About how much a route's use of a limit varies, squared.
_SPREAD = 0.05
# The most that one step moves a stop's dual, in softnesses.
_REACH = 4.0
# The most that one stage raises a cut's dual, in softnesses for each stop that an entry serves.
_LEEWAY = 3.0
_REPAIRS, _OVERSHOOT = 4, 1.3
LEAST_DOUBT = 0.05


class Lagrangian:
    """`duals` has those of the stops, then those of each walker's limits, then those of the cuts.

    No dual is above `most`, nor a stop's above its penalty, so leaving a stop out never gains.
    """

    def __init__(
        self, walkers: list[Walker], cuts: Separator, skip_cost: Floats, start: Floats, most: float
    ) -> None:
        self.walkers, self.stops = walkers, len(skip_cost)
        self._separator, self._skip_cost, self._most = cuts, skip_cost, most
        self._ends = np.cumsum([self.stops, *(walker.limits for walker in walkers)])
        self._cuts = cuts.whole()
        self._fewest_routes = int(self._cuts.needed[0])
        self.duals = np.zeros(self._ends[-1] + 1)
        self.duals[: self.stops] = np.minimum(start, np.minimum(skip_cost, most))

    def improve(self, softness: float, calls: int, gain: float) -> None:
        """Moves the duals towards the best for the walkers' legs, with minima as soft as this."""
        member, worth, waived, needed = self._cuts
        entering = [np.nonzero(member[:, w.head] & ~member[:, w.tail]) for w in self.walkers]

        def smoothed(duals: Floats) -> tuple[float, Floats]:
            of_stops, *of_limits, of_cuts = np.split(duals, self._ends)
            by_node = self._on_arrival(of_stops, of_cuts)
            value = float(by_node.sum() + (of_cuts * needed).sum())
            unserved, unmet = np.ones(self.stops), needed.copy()
            excesses = []
            for kind, (walker, (cut, leg)) in enumerate(zip(self.walkers, entering, strict=True)):
                prices = walker.leg_cost - by_node[walker.head]
                prices += np.einsum("r,rl->l", of_limits[kind], walker.excess)
                prices -= np.bincount(leg, (of_cuts * worth[:, kind])[cut], len(prices))
                value += walker.smoothed(prices, softness)
                unserved -= np.bincount(walker.head, walker.flow, len(by_node))[:-1]
                unmet -= worth[:, kind] * np.bincount(cut, walker.flow[leg], len(needed))
                excesses.append(np.einsum("rl,l->r", walker.excess, walker.flow))
            unmet -= np.einsum("co,o->c", waived, unserved[self._separator.optional])
            return value, np.concatenate([unserved, *excesses, unmet])

        bounds = np.array([[0.0], [self._most]]).repeat(len(self.duals), axis=1)
        bounds[0, : self.stops] = -self._most
        np.minimum(bounds[1, : self.stops], self._skip_cost, out=bounds[1, : self.stops])
        # The walkers' few legs may be unable to meet a cut, whose dual would then run away.
        leeway = _LEEWAY * softness * member.sum(axis=1) / np.maximum(needed, 1.0)
        bounds[1, self._ends[-1] :] = np.minimum(self.duals[self._ends[-1] :] + leeway, self._most)
        inertia = np.ones(len(self.duals))
        inertia[self.stops : self._ends[-1]] = _SPREAD * max(self._fewest_routes, 1)
        inertia[self._ends[-1] :] = np.maximum(needed, 1.0)
        reach = _REACH * sqrt(softness)
        self.duals = ascend(smoothed, self.duals, bounds, inertia / softness, calls, gain, reach)
        # The last call may have been a step too far, and cuts are looked for in its flows.
        smoothed(self.duals)

    def certify(self, softness: float) -> float:
        """The bound that the duals prove, over every leg and with nothing softened.

        A walk that gains counts once for each vehicle, so it is better to lower its stops' duals.
        """
        of_stops, *of_limits, of_cuts = np.split(self.duals, self._ends)
        prices = [
            walker.prices(own) + self._cut_prices(of_cuts * worth)
            for walker, own, worth in zip(self.walkers, of_limits, self._cuts.worth.T, strict=True)
        ]
        routes = sum(walker.routes for walker in self.walkers)
        best = -inf
        for repairs in range(_REPAIRS):
            by_node = self._on_arrival(of_stops, of_cuts)
            priced = [
                walker.least(own - by_node, survey=not repairs)
                for walker, own in zip(self.walkers, prices, strict=True)
            ]
            driven = self._routes(np.array([least for least, _ in priced]))
            bound = safe_sum(np.concatenate([by_node, of_cuts * self._cuts.needed, driven]))
            throughs = [own for (_, own), w in zip(priced, self.walkers, strict=True) if w.count]
            best, gains = max(best, bound), reduce(np.minimum, throughs, np.zeros(self.stops))
            if bound < best or driven.sum() > -0.1 * softness * self.stops:
                break
            share = min(_OVERSHOOT * (repairs + 1) * routes / self.stops, 1.0)
            of_stops = of_stops + share * gains
        return best

    def _on_arrival(self, of_stops: Floats, of_cuts: Floats) -> Floats:
        """By node: what a visit earns. It gives up what the cuts would count for a skip."""
        earned = np.append(of_stops, 0.0)
        earned[self._separator.optional] -= np.einsum("c,co->o", of_cuts, self._cuts.waived)
        return earned

    def _cut_prices(self, rewards: Floats) -> Floats:
        """Entering a set is arriving at one of its stops, but not from another."""
        member = self._cuts.member
        prices = np.tile(-np.einsum("c,cn->n", rewards, member), (self.stops + 1, 1))
        for cut in np.flatnonzero(rewards):
            prices[member[cut]] += rewards[cut] * member[cut]
        return prices

    def worth_of_stops(self) -> Floats:
        """Their duals, with an equal part of what each cut adds to the bound."""
        of_stops, *_, of_cuts = np.split(self.duals, self._ends)
        parts = of_cuts * self._cuts.needed / np.maximum(self._cuts.member.sum(axis=1), 1)
        shared = np.einsum("c,cn->n", parts, self._cuts.member)
        return np.asarray(self._on_arrival(of_stops, of_cuts) + shared)[:-1]

    def cut(self, most: int) -> None:
        """Swaps the cuts that are slack for some that the walkers' flows break."""
        flow = np.zeros((self.stops + 1, self.stops + 1))
        for walker in self.walkers:
            flow[walker.tail, walker.head] += walker.flow
        new = self._separator.violated(flow, self._entries, most)
        others, of_cuts = np.split(self.duals, self._ends[-1:])
        self._cuts = self._cuts.where(of_cuts > 0).joined(new)
        self.duals = np.concatenate([others, of_cuts[of_cuts > 0], np.zeros(len(new.needed))])

    def with_walkers(self, walkers: list[Walker]) -> "Lagrangian":
        other = copy(self)
        other.walkers = walkers
        return other

    def split(self) -> list["Lagrangian"]:
        """Into the plans with more routes of a kind and those with fewer, if that is in doubt."""
        doubtful = [w for w in self.walkers if abs(w.routes - round(w.routes)) > LEAST_DOUBT]
        if not doubtful:
            return []
        # One route more or less changes the most for the kind that has the fewest.
        walker = min(doubtful, key=lambda walker: walker.routes)
        whole = floor(walker.routes)
        sides = [(whole + 1, walker.count), (walker.fewest, whole)]
        return [
            self.with_walkers(
                [w.recounted(*side) if w is walker else copy(w) for w in self.walkers]
            )
            for side in sides
        ]

    def _entries(self, member: Flags) -> Floats:
        entries = np.zeros((len(member), len(self.walkers)))
        inside = np.ascontiguousarray(member.T)
        for kind, walker in enumerate(self.walkers):
            used = walker.flow > 1e-4
            enters = inside[walker.head[used]] & ~inside[walker.tail[used]]
            entries[:, kind] = np.einsum("l,lc->c", walker.flow[used], enters)
        return entries

    def _routes(self, least: Floats) -> Floats:
        """Each vehicle drives its cheapest walk if that gains, or if the plan cannot do without."""
        counts = [walker.count for walker in self.walkers]
        prices = np.repeat(least, counts)
        chosen = np.concatenate([np.arange(w.count) < w.fewest for w in self.walkers]) | (
            prices < 0
        )
        missing = max(self._fewest_routes - int(chosen.sum()), 0)
        return np.append(prices[chosen], np.sort(np.append(prices[~chosen], inf))[:missing])
