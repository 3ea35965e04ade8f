"""One module for each solver, with a function `prepare(problem, run) -> Solve`.

`prepare` is off the clock: it warms the solver up, and translates the problem for a peer. For a
solver in `PROGRAMS`, it takes the program's path as well.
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
    "filo2": ("FILO2", None),
    "ails2": ("AILS-II", None),
}
PROGRAMS = tuple(name for name, (_, package) in SOLVERS.items() if package is None)
# It stops by iterations, so the others are given the time that it took.
PACE_SETTER = "filo2"


class UnsuitedError(Exception):
    """The solver cannot take the instance, for the reason given."""


class Answer(NamedTuple):
    """Only Combiroute gives more than a plan."""

    plan: Plan
    first_plan_seconds: float | None = None
    lower_bound: float | None = None


# Takes the deadline, by `time.monotonic`.
Solve = Callable[[float], Answer]
