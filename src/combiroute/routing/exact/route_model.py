"""Set partitioning over every route."""

from math import inf

import numpy as np

from combiroute.routing.exact.claims import TooLargeError
from combiroute.routing.exact.fleet import Kind, kinds_of, penalties, plan_of
from combiroute.routing.exact.graphs import graph_of
from combiroute.routing.exact.linear import Entries, Program
from combiroute.routing.exact.pricing import Pricer, nearest_neighbours
from combiroute.routing.exact.proof import Proof
from combiroute.routing.exact.routes import Routes
from combiroute.routing.problem import Objective

MAX_STOPS = 20


def prove(proof: Proof) -> None:
    problem = proof.problem
    if len(problem.stops) > MAX_STOPS:
        raise TooLargeError(f"it takes at most {MAX_STOPS} stops")
    kinds = kinds_of(problem)
    if problem.objective is not Objective.MAKESPAN:
        proof.raise_bound(_partition(proof, kinds, inf))
        return
    if np.isfinite(penalties(problem)).any():
        return
    while _partition(proof, kinds, proof.cutoff) < inf:
        pass
    proof.raise_bound(proof.cutoff)
    proof.bound_distance(_partition(proof, kinds, proof.value))


def _partition(proof: Proof, kinds: list[Kind], latest_end: float) -> float:
    parts = []
    for index, kind in enumerate(kinds):
        pricer = Pricer(graph_of(kind, latest_end), index, nearest_neighbours(kind.distance))
        ends = pricer.completions(kind.cost)
        found = None if ends is None else pricer.enumerate(kind.cost, ends)
        if found is None:
            raise TooLargeError("its routes do not fit in memory")
        parts.append(found)
    routes, prices = Routes.joined(parts), penalties(proof.problem)
    if not len(routes) and np.isinf(prices).any():
        return inf
    program = Program(1e4)
    columns = program.add_columns(routes.cost, 1.0)
    optional = np.flatnonzero(np.isfinite(prices))
    skips = program.add_columns(prices[optional], 1.0)
    visits = Entries.of((routes.paths, columns[:, None], 1.0), (optional, skips, 1.0))
    program.add_rows(visits.where(visits.row < routes.depot), np.ones(routes.depot), equal=True)
    counts, must_drive = [kind.count for kind in kinds], [kind.must_drive for kind in kinds]
    program.add_rows(Entries.of((routes.kind, columns, 1.0)), counts, equal=must_drive)
    answer = program.solve(columns, 1e30)
    if answer.values is None:
        return inf
    proof.offer(plan_of(kinds, routes[answer.values[columns] > 0.5].listed()))
    return answer.bound
