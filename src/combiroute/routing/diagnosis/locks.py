"""Locked stops: whether they break a rule whatever follows, and where they leave their vehicle.

A vehicle that may reload is taken to do so wherever that would help, at no cost.
"""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.checks import Checks
from combiroute.routing.diagnosis.conditions import Check, Figures, Indices, Miss, barred, is_over
from combiroute.routing.diagnosis.demands import beginning
from combiroute.routing.diagnosis.fleet import Fleet, Outset
from combiroute.routing.diagnosis.travel import NOWHERE, DirectTravel, Legs, Stations
from combiroute.routing.evaluation.result import Reason


class Fault(NamedTuple):
    """`words` go on from "The vehicle". It is `late` if `running_late` would lift it."""

    words: str
    late: bool = False

    def detail(self, vehicle: str) -> str:
        advice = " Set running_late on the vehicle to let it arrive late." if self.late else ""
        return (
            f"The stops locked to vehicle {vehicle} break a rule, whatever follows. "
            f"It {self.words}.{advice}"
        )


def follow_locks(fleet: Fleet, shortest: DirectTravel) -> tuple[Outset, dict[int, Fault]]:
    """Moves each vehicle past its locked stops, but for those that have a fault."""
    problem, outset = fleet.problem, fleet.at_start()
    if not problem.locked_to:
        return outset, {}
    locked = [index for index, vehicle in enumerate(problem.vehicles) if vehicle.locked_stops]
    legs = zip(*(figures.tolist() for figures in _least_legs(outset, locked)), strict=True)
    faults = {}
    for index in locked:
        own = [next(legs) for _ in problem.vehicles[index].locked_stops]
        if fault := _walk(outset, index, own):
            faults[index] = fault
        else:
            _load(outset, index)

    v = np.array([index for index in locked if index not in faults], np.intp)
    faults |= _faults(fleet, v, fleet.holds.checks(v, outset.peak_load[v], outset.peak_payload[v]))
    v = np.array([index for index in v.tolist() if index not in faults], np.intp)
    v = np.array(list(_faults(fleet, v, _going_home(outset, DirectTravel(problem), v))), np.intp)
    faults |= _faults(fleet, v, _going_home(outset, shortest, v))
    return _settled(outset, list(faults)), faults


def _least_legs(outset: Outset, locked: list[int]) -> Legs:
    """The leg to each locked stop, vehicle by vehicle."""
    fleet, travel, rows = outset.fleet, DirectTravel(outset.fleet.problem), []
    for index in locked:
        places = fleet.demands.location[list(fleet.problem.vehicles[index].locked_stops)].tolist()
        origins = [outset.position[index], *places]
        rows += [(index, origins[at], place, at > 0) for at, place in enumerate(places)]
    v, origins, places, later = np.array(rows, np.intp).T
    legs = travel.between(v, origins, places)
    if len(at := np.flatnonzero(later & fleet.reloads[v])):
        depots = Stations([own or (NOWHERE,) for own in fleet.reload_places])
        back = travel.homeward(depots, v[at], origins[at])
        out = travel.outward(depots, v[at], places[at])
        for direct, one, other in zip(legs, back, out, strict=True):
            direct[at] = np.minimum(direct[at], one + other)
    return legs


