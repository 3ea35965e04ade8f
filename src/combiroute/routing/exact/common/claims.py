"""What a model tells the solver. Each claim is true by itself, whenever the model is stopped."""

from typing import NamedTuple

from combiroute.routing.model.options import Method
from combiroute.routing.model.plan import Plan


class Found(NamedTuple):
    plan: Plan
    method: Method


class Bound(NamedTuple):
    """No plan has a lower value. Infinity means that there is no plan.

    `rest` is what `value` lost in rounding.
    """

    value: float
    method: Method
    rest: float = 0.0


class TieBreak(NamedTuple):
    """Under makespan, no plan as good as the best one has less distance than this."""

    distance: float


class GaveUp(NamedTuple):
    reason: str


Claim = Found | Bound | TieBreak | GaveUp


class TooLargeError(Exception):
    """A model would outgrow its memory cap. The message completes a sentence for the user."""
