from dataclasses import fields

import pytest

from combiroute.routing.diagnosis import diagnose
from combiroute.routing.exact.bounds.cheap_bounds import cheap_bound
from combiroute.routing.model import rules
from combiroute.routing.model.network import Matrices
from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.problem import Problem, Stop
from combiroute.routing.model.rules import LISTS, NOT_RULES, PARTS, RULES, Prover, Row, Treatment
from combiroute.routing.solver import solve
from tests.support.line_problems import problem_of, stop


@pytest.mark.parametrize("owner", [Problem, Matrices, *LISTS, *PARTS])
def test_every_field_of_a_problem_is_in_the_table_once(owner):
    listed = [row.field for row in RULES if row.owner is owner] + list(NOT_RULES.get(owner, ()))
    listed += LISTS.values() if owner is Problem else ()
    assert sorted(listed) == sorted(field.name for field in fields(owner))


@pytest.mark.parametrize("row", RULES, ids=lambda row: f"{row.owner.__name__}.{row.field}")
def test_no_prover_ignores_what_it_may_not(row):
    assert len(row.treatments) == len(Prover)
    ignoring = {prover for prover in Prover if row.treatments[prover] is Treatment.IGNORES}
    assert not ignoring & {Prover.ARC_FLOW, Prover.ROUTE_MODEL}
    assert not (row.adds_plans and ignoring)


@pytest.mark.parametrize("part", PARTS)
def test_whoever_declines_a_field_of_a_part_declines_the_part(part):
    (whole,) = (row for row in RULES if (row.owner, row.field) == PARTS[part])
    for row in (row for row in RULES if row.owner is part):
        for prover in Prover:
            if row.treatments[prover] is Treatment.DECLINES:
                assert whole.treatments[prover] is Treatment.DECLINES


def test_a_field_that_all_decline_gets_a_plan_and_no_proof(monkeypatch):
    served = problem_of([stop("a", 1, service_time=1.0), stop("b", 2)])
    unservable = problem_of([stop("a", 1, service_time=1.0, skills=frozenset({"crane"}))])
    assert cheap_bound(served) > 0
    assert diagnose(unservable).explanation

    declined = Row(Stop, "service_time", (Treatment.DECLINES,) * len(Prover))
    monkeypatch.setattr(rules, "RULES", (declined,))
    result = solve(served, Options(60, max_iterations=100))
    assert (result.status, result.lower_bound) == ("feasible", 0)
    assert diagnose(unservable).explanation is None
    assert rules.unsupported(served, Method.ROUTE_MODEL) == [
        (
            "/stops/0/service_time",
            "The method route_model cannot model service_time. Use auto or search.",
        )
    ]
