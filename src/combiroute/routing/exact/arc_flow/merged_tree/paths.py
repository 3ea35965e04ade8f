"""Reads whole legs as routes, and finds where those overload."""

import numpy as np

from combiroute.routing.exact.common.holds import loads
from combiroute.routing.exact.common.kinds import Kind, plan_of
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.plan import Plan, Route

Path = list[int]


class Paths:
    """If `symmetric`, a leg stands for both directions."""

    def __init__(self, kind: Kind, *, symmetric: bool) -> None:
        self._kind, self._symmetric, self._depot = kind, symmetric, len(kind.problem.stops)
        self._delivery, self._pickup = loads(kind.problem)

    def of(self, flow: Floats) -> list[Path]:
        """The stops of each route from the depot."""
        left, paths = (flow + flow.T if self._symmetric else flow).round(), []
        while left[self._depot].any():
            path = [self._depot]
            while len(path) == 1 or path[-1] != self._depot:
                path.append(int(left[path[-1]].argmax()))
                left[path[-2], path[-1]] -= 1
                left[path[-1], path[-2]] -= self._symmetric
            paths.append(path[1:-1])
        return paths

    def plan(self, paths: list[Path]) -> Plan:
        routes = [Route(0, tuple(min(self._directions(path), key=self._faults))) for path in paths]
        return plan_of([self._kind], routes)

    def shortest_overloaded(self, path: Path) -> Path | None:
        """A part of it that overloads whichever way round it is driven."""

        def hopeless(stops: Path) -> bool:
            return len(stops) > 1 and all(map(self._overloads, self._directions(stops)))

        if not hopeless(path):
            return None
        while hopeless(path[1:]):
            path = path[1:]
        while hopeless(path[:-1]):
            path = path[:-1]
        return path

    def legs(self, path: Path) -> Flags:
        """Nodes by nodes."""
        on_path = np.zeros((self._depot + 1, self._depot + 1), np.bool_)
        for stops in self._directions(path):
            on_path[stops[:-1], stops[1:]] = True
        return on_path

    def _directions(self, path: Path) -> list[Path]:
        return [path, path[::-1]] if self._symmetric else [path]

    def _faults(self, stops: Path) -> int:
        legs = self._kind.distance[[self._depot, *stops], [*stops, self._depot]]
        return self._overloads(stops) + int(np.isinf(legs).sum())

    def _overloads(self, stops: Path) -> bool:
        """More stops before or after these can only add to the load between them."""
        to_deliver = self._delivery[[*stops, self._depot]][::-1].cumsum(axis=0)[::-1]
        collected = self._pickup[[self._depot, *stops]].cumsum(axis=0)
        return bool((to_deliver + collected > self._kind.capacity).any())
