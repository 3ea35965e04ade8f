"""One solver on one instance."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.hardware import describe
from benchmarks.proofs.rows import Row, load
from combiroute.routing.model.options import Method, Options

THREADS = 2
SOLVERS = {"combiroute": "Combiroute", "cp_sat": "CP-SAT"}
# Combiroute without its bounds, to show what they cost the plan.
SEARCH = "search"


class Outcome(NamedTuple):
    row: str
    instance: str
    solver: str
    value: float | None
    bound: float | None
    proven: bool
    seconds: float
    known: float | None = None
    withdrawn: bool = False
    machine: str = ""


def measure(row: Row, name: str, solver: str, data: Path) -> Outcome:
    problem, known = load(name, data)
    if solver == "cp_sat":
        # OR-Tools brings its own build of CBC, which cannot share a process with ours.
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            answer = pool.submit(_solve_by_cp_sat, name, data, row.seconds).result()
        return Outcome(row.title, name, solver, *answer, known, machine=describe())
    from combiroute.routing.solver import solve

    method = Method.SEARCH if solver == SEARCH else row.method
    result = solve(problem, Options(row.seconds, method, THREADS))
    codes = {notice.code for notice in result.warnings}
    proven = result.status == "optimal" and "tie_break_unproven" not in codes
    false = "bound_withdrawn" in codes or result.status == "infeasible"
    figures = result.value, result.lower_bound, proven, result.seconds
    return Outcome(row.title, name, solver, *figures, known, false, describe())


def _solve_by_cp_sat(name: str, data: Path, seconds: float) -> tuple:
    from benchmarks import cp_sat

    return tuple(cp_sat.solve(load(name, data)[0], seconds, THREADS))
