"""A condition that a route must meet, tested for many pairs of a vehicle and a stop at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.routing.evaluation.result import Reason
from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.problem import TOLERANCE, Problem, Vehicle
from combiroute.routing.model.wording import amount

Indices = NDArray[np.intp]

# Wider than the evaluator's margin, so that adding in another order cannot make a proof false.
SLACK = 4 * TOLERANCE


def over(need: Floats, limit: Floats) -> Flags:
    return np.asarray(need > limit + SLACK * np.abs(limit))


def is_over(need: float, limit: float) -> bool:
    return need > limit + SLACK * abs(limit)


class Miss(NamedTuple):
    vehicle: Vehicle
    need: float
    limit: float


class Check(NamedTuple):
    """For each pair, the least that is needed and the most allowed.

    `wording` goes on from "Vehicle so-and-so".
    """

    reason: Reason
    need: Floats
    limit: Floats
    wording: Callable[[Miss], str]

    @property
    def failed(self) -> Flags:
        return over(self.need, self.limit)

    def only(self, rows: Flags) -> "Check":
        return self._replace(limit=np.where(rows, self.limit, np.inf))


def barred(reason: Reason, failed: Flags, words: str) -> Check:
    return Check(reason, failed.astype(np.float64), np.zeros(len(failed)), lambda _: words)


def capped(
    reason: Reason, verb: str, need: Floats, limit: Floats, show: Callable[[float], str] = amount
) -> Check:
    def wording(miss: Miss) -> str:
        return f"would {verb} {show(miss.need)} at best, against a limit of {show(miss.limit)}"

    return Check(reason, need, limit, wording)


class Figures(NamedTuple):
    """Writes a problem's numbers with their units."""

    problem: Problem

    def length(self, distance: float) -> str:
        return amount(distance, self.problem.units.distance)

    def span(self, time: float) -> str:
        return amount(time, self.problem.units.time)

    def moment(self, time: float) -> str:
        return self.span(self.problem.clock(time))


class Lists:
    """Lists of differing lengths, none of them empty, laid end to end."""

    def __init__(self, lists: Sequence[Sequence[object]]) -> None:
        self._counts = np.array([len(each) for each in lists], np.intp)
        self._first = self._counts.cumsum() - self._counts
        self.items = np.array([item for each in lists for item in each])

    def pick(self, keys: Indices) -> tuple[Indices, Indices, Indices]:
        """The items of these lists: their rows, their places in `keys`, and each list's first."""
        counts = self._counts[keys]
        first = counts.cumsum() - counts
        owners = np.repeat(np.arange(len(keys)), counts)
        return np.arange(len(owners)) + (self._first[keys] - first)[owners], owners, first
