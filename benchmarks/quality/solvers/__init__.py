"""One module for each solver, with a function `prepare(problem, run) -> Solve`.

`prepare` is off the clock: it warms the solver up, and translates the problem for a peer.
"""

from collections.abc import Callable
from typing import NamedTuple

from combiroute.routing.model.plan import Plan

OURS = "combiroute"
# The label and the package of each solver.
SOLVERS = {
    OURS: ("Combiroute", "combiroute"),
    "pyvrp": ("PyVRP", "pyvrp"),
    "vroom": ("VROOM", "pyvroom"),
    "ortools": ("OR-Tools", "ortools"),
}


class Answer(NamedTuple):
    """Only Combiroute gives more than a plan."""

    plan: Plan
    first_plan_seconds: float | None = None
    lower_bound: float | None = None


# Takes the deadline, by `time.monotonic`.
Solve = Callable[[float], Answer]
