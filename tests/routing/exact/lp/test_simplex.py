"""The dense simplex method, against CBC."""

import numpy as np
import pytest

from combiroute.routing.exact.lp.linear import Entries, Program
from combiroute.routing.exact.lp.simplex import Bounds, Simplex

ROWS, COLUMNS, CUTOFF = 25, 120, 100.0


def drawn(seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((ROWS, COLUMNS)) < 0.15) * rng.choice([1.0, 1.0, 2.0], (ROWS, COLUMNS))
    is_equation, allowed = rng.random(ROWS) < 0.7, rng.random(COLUMNS) < (1.0, 0.3)[seed % 2]
    bounds = Bounds(np.append(is_equation, np.zeros(COLUMNS)), np.append(np.ones(ROWS), allowed))
    return matrix, rng.integers(1, 5, COLUMNS) / 20, bounds


def by_cbc(matrix, cost, bounds):
    program = Program(1.0)
    program.add_columns(cost, bounds.upper[ROWS:])
    program.add_rows(Entries.from_dense(matrix), np.ones(ROWS), equal=bounds.lower[:ROWS] > 0)
    return answer.objective if (answer := program.relax()) else CUTOFF


def simplex_of(matrix, cost, bounds):
    simplex = Simplex(ROWS, 1e-9)
    simplex.set_columns(Entries.from_dense(matrix), cost, bounds)
    return simplex


def proven_by(duals, matrix, cost, bounds):
    reduced = np.append(duals, cost - duals @ matrix)
    return min(np.minimum(reduced * bounds.lower, reduced * bounds.upper).sum(), CUTOFF)


def test_the_duals_prove_the_optimum_or_that_there_is_none_from_any_start():
    optima = []
    for seed in range(30):
        simplex = simplex_of(*(program := drawn(seed)))
        simplex.start_from(np.random.default_rng(seed).permutation(ROWS + COLUMNS)[:seed])
        optima.append(by_cbc(*program))
        assert proven_by(simplex.solve(CUTOFF)[1], *program) == pytest.approx(optima[-1])
    assert min(optima) < max(optima) == CUTOFF


def test_a_probe_tries_other_bounds_and_leaves_the_basis():
    matrix, cost, bounds = drawn(0)
    simplex = simplex_of(matrix, cost, bounds)
    values, basic = simplex.solve(CUTOFF)[0], simplex.basic.copy()
    unused = bounds._replace(upper=np.append(np.ones(ROWS), values[ROWS:] < 1e-9))
    rises = [simplex.probe(unused, CUTOFF, pivots) for pivots in (0, 3, 1_000)]
    assert rises[0] == pytest.approx(by_cbc(matrix, cost, bounds))
    assert rises[1] < rises[2] == pytest.approx(by_cbc(matrix, cost, unused))
    assert (simplex.basic == basic).all()
