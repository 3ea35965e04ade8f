"""Conditions that any route must meet if it takes a given vehicle to a given stop."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from combiroute.routing.diagnosis.conditions import Check, Figures, Indices, Miss, barred, capped
from combiroute.routing.diagnosis.fleet import Outset, Way
from combiroute.routing.diagnosis.travel import NOWHERE, DirectTravel, Legs
from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Floats

Test = Callable[[Indices, Indices], Iterator[Check]]


class Checks:
    """The methods that take `v` and `s` are each a `Test` of these pairs of vehicle and stop."""

    def __init__(self, outset: Outset, travel: DirectTravel) -> None:
        self._outset, self._travel, self._fleet = outset, travel, outset.fleet
        self._problem, self._demands = self._fleet.problem, self._fleet.demands
        self._figures = Figures(self._problem)

    def all(self, v: Indices, s: Indices) -> Iterator[Check]:
        """A broken lock comes last, so that it is named where it alone is in the way."""
        yield from self.loaded(v, s)
        yield from self.loads(v, s)
        way = yield from self.trip(v, s)
        if self._problem.shipments:
            yield from self._other_end(v, s, way)
        yield barred(
            Reason.LOCKED_STOPS, self._outset.broken[v], "has locked stops that break a rule"
        )

    def loaded(self, v: Indices, s: Indices) -> Iterator[Check]:
        gone = self._fleet.departed[v] & ~self._fleet.reloads[v] & self._demands.awaits_loading[s]
        yield barred(Reason.DEPARTED, gone, "has departed without its delivery")

    def loads(self, v: Indices, s: Indices) -> Iterator[Check]:
        outset, holds, drops = self._outset, self._fleet.holds, self._demands.drops[s]
        before, after = outset.peak_load[v] + drops, outset.kept_load[v] + self._demands.collects[s]
        payloads = outset.peak_payload[v] + drops @ holds.unit_weights, after @ holds.unit_weights
        yield from holds.checks(v, np.maximum(before, after), np.maximum(*payloads))

    def reach(self, v: Indices, s: Indices) -> Iterator[Check]:
        yield _passable(self._there(v, s), "there")
        yield _passable(self._home(v, s), "from there to its end")

    def timely(self, v: Indices, s: Indices) -> Iterator[Check]:
        arrival = self._outset.way.clock[v] + self._there(v, s).time
        yield self._in_time(Reason.TIME_WINDOW, "arrive", arrival, s)

    def trip(self, v: Indices, s: Indices) -> Generator[Check, None, Way]:
        """Returns the way as it stands when the stop has been served."""
        fleet, demands = self._fleet, self._demands
        there = self._there(v, s)
        yield _passable(there, "there")
        home = self._home(v, s)
        yield _passable(home, "from there to its end")
        way = self._outset.way.of(v).after_driving(there)
        yield (late := self._in_time(Reason.TIME_WINDOW, "arrive", way.clock, s))
        if demands.release.any():
            way = way._replace(clock=np.maximum(way.clock, self._soonest_with_goods(v, s)))
            yield from (check.only(~late.failed) for check in self._released(v, s, way.clock))
        way = way.after_serving(demands.beginnings(s, way.clock), demands.work[s])
        if np.isfinite(fleet.max_trip_distance).any():
            yield self._range(v, s)
        yield from self.limits(v, way.after_driving(home))
        if fleet.breaks.any:
            yield from fleet.breaks.around(v, demands.last_close[s], way.clock)
        return way

    def limits(self, v: Indices, way: Way) -> Iterator[Check]:
        """For routes that have come to their ends."""
        fleet, figures, latest_end = self._fleet, self._figures, self._outset.latest_end[v]
        cap = partial(capped, Reason.ROUTE_LIMIT)
        yield cap("have a stop count of", way.stops, fleet.max_stops[v])
        yield cap("travel", way.distance, fleet.max_distance[v], figures.length)
        single = np.where(fleet.reloads[v], np.inf, fleet.max_trip_distance[v])
        yield cap("make a trip of", way.distance, single, figures.length)
        yield cap("drive for", way.driving, fleet.max_travel_time[v], figures.span)
        yield cap("be out for", way.busy, fleet.max_duration[v], figures.span)
        yield cap("end at", way.clock, latest_end, figures.moment)
        if fleet.breaks.any:
            yield fleet.breaks.fit(v)
            cap, busy = partial(capped, Reason.BREAKS), way.busy + fleet.breaks.on_route[v]
            end = fleet.shift_start[v] + busy
            for check in (
                cap("take its breaks and be out for", busy, fleet.max_duration[v], figures.span),
                cap("take its breaks and end at", end, latest_end, figures.moment),
            ):
                yield check.only(fleet.breaks.on_route[v] > 0)

    def _there(self, v: Indices, s: Indices) -> Legs:
        return self._travel.outward(self._outset.origins, v, self._demands.location[s])

    def _home(self, v: Indices, s: Indices) -> Legs:
        return self._travel.homeward(self._fleet.ends, v, self._demands.location[s])

    def _on_the_trip(self, v: Indices, s: Indices) -> Legs:
        return self._travel.outward(self._outset.trip_origins, v, self._demands.location[s])

    def _soonest_with_goods(self, v: Indices, s: Indices) -> Floats:
        return self._demands.release[s] + self._on_the_trip(v, s).time

    def _released(self, v: Indices, s: Indices, arrival: Floats) -> Iterator[Check]:
        fleet, release, moment = self._fleet, self._demands.release[s], self._figures.moment

        def wording(miss: Miss) -> str:
            return f"departed at {moment(miss.limit)}, and the release is at {moment(miss.need)}"

        left = Check(Reason.RELEASE_TIME, release, fleet.shift_start[v], wording)
        yield left.only(fleet.departed[v] & ~fleet.reloads[v])
        yield self._in_time(Reason.RELEASE_TIME, "wait for the release and arrive", arrival, s)

    def _range(self, v: Indices, s: Indices) -> Check:
        fleet = self._fleet
        onward = self._travel.homeward(fleet.trip_ends, v, self._demands.location[s])
        length, limit = self._on_the_trip(v, s).distance + onward.distance, fleet.max_trip_distance
        return capped(Reason.ROUTE_LIMIT, "make a trip of", length, limit[v], self._figures.length)

    def _other_end(self, v: Indices, s: Indices, way: Way) -> Iterator[Check]:
        """`way` has served `s`, and goes on to the delivery if `s` is a shipment's pickup."""
        demands, may_serve = self._demands, self._problem.may_serve
        other, ships = demands.other_end[s], demands.ships[s]
        rows = np.flatnonzero(other != s)
        shut_out = np.zeros(len(s), np.bool_)
        pairs = zip(v[rows].tolist(), other[rows].tolist(), strict=True)
        shut_out[rows] = [not may_serve(*pair) for pair in pairs]
        yield barred(Reason.SHIPMENT, shut_out, "may not serve the other end")

        origins = np.where(ships, demands.location[s], NOWHERE)
        onward = self._travel.between(v, origins, demands.location[other])
        way = way.after_driving(onward)
        checks = [
            _passable(onward, "from there to the other end"),
            self._in_time(Reason.SHIPMENT, "go on to the other end and arrive", way.clock, other),
        ]
        way = way.after_serving(demands.beginnings(other, way.clock), demands.work[other])
        home = self._home(v, other)
        checks.append(_passable(home, "from the other end to its own"))
        checks += self.limits(v, way.after_driving(home))
        yield from (check.only(ships)._replace(reason=Reason.SHIPMENT) for check in checks)

    def _in_time(self, reason: Reason, verb: str, arrival: Floats, s: Indices) -> Check:
        def wording(miss: Miss) -> str:
            soonest, closes = map(self._figures.moment, (miss.need, miss.limit))
            return f"would {verb} at {soonest} at best, and the last window closes at {closes}"

        return Check(reason, arrival, self._demands.last_close[s], wording)


def _passable(legs: Legs, where: str) -> Check:
    words = f"has no chain of legs that leads {where}"
    return barred(Reason.UNREACHABLE, np.isinf(legs.distance), words)
