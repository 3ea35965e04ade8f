"""Maximises a smooth concave function within bounds, by projected L-BFGS."""

from collections import deque
from collections.abc import Callable

import numpy as np

from combiroute.routing.model.arrays import Floats

_MEMORY = 20
_SUFFICIENT = 1e-4
_PATIENCE = 8

Function = Callable[[Floats], tuple[float, Floats]]


def ascend(
    function: Function,
    point: Floats,
    bounds: Floats,
    inertia: Floats,
    calls: int,
    gain: float,
    reach: float,
) -> Floats:
    """Ends after so many `calls`, or once a few of them have added less than `gain`.

    `bounds` has a row of lower and one of upper ones. `inertia` is about the curvature along each
    axis, and no step moves along one by more than `reach` over the root of that.
    """
    value, slope = function(point)
    pairs: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    values, length = [value], 1.0
    while len(values) < calls and (len(values) <= _PATIENCE or value > values[-_PATIENCE] + gain):
        if length == 1:
            free = np.where(slope > 0, point < bounds[1], point > bounds[0])
            direction = free * _direction(slope * free, pairs, inertia)
            direction /= max(float(np.abs(direction * np.sqrt(inertia)).max()) / reach, 1.0)
        trial = np.clip(point + length * direction, *bounds)
        new_value, new_slope = function(trial)
        move, turn = trial - point, slope - new_slope
        if new_value > value + _SUFFICIENT * max(_dot(slope, move), 0.0):
            if _dot(move, turn := turn * (move != 0)) > 0:
                pairs.append((move, turn))
            point, value, slope, length = trial, new_value, new_slope, 1.0
        elif length < 0.05 and pairs:
            pairs.clear()
            length = 1.0
        else:
            length /= 4
        values.append(value)
    return point


def _direction(slope: Floats, pairs: deque[tuple[Floats, Floats]], inertia: Floats) -> Floats:
    """The two-loop recursion of Nocedal (1980)."""
    direction, shares = slope.copy(), []
    for move, turn in reversed(pairs):
        curvature = _dot(move, turn)
        shares.append((share := _dot(move, direction) / curvature, curvature))
        direction -= share * turn
    direction /= inertia
    if pairs:
        move, turn = pairs[-1]
        direction *= _dot(move, turn) / _dot(turn, turn / inertia)
    for (move, turn), (share, curvature) in zip(pairs, reversed(shares), strict=True):
        direction += (share - _dot(turn, direction) / curvature) * move
    return direction


def _dot(one: Floats, other: Floats) -> float:
    return float(np.vecdot(one, other))
