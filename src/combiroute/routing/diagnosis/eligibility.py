"""Which stops each vehicle may serve, without a table of vehicles by stops."""

from collections import Counter, defaultdict

import numpy as np

from combiroute.routing.diagnosis.fleet import Flags, Fleet, Indices
from combiroute.routing.evaluation.result import Reason, Unassigned

# The skills that some stops need, and whether they have deliveries.
_Kind = tuple[frozenset[str], bool]


class Eligibility:
    """Lists only the stops that are set in `wanted`. The caller may unset more as it goes."""

    def __init__(self, fleet: Fleet, wanted: Flags) -> None:
        self._problem, self._wanted = fleet.problem, wanted
        self._named: dict[int, list[int]] = defaultdict(list)
        kinds: dict[_Kind, list[int]] = defaultdict(list)
        delivers = [any(stop.delivery) for stop in self._problem.stops]
        for index in np.flatnonzero(wanted).tolist():
            stop = self._problem.stops[index]
            if stop.allowed_vehicles is None:
                kinds[stop.skills, delivers[index]].append(index)
            for vehicle in stop.allowed_vehicles or ():
                self._named[vehicle].append(index)

        # Each kind is filed under its rarest skill, so a vehicle meets few that it cannot serve.
        holders = Counter(skill for vehicle in self._problem.vehicles for skill in vehicle.skills)
        self._by_skill: dict[str | None, dict[_Kind, Indices]] = defaultdict(dict)
        for kind, stops in kinds.items():
            rarest = min(kind[0], key=holders.__getitem__, default=None)
            self._by_skill[rarest][kind] = np.array(stops, np.intp)

    def stops_of(self, index: int) -> Indices:
        vehicle, may_serve = self._problem.vehicles[index], self._problem.may_serve
        named = [s for s in self._named.get(index, ()) if self._wanted[s] and may_serve(index, s)]
        found = [np.array(named, np.intp)]
        for skill in (None, *vehicle.skills):
            kinds = self._by_skill.get(skill, {})
            for kind in list(kinds):
                skills, delivers = kind
                if skills <= vehicle.skills and not (delivers and vehicle.departed):
                    kinds[kind] = kinds[kind][self._wanted[kinds[kind]]]
                    found.append(kinds[kind] if len(kinds[kind]) else kinds.pop(kind))
        return np.concatenate(found)


def why_nobody_may_serve(fleet: Fleet, stops: list[int]) -> list[Unassigned]:
    """For stops that are not eligible for any usable vehicle."""
    causes: dict[tuple[frozenset[str], frozenset[int] | None], tuple[Reason, str]] = {}
    found = []
    for index in stops:
        stop = fleet.problem.stops[index]
        needs = (stop.skills, stop.allowed_vehicles)
        if needs not in causes:
            causes[needs] = _cause(fleet, *needs)
        reason, why = causes[needs]
        found.append(Unassigned(index, reason, f"No vehicle may serve stop {stop.id}: {why}."))
    return found


def _cause(
    fleet: Fleet, skills: frozenset[str], allowed: frozenset[int] | None
) -> tuple[Reason, str]:
    vehicles = fleet.problem.vehicles
    candidates = range(len(vehicles)) if allowed is None else allowed
    if not candidates:
        return Reason.NO_ROOM, "none is allowed there"
    if lacking := skills - fleet.skills:
        return Reason.SKILLS, f"it needs {' and '.join(sorted(lacking))}, which none has"
    skilled = [index for index in candidates if skills <= vehicles[index].skills]
    if not skilled:
        who = "none" if allowed is None else "none of those allowed there"
        return Reason.SKILLS, f"it needs {' and '.join(sorted(skills))}, which {who} has"
    if not fleet.usable[skilled].any():
        return Reason.NO_ROOM, "each one that could has locked stops that break a rule"
    return Reason.NO_ROOM, "each one that could has departed without its delivery"
