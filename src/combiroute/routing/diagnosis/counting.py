"""Proofs by counting: the required stops ask for more than the vehicles have between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.conditions import is_over, over
from combiroute.routing.diagnosis.fleet import Fleet
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.problem import Problem
from combiroute.routing.model.wording import amount

# The largest groups by skill and by allowed vehicles that are looked at.
_MAX_GROUPS = 100


class _Group(NamedTuple):
    """Required stops that only these vehicles can serve, with the words for both."""

    stops: list[int]
    vehicles: list[int]
    where: str = ""
    who: str = "the fleet"


def shortfall(fleet: Fleet) -> str | None:
    for group in _groups(fleet):
        if group.stops and group.vehicles:
            for proof in (_compartments, _payload, _stop_count, _working_time, _bulky_stops):
                if explanation := next(proof(fleet, group), None):
                    return explanation
    return None


def too_many_vehicles(problem: Problem, unservable: int) -> str | None:
    vehicles = sum(vehicle.count for vehicle in problem.vehicles)
    stops = len(problem.stops) - unservable
    locked = sum(bool(vehicle.locked_stops) for vehicle in problem.vehicles)
    opening = "Every vehicle must serve a stop, but the"
    if vehicles > stops:
        which = "stops that can be served" if unservable else "stops"
        return f"{opening} vehicles number {vehicles:,} and the {which} {stops:,}."
    if vehicles - locked > (free := stops - len(problem.locked_to)):
        return (
            f"{opening} vehicles without locked stops number {vehicles - locked:,} "
            f"and the stops left for them {free:,}."
        )
    return None


def _groups(fleet: Fleet) -> Iterator[_Group]:
    problem = fleet.problem
    required = [stop for stop in range(len(problem.stops)) if problem.is_required(stop)]
    yield _Group(required, list(range(len(problem.vehicles))))

    if fleet.departed.any():
        waiting = [stop for stop in required if fleet.demands.awaits_loading[stop]]
        loading = np.flatnonzero(~fleet.departed | fleet.reloads).tolist()
        who = "the fleet that can still load" if fleet.reloads.any() else "the fleet still at base"
        yield _Group(waiting, loading, " at the stops not yet loaded for", who)

    by_skill: dict[str, list[int]] = defaultdict(list)
    by_vehicles: dict[frozenset[int], list[int]] = defaultdict(list)
    for index in required:
        stop = problem.stops[index]
        for skill in stop.skills:
            by_skill[skill].append(index)
        if stop.allowed_vehicles:
            by_vehicles[stop.allowed_vehicles].append(index)
    for skill in sorted(by_skill, key=lambda skill: (-len(by_skill[skill]), skill))[:_MAX_GROUPS]:
        skilled = [index for index, v in enumerate(problem.vehicles) if skill in v.skills]
        where, who = f" at the stops that need {skill}", f"the fleet with {skill}"
        yield _Group(by_skill[skill], skilled, where, who)
    for allowed in sorted(by_vehicles, key=lambda key: -len(by_vehicles[key]))[:_MAX_GROUPS]:
        names = " or ".join(dict.fromkeys(problem.vehicles[index].id for index in sorted(allowed)))
        where = f" at the stops that allow only vehicle {names}"
        yield _Group(by_vehicles[allowed], sorted(allowed), where, "that part of the fleet")


def _trips(fleet: Fleet, group: _Group) -> Floats:
    """The most trips that each of the group's vehicles, with its copies, can put to use."""
    trips = np.minimum(fleet.trips, fleet.max_stops.clip(1, len(group.stops)))[group.vehicles]
    return np.asarray(fleet.count[group.vehicles] * trips)


def _on_all_trips(fleet: Fleet, group: _Group) -> str:
    return " over all its trips" if fleet.reloads[group.vehicles].any() else ""


def _compartments(fleet: Fleet, group: _Group) -> Iterator[str]:
    problem = fleet.problem
    room = _trips(fleet, group) @ fleet.holds.most[group.vehicles]
    for name, loads in (("Deliveries", problem.deliveries), ("Pickups", problem.pickups)):
        totals = loads[group.stops].sum(axis=0)
        for commodity, total, holds in zip(problem.commodities, totals, room, strict=True):
            if is_over(total, holds):
                yield (
                    f"{name} of {commodity.id}{group.where} total {amount(total, commodity.unit)}; "
                    f"{group.who} holds {amount(holds, commodity.unit)}"
                    f"{_on_all_trips(fleet, group)}."
                )


def _payload(fleet: Fleet, group: _Group) -> Iterator[str]:
    problem, holds, vehicles = fleet.problem, fleet.holds, group.vehicles
    when_full = holds.most[vehicles] @ holds.unit_weights
    room = _trips(fleet, group) @ np.minimum(holds.max_payload[vehicles], when_full)
    for name, loads in (("Deliveries", problem.deliveries), ("Pickups", problem.pickups)):
        if is_over(weight := loads[group.stops].sum(axis=0) @ holds.unit_weights, room):
            yield (
                f"{name}{group.where} weigh {amount(weight)} in all; "
                f"{group.who} can carry a payload of {amount(room)}{_on_all_trips(fleet, group)}."
            )


def _stop_count(fleet: Fleet, group: _Group) -> Iterator[str]:
    most = (fleet.count[group.vehicles] * fleet.max_stops[group.vehicles]).sum()
    if len(group.stops) > most:
        yield (
            f"Required visits{group.where} number {len(group.stops):,}; "
            f"{group.who} may make {amount(most)}."
        )


def _working_time(fleet: Fleet, group: _Group) -> Iterator[str]:
    unit = fleet.problem.units.time
    available = (fleet.count[group.vehicles] * fleet.working_time[group.vehicles]).sum()
    if is_over(work := fleet.demands.work[group.stops].sum(), available):
        yield (
            f"Service and handling{group.where} take {amount(work, unit)} in all; "
            f"{group.who} can work for {amount(float(f'{available:.6g}'), unit)}."
        )


def _bulky_stops(fleet: Fleet, group: _Group) -> Iterator[str]:
    """No two loads of more than half the largest compartment can share a trip."""
    problem, trips = fleet.problem, _trips(fleet, group).sum()
    each = "trip" if fleet.reloads[group.vehicles].any() else "vehicle"
    largest = fleet.holds.most[group.vehicles].max(axis=0)
    for name, loads in (("deliveries", problem.deliveries), ("pickups", problem.pickups)):
        counts = over(2 * loads[group.stops], largest).sum(axis=0)
        for commodity, count, holds in zip(problem.commodities, counts, largest, strict=True):
            if count > trips:
                yield (
                    f"{count:,} {name} of {commodity.id}{group.where} each fill more than half of "
                    f"the largest compartment ({amount(holds, commodity.unit)}), so each needs a "
                    f"{each} of its own; {group.who} has {amount(trips)}."
                )
