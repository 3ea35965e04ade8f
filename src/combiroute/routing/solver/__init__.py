"""Runs a job: shares its time between the search and the models, and keeps the result."""

from combiroute.routing.solver.entry import solve, warm_up

__all__ = ["solve", "warm_up"]
