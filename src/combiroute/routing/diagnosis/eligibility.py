"""The stops to which each vehicle may come, without a table of vehicles by stops."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from combiroute.routing.diagnosis.conditions import Indices
from combiroute.routing.evaluation.result import Reason, Unassigned
from combiroute.routing.model.arrays import Flags
from combiroute.routing.model.problem import Problem

_Skills = frozenset[str]


class Eligibility:
    """By skills and `allowed_vehicles`. It lists only the stops that are set in `wanted`.

    The caller may unset more as it goes.
    """

    def __init__(self, problem: Problem, wanted: Flags) -> None:
        self._problem, self._wanted = problem, wanted
        self._named: dict[int, list[int]] = defaultdict(list)
        kinds: dict[_Skills, list[int]] = defaultdict(list)
        for index in np.flatnonzero(wanted).tolist():
            stop = problem.stops[index]
            if stop.allowed_vehicles is None:
                kinds[stop.skills].append(index)
            for vehicle in stop.allowed_vehicles or ():
                self._named[vehicle].append(index)

        # Each kind is filed under its rarest skill, so a vehicle meets few that it cannot serve.
        holders = Counter(skill for vehicle in problem.vehicles for skill in vehicle.skills)
        self._by_skill: dict[str | None, dict[_Skills, Indices]] = defaultdict(dict)
        for skills, stops in kinds.items():
            rarest = min(skills, key=holders.__getitem__, default=None)
            self._by_skill[rarest][skills] = np.array(stops, np.intp)

    def stops_of(self, index: int) -> Indices:
        held, stops = self._problem.vehicles[index].skills, self._problem.stops
        named = [
            s for s in self._named.get(index, ()) if self._wanted[s] and stops[s].skills <= held
        ]
        found = [np.array(named, np.intp)]
        for skill in (None, *held):
            kinds = self._by_skill.get(skill, {})
            for skills in list(kinds):
                if skills <= held:
                    kinds[skills] = kinds[skills][self._wanted[kinds[skills]]]
                    found.append(kinds[skills] if len(kinds[skills]) else kinds.pop(skills))
        return np.concatenate(found)


def nobody_may_come(problem: Problem, stops: Iterable[int]) -> Iterator[Unassigned]:
    vehicles = problem.vehicles
    held = {skill for vehicle in vehicles for skill in vehicle.skills}

    @cache
    def cause(skills: _Skills, allowed: frozenset[int] | None) -> str | None:
        candidates = range(len(vehicles)) if allowed is None else allowed
        if not candidates:
            return "none is allowed there"
        if lacking := skills - held:
            return f"it needs {' and '.join(sorted(lacking))}, which none has"
        if any(skills <= vehicles[index].skills for index in candidates):
            return None
        who = "none" if allowed is None else "none of those allowed there"
        return f"it needs {' and '.join(sorted(skills))}, which {who} has"

    for index in stops:
        stop = problem.stops[index]
        if why := cause(stop.skills, stop.allowed_vehicles):
            yield Unassigned(index, Reason.SKILLS, f"No vehicle may serve stop {stop.id}: {why}.")
