"""When each step of a given route begins, in plan mode. All times here are ticks.

The times break the windows by the least total, then make the route shortest, then are earliest.

A step's *level* is its time, less all the work and driving before it. Levels never fall along the
route, and rise by waiting. At the best times each level is set by some step's bound, so a dynamic
programme over those few levels is exact. A break's level leaves out the leg that it is on, and so
may be up to that leg's driving time above the level of the step that ends the leg.

Scores are complex numbers, which NumPy orders by the real part and then the imaginary: here by
violation and then by the route's length.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiroute.formats.vroom.errors import TooLargeError, fault_at
from combiroute.formats.vroom.writing.itinerary import Slot

Levels = NDArray[np.int64]
Scores = NDArray[np.complex128]

# Steps times levels, which is what time and memory grow with.
_MOST_CELLS = 30_000_000


class _Target(NamedTuple):
    """A slot's bounds as levels."""

    windows: NDArray[np.int64]
    earliest: int
    latest: int | None

    @property
    def bounds(self) -> list[int]:
        hard = [self.earliest] if self.latest is None else [self.earliest, self.latest]
        return [*self.windows.ravel().tolist(), *hard]

    def violation(self, levels: Levels) -> NDArray[np.float64]:
        missed = np.zeros(levels.shape)
        if len(self.windows):
            opens, closes = self.windows.T
            following = np.searchsorted(closes, levels)
            early = np.maximum(np.append(opens, inf)[following] - levels, 0)
            missed = np.minimum(early, levels - np.insert(closes * 1.0, 0, -inf)[following])
        latest = inf if self.latest is None else self.latest
        return np.where((self.earliest <= levels) & (levels <= latest), missed, inf)


class _Leg(NamedTuple):
    travel: int
    breaks: list[_Target]
    end: _Target


def least_violating_times(slots: Sequence[Slot]) -> list[int] | None:
    """None if `earliest` and `latest` cannot all be kept."""
    offsets, clock = [], 0
    legs: list[_Leg] = []
    breaks: list[_Target] = []
    for slot in slots:
        clock += slot.travel or 0
        offsets.append(clock)
        windows = np.array(slot.windows, np.int64).reshape(-1, 2) - clock
        latest = None if slot.latest is None else slot.latest - clock
        target = _Target(windows, slot.earliest - clock, latest)
        if slot.travel is None:
            breaks.append(target)
        else:
            legs.append(_Leg(slot.travel, breaks, target))
            breaks = []
        clock += slot.work
    levels = _best_levels(legs)
    return levels and [level + offset for level, offset in zip(levels, offsets, strict=True)]


def _best_levels(legs: list[_Leg]) -> list[int] | None:
    bounds = [bound for leg in legs for bound in leg.end.bounds]
    for leg in legs:
        bounds += [b - shift for p in leg.breaks for b in p.bounds for shift in (0, leg.travel)]
    levels = np.unique(np.maximum(bounds, 0))
    columns = len(legs) + sum(len(leg.breaks) * len(_bounds(leg.breaks)) for leg in legs)
    if columns * len(levels) > _MOST_CELLS:
        detail = "A route has too many steps and time windows for plan mode."
        raise fault_at((), detail, TooLargeError)
    scores, trail = legs[0].end.violation(levels) - 1j * levels, []
    for leg in legs[1:]:
        scores, origins = _cross(leg, levels, scores)
        trail.append(origins)
    at = int(np.argmin(scores + 1j * levels))
    if scores[at].real == inf:
        return None
    chosen = [int(levels[at])]
    for leg, origins in zip(legs[:0:-1], reversed(trail), strict=True):
        at = origins[at]
        level = int(levels[at])
        chosen += [*_place_breaks(leg.breaks, level, chosen[-1] + leg.travel), level]
    return chosen[::-1]


def _cross(leg: _Leg, levels: Levels, before: Scores) -> tuple[Scores, NDArray[np.int32]]:
    """The best score for each level at the leg's end, and the level that it began at."""
    scores, origins = before, np.arange(len(levels), dtype=np.int32)
    if leg.breaks:
        # The first breaks may fall anywhere along the drive, and the others after it and a wait.
        low, high = levels[:, None], levels[:, None] + leg.travel
        grid = np.hstack([low, np.clip(_bounds(leg.breaks), low, high), high])
        on_the_way: NDArray[np.inexact] = np.broadcast_to(before[:, None], grid.shape)
        for pause in leg.breaks:
            on_the_way = np.minimum.accumulate(on_the_way, axis=1) + pause.violation(grid)
            scores, origins = _after_waiting(scores, origins)
            scores += pause.violation(levels + leg.travel)
            driving = on_the_way.min(axis=1)
            origins = np.where(driving < scores, np.arange(len(levels), dtype=np.int32), origins)
            scores = np.minimum(driving, scores)
    scores, origins = _after_waiting(scores, origins)
    return scores + leg.end.violation(levels), origins


def _after_waiting(scores: Scores, origins: NDArray[np.int32]) -> tuple[Scores, NDArray[np.int32]]:
    """Each level takes the best score at or below it, and of equals the lowest."""
    best = np.minimum.accumulate(scores)
    is_record = np.insert(best[1:] != best[:-1], 0, True)
    return best, origins[np.maximum.accumulate(np.where(is_record, np.arange(len(best)), 0))]


def _place_breaks(breaks: list[_Target], low: int, high: int) -> list[int]:
    """Their levels, the last break's first."""
    if not breaks:
        return []
    levels = np.clip([low, *_bounds(breaks), high], low, high)
    totals = [np.zeros(len(levels))]
    for pause in breaks:
        totals.append(np.minimum.accumulate(totals[-1]) + pause.violation(levels))
    chosen, at = [], len(levels) - 1
    for total in totals[:0:-1]:
        at = int(np.argmin(total[: at + 1]))
        chosen.append(int(levels[at]))
    return chosen


def _bounds(breaks: list[_Target]) -> list[int]:
    return sorted({bound for pause in breaks for bound in pause.bounds})