def _walk(outset: Outset, index: int, legs: list[tuple[float, float]]) -> Fault | None:
    fleet, problem = outset.fleet, outset.fleet.problem
    vehicle, demands, figures = problem.vehicles[index], fleet.demands, Figures(problem)
    locks, reloads_at = vehicle.locked_stops, fleet.reload_places[index]
    release = demands.release[list(locks[:1] if reloads_at else locks)].max()
    if vehicle.departed and is_over(release, vehicle.shift_start):
        return Fault(f"departed before a release at {figures.moment(release)}")
    place, clock, busy = int(outset.position[index]), max(vehicle.shift_start, release), 0.0
    visited: set[int] = set()
    for at, (distance, time) in zip(locks, legs, strict=True):
        stop = problem.stops[at]
        if words := _barred(fleet, index, at, visited, distance):
            return Fault(words)
        arrival, closes = max(clock + time, stop.release_time), demands.last_close[at]
        if is_over(arrival, closes):
            late = figures.span(arrival - closes)
            return Fault(f"reaches stop {stop.id} {late} after its last window closes", late=True)
        busy += time
        # The latest departure that meets this window, and so the latest end.
        outset.latest_end[index] = min(
            outset.latest_end[index], max(closes - busy, vehicle.shift_start) + vehicle.max_duration
        )
        work = stop.service_time_for(vehicle.type)
        if stop.location != place and not (visited and stop.location in reloads_at):
            work += stop.setup_time_for(vehicle.type)
        work += problem.handling_times[at]
        place, clock, busy = (
            stop.location,
            beginning(demands.windows[at], arrival) + work,
            busy + work,
        )
        visited.add(at)
    outset.position[index] = place
    totals = (len(locks), *map(sum, zip(*legs, strict=True)), busy, clock)
    for column, total in zip(outset.way, totals, strict=True):
        column[index] = total
    return None


def _barred(fleet: Fleet, vehicle: int, at: int, visited: set[int], distance: float) -> str | None:
    problem, stop = fleet.problem, fleet.problem.stops[at]
    if lacking := stop.skills - problem.vehicles[vehicle].skills:
        return f"lacks {' and '.join(sorted(lacking))}, which stop {stop.id} needs"
    if not problem.may_serve(vehicle, at):
        return f"is not allowed at stop {stop.id}"
    shipment = problem.shipment_of.get(at)
    if shipment and shipment.delivery == at and shipment.pickup not in visited:
        return f"would come to stop {stop.id} before it has collected shipment {shipment.id}"
    return f"has no leg that leads to stop {stop.id}" if distance == inf else None


def _load(outset: Outset, index: int) -> None:
    fleet, problem = outset.fleet, outset.fleet.problem
    locks = list(problem.vehicles[index].locked_stops)
    drops, pickups, shipped = (
        problem.deliveries[locks],
        problem.pickups[locks],
        problem.shipped[locks],
    )
    if not fleet.reloads[index]:
        drops, pickups = drops[::-1].cumsum(axis=0)[::-1], pickups.cumsum(axis=0)
    riding = shipped.cumsum(axis=0)
    arriving, leaving = drops + riding - shipped, pickups + riding
    if not fleet.reloads[index]:
        arriving[1:] += pickups[:-1]
    loads = np.vstack([arriving, leaving])
    outset.peak_load[index], outset.kept_load[index] = loads.max(axis=0), pickups[-1]
    outset.peak_payload[index] = (loads @ fleet.holds.unit_weights).max()


def _going_home(outset: Outset, travel: DirectTravel, v: Indices) -> Iterator[Check]:
    if len(v):
        home = travel.homeward(outset.fleet.ends, v, outset.position[v])
        words = "has no chain of legs that leads from the last of them to its end"
        yield barred(Reason.UNREACHABLE, np.isinf(home.distance), words)
        yield from Checks(outset, travel).limits(v, outset.way.of(v).after_driving(home))


def _faults(fleet: Fleet, v: Indices, checks: Iterable[Check]) -> dict[int, Fault]:
    """The first check that each vehicle fails."""
    faults: dict[int, Fault] = {}
    for check in checks:
        for row in np.flatnonzero(check.failed).tolist():
            miss = Miss(fleet.problem.vehicles[v[row]], check.need[row], check.limit[row])
            faults.setdefault(int(v[row]), Fault(check.wording(miss)))
    return faults


def _settled(outset: Outset, broken: list[int]) -> Outset:
    """Puts the `broken` vehicles back at their starts, and empties those that can reload."""
    fleet, start = outset.fleet, outset.fleet.at_start()
    now = (outset.position, outset.latest_end, *outset.way)
    for column, initial in zip(now, (start.position, start.latest_end, *start.way), strict=True):
        column[broken] = initial[broken]
    outset.broken[broken] = True
    for loads in (outset.peak_load, outset.kept_load, outset.peak_payload):
        loads[outset.broken | fleet.reloads] = 0
    return outset
