"""Many routes in arrays, as the columns of a set-partitioning model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.model.arrays import Floats, Ints
from combiroute.routing.model.plan import Route

NO_RELOAD = -1


@dataclass(frozen=True)
class Routes:
    """A row of `paths` is a route's stops, filled out with `depot`.

    `reloads`, if any route has one, has the location of the reload after each of those stops.
    """

    depot: int
    paths: NDArray[np.int16]
    kind: Ints
    cost: Floats
    end: Floats
    reloads: NDArray[np.int32] | None = None

    @classmethod
    def none(cls, depot: int) -> "Routes":
        nothing = np.empty(0)
        return cls(depot, np.empty((0, 1), np.int16), nothing.astype(np.int64), nothing, nothing)

    @classmethod
    def joined(cls, parts: Sequence["Routes"]) -> "Routes":
        depot, width = parts[0].depot, max(part.paths.shape[1] for part in parts)
        paths = np.full((sum(map(len, parts)), width), depot, np.int16)
        has_reloads = any(part.reloads is not None for part in parts)
        reloads = np.full(paths.shape, NO_RELOAD, np.int32) if has_reloads else None
        row = 0
        for part in parts:
            cells = slice(row, row + len(part)), slice(part.paths.shape[1])
            paths[cells] = part.paths
            if reloads is not None and part.reloads is not None:
                reloads[cells] = part.reloads
            row += len(part)
        return cls(
            depot,
            paths,
            np.concatenate([part.kind for part in parts]),
            np.concatenate([part.cost for part in parts]),
            np.concatenate([part.end for part in parts]),
            reloads,
        )

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, which: NDArray[Any] | slice) -> "Routes":
        reloads = None if self.reloads is None else self.reloads[which]
        figures = self.kind[which], self.cost[which], self.end[which]
        return Routes(self.depot, self.paths[which], *figures, reloads)

    def listed(self) -> Iterator[Route]:
        """With the index of its kind as each one's vehicle."""
        for row, path in enumerate(self.paths.tolist()):
            places = [] if self.reloads is None else self.reloads[row].tolist()
            reloads = tuple(
                pair for pair in zip(path, places, strict=False) if pair[1] != NO_RELOAD
            )
            stops = tuple(node for node in path if node != self.depot)
            yield Route(int(self.kind[row]), stops, reloads=reloads)

    def legs(self) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
        """Tails and heads, a row for each route, filled out with legs from depot to depot."""
        depots = np.full((len(self), 1), self.depot, np.int16)
        return np.hstack([depots, self.paths]), np.hstack([self.paths, depots])

    def flow(self, shares: Floats) -> Floats:
        """Nodes by nodes: how much each leg is driven if each route is taken by its share."""
        flow = np.zeros((self.depot + 1, self.depot + 1))
        np.add.at(flow, self.legs(), shares[:, None])
        return flow

    def visits(self) -> Floats:
        """Routes by stops: how often each is visited."""
        visits = np.zeros((len(self), self.depot + 1))
        np.add.at(visits, (np.arange(len(self))[:, None], self.paths), 1.0)
        return visits[:, :-1]

    def serve(self, stop: int) -> NDArray[np.bool_]:
        return np.asarray((self.paths == stop).any(axis=1))
