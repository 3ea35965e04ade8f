"""Proofs by counting: the required stops ask for more than the vehicles have between them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from combiroute.routing.diagnosis.fleet import MARGIN, Fleet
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
    for group in _groups(fleet.problem):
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


def _groups(problem: Problem) -> Iterator[_Group]:
    required = [stop for stop in range(len(problem.stops)) if problem.is_required(stop)]
    fleet = list(enumerate(problem.vehicles))
    yield _Group(required, [index for index, _ in fleet])

    if any(vehicle.departed for _, vehicle in fleet):
        waiting = [stop for stop in required if _awaits_loading(problem, stop)]
        at_base = [index for index, vehicle in fleet if not vehicle.departed]
        yield _Group(
            waiting, at_base, " at the stops not yet loaded for", "the fleet still at base"
        )

    by_skill: dict[str, list[int]] = defaultdict(list)
    by_vehicles: dict[frozenset[int], list[int]] = defaultdict(list)
    for index in required:
        stop = problem.stops[index]
        for skill in stop.skills:
            by_skill[skill].append(index)
        if stop.allowed_vehicles:
            by_vehicles[stop.allowed_vehicles].append(index)
    for skill in sorted(by_skill, key=lambda skill: (-len(by_skill[skill]), skill))[:_MAX_GROUPS]:
        skilled = [index for index, vehicle in fleet if skill in vehicle.skills]
        where, who = f" at the stops that need {skill}", f"the fleet with {skill}"
        yield _Group(by_skill[skill], skilled, where, who)
    for allowed in sorted(by_vehicles, key=lambda key: -len(by_vehicles[key]))[:_MAX_GROUPS]:
        names = " or ".join(problem.vehicles[index].id for index in sorted(allowed))
        where = f" at the stops that allow only vehicle {names}"
        yield _Group(by_vehicles[allowed], sorted(allowed), where, "that part of the fleet")


def _awaits_loading(problem: Problem, index: int) -> bool:
    stop = problem.stops[index]
    named = index in problem.locked_to or len(stop.allowed_vehicles or ()) == 1
    return any(stop.delivery) and not named


def _compartments(fleet: Fleet, group: _Group) -> Iterator[str]:
    problem = fleet.problem
    room = fleet.count[group.vehicles] @ fleet.capacity[group.vehicles]
    for name, loads in (("Deliveries", problem.deliveries), ("Pickups", problem.pickups)):
        totals = loads[group.stops].sum(axis=0)
        for commodity, total, holds in zip(problem.commodities, totals, room, strict=True):
            if total > holds * MARGIN:
                yield (
                    f"{name} of {commodity.id}{group.where} total {amount(total, commodity.unit)}; "
                    f"{group.who} holds {amount(holds, commodity.unit)}."
                )


def _payload(fleet: Fleet, group: _Group) -> Iterator[str]:
    problem, vehicles = fleet.problem, group.vehicles
    when_full = fleet.capacity[vehicles] @ fleet.unit_weights
    room = fleet.count[vehicles] @ np.minimum(fleet.max_payload[vehicles], when_full)
    for name, loads in (("Deliveries", problem.deliveries), ("Pickups", problem.pickups)):
        if (weight := loads[group.stops].sum(axis=0) @ fleet.unit_weights) > room * MARGIN:
            yield (
                f"{name}{group.where} weigh {amount(weight)} in all; "
                f"{group.who} can carry a payload of {amount(room)}."
            )


def _stop_count(fleet: Fleet, group: _Group) -> Iterator[str]:
    most = (fleet.count[group.vehicles] * fleet.max_stops[group.vehicles]).sum()
    if len(group.stops) > most:
        yield (
            f"Required visits{group.where} number {len(group.stops):,}; "
            f"{group.who} may make {amount(most)}."
        )


def _working_time(fleet: Fleet, group: _Group) -> Iterator[str]:
    problem, unit = fleet.problem, fleet.problem.units.time
    available = (fleet.count[group.vehicles] * fleet.working_time[group.vehicles]).sum()
    if (work := problem.stop_times[group.stops].sum()) > available * MARGIN:
        yield (
            f"Service and handling{group.where} take {amount(work, unit)} in all; "
            f"{group.who} can work for {amount(float(f'{available:.6g}'), unit)}."
        )


def _bulky_stops(fleet: Fleet, group: _Group) -> Iterator[str]:
    """No two loads of more than half the largest compartment can share a vehicle."""
    problem, vehicles = fleet.problem, fleet.count[group.vehicles].sum()
    largest = fleet.capacity[group.vehicles].max(axis=0)
    for name, loads in (("deliveries", problem.deliveries), ("pickups", problem.pickups)):
        counts = (2 * loads[group.stops] > largest * MARGIN).sum(axis=0)
        for commodity, count, holds in zip(problem.commodities, counts, largest, strict=True):
            if count > vehicles:
                yield (
                    f"{count:,} {name} of {commodity.id}{group.where} each fill more than half of "
                    f"the largest compartment ({amount(holds, commodity.unit)}), so each needs a "
                    f"vehicle of its own; {group.who} has {amount(vehicles)}."
                )
