import numpy as np
import pytest

from combiroute.routing.exact.lp.linear import Entries, Program


def cover(costs):
    """Each of three items is covered once, by pairs of them or by the last column."""
    program = Program(magnitude=sum(costs))
    program.add_columns(np.array(costs), 1.0)
    rows = np.array([[1, 1, 0, 1], [0, 1, 1, 1], [1, 0, 1, 1]])
    program.add_rows(Entries.from_dense(rows), np.ones(3), equal=True)
    return program


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e12])
def test_the_certified_bound_is_the_linear_optimum_at_any_scale(unit):
    program = cover([2 * unit, 2 * unit, 2 * unit, 4 * unit])
    bound, _ = program.certify(program.relax().duals)
    assert 3 * unit * (1 - 1e-9) <= bound <= 3 * unit


def test_any_duals_at_all_certify_a_true_bound():
    program = cover([2.0, 2.0, 2.0, 4.0])
    for duals in np.random.default_rng(0).normal(1, 3, (100, 3)):
        assert program.certify(duals)[0] <= 3


def test_an_integer_solution_is_found_only_below_the_cutoff():
    assert cover([2.0, 2.0, 2.0, 4.0]).solve(np.arange(4), 5.0).values.tolist() == [0, 0, 0, 1]
    assert cover([2.0, 2.0, 2.0, 4.0]).solve(np.arange(4), 3.9).values is None


def test_a_row_with_no_entries_still_counts():
    program = cover([2.0, 2.0, 2.0, 4.0])
    program.add_rows(Entries.from_dense(np.zeros((1, 4))), 1.0, equal=True)
    assert program.relax() is None
