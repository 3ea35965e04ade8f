"""What is asked of a router, and how that is split into calls that fit its limits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from math import ceil
from typing import Any, TypeVar

import numpy as np
import polyline
from numpy.typing import NDArray

from combiroute.roads.errors import RefusedError, RouterError
from combiroute.roads.routers.connection import Connection, in_parallel
from combiroute.roads.routers.memory import Memory
from combiroute.routing.model.arrays import Floats
from combiroute.routing.model.network import DEFAULT_PROFILE, Network, Units

Scalar = TypeVar("Scalar", bound=np.generic)
Indices = NDArray[np.intp]

OFF_ROAD_METRES = 5_000
# Both routers move a point off a detached road, however far, if that makes a way for the call.
# Points that are already snapped are held within this, so that all calls agree.
HOLD_METRES = 5
# Each such call is a table of this many legs squared, of which only the diagonal is kept.
_LEGS_PER_CALL = 25


class Router(ABC):
    """Points are rows of (lat, lon). Tables are in metres and seconds, with infinity for no way."""

    table_side: int
    route_points: int
    too_big: tuple[str | int, ...]
    no_way: tuple[str | int, ...]

    def __init__(self, connection: Connection, memory: Memory) -> None:
        self._connection, self._memory = connection, memory

    def snap(self, points: Floats) -> Floats:
        """Where each point meets the roads, or NaN if it is too far from any."""

        def fetch(new: Floats) -> Floats:
            blocks = split(new, self.table_side)
            return np.concatenate(in_parallel(lambda block: self._snap(block, points[0]), blocks))

        with self._reading():
            found = np.array(self._recall("snap", points, fetch))
        found[metres_between(points, found) > OFF_ROAD_METRES] = np.nan
        return found

    def legs(self, ends: Floats) -> Floats:
        """Metres and seconds for each pair of snapped points.

        They come from tables, as a job's do, since a route's own legs are rounded differently.
        """

        def diagonal(block: Floats) -> Floats:
            return self.table(block[:, 0], block[:, 1]).diagonal(0, 1, 2).T.copy()

        def fetch(new: Floats) -> Floats:
            return np.concatenate(in_parallel(diagonal, split(new, _LEGS_PER_CALL)))

        found = np.full((len(ends), 2), np.inf)
        on_road = ~np.isnan(ends).any(axis=(1, 2))
        found[on_road] = np.reshape(self._recall("leg", ends[on_road], fetch), (-1, 2))
        found[np.isinf(found).any(axis=1)] = np.inf
        return found

    def matrices(self, points: Floats) -> tuple[Floats, Floats]:
        """Every leg among snapped points, a block at a time. None leads to a point that is NaN."""
        metres, seconds = np.full((2, len(points), len(points)), np.inf)

        def fetch(block: tuple[Indices, ...]) -> None:
            cells = np.ix_(*block)
            metres[cells], seconds[cells] = self.table(points[block[0]], points[block[1]])

        wanted = np.flatnonzero(~np.isnan(points[:, 0]))
        in_parallel(fetch, product(split(wanted, self.table_side), repeat=2))
        return metres, seconds

    def table(self, origins: Floats, destinations: Floats) -> Floats:
        """Both tables, stacked. A server with limits below the usual gets smaller calls."""
        try:
            with self._reading():
                tables = self._table(origins, destinations)
                tables = tables.reshape(2, len(origins), len(destinations))
        except RefusedError as error:
            if error.code not in self.too_big or len(origins) == len(destinations) == 1:
                raise
            if len(origins) >= len(destinations):
                halves = np.array_split(origins, 2)
                return np.concatenate([self.table(half, destinations) for half in halves], 1)
            halves = np.array_split(destinations, 2)
            return np.concatenate([self.table(origins, half) for half in halves], 2)
        tables[np.isnan(tables)] = np.inf
        # Rounding can make OSRM's leg along one stretch of road slightly negative.
        return np.maximum(tables, 0.0, out=tables)

    def line(self, points: Floats) -> str | None:
        """The way through snapped points as a polyline of precision 5, or None if there is none."""
        if np.isnan(points).any():
            return None
        found: str | None = self._recall("line", points[None], lambda _: [self._joined(points)])[0]
        return found

    def _joined(self, points: Floats) -> str | None:
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        if len(points) == 1:
            return encode(points.repeat(2, axis=0))
        try:
            with self._reading():
                first, *others = self._pieces(points, self.route_points)
        except RefusedError as error:
            if error.code in self.no_way:
                return None
            raise
        if not others:
            return first
        rest = [point for piece in others for point in polyline.decode(piece)[1:]]
        return encode(np.array(polyline.decode(first) + rest))

    def _pieces(self, points: Floats, most: int) -> list[str]:
        starts = range(0, len(points) - 1, most - 1)
        try:
            return [self._line(points[start : start + most]) for start in starts]
        except RefusedError as error:
            if error.code not in self.too_big or most == 2:
                raise
            return self._pieces(points, max(2, min(most, len(points)) // 2))

    def _recall(
        self, topic: str, questions: Floats, fetch: Callable[[Floats], Iterable[Any]]
    ) -> Sequence[Any]:
        return self._memory.recall(f"{self._connection.profile} {topic}", questions, fetch)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            fault = "gave an answer that cannot be read. Is it of the kind that its URL says?"
            raise RouterError(self._connection.profile, fault) from error

    @abstractmethod
    def _snap(self, points: Floats, anchor: Floats) -> Floats:
        """`anchor` is the same point for every block."""

    @abstractmethod
    def _table(self, origins: Floats, destinations: Floats) -> Floats:
        """With NaN for no way."""

    @abstractmethod
    def _line(self, points: Floats) -> str: ...


def metres_between(here: Floats, there: Floats) -> Floats:
    """In a straight line, row by row."""
    globe = Network((), np.vstack([here, there]), geographic=True, units=Units(distance="m"))
    rows = np.arange(len(here))
    return globe.distances(DEFAULT_PROFILE, rows, rows + len(here))


def split(items: NDArray[Scalar], most: int) -> list[NDArray[Scalar]]:
    """Into as few runs as will do, of even length."""
    return np.array_split(items, ceil(len(items) / most)) if len(items) else []


def encode(points: Floats, precision: int = 5) -> str:
    return str(polyline.encode(points.tolist(), precision))
