"""The search by itself, for a number of iterations."""

import threading
import time

from combiroute.routing.evaluation.incumbent import Incumbent
from combiroute.routing.search.driver import Budget, search


def best(problem, iterations=5_000, *, threads=1, seed=0, diagnosis=None):
    incumbent = Incumbent(problem)
    budget = Budget(time.monotonic() + 600, threads, seed, iterations)
    search(problem, incumbent, budget, threading.Event(), diagnosis)
    return incumbent.best
