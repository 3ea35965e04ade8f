"""Builds the full arc-flow model over the legs that are still of use, and solves it."""

from math import inf
from typing import NamedTuple

import numpy as np

from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.exact.arc_flow import formulation
from combiroute.routing.exact.arc_flow.formulation import Group, Model
from combiroute.routing.exact.arc_flow.leg_program import BranchAndCut, LegProgram
from combiroute.routing.exact.arc_flow.two_index import TwoIndex
from combiroute.routing.exact.common.claims import TooLargeError
from combiroute.routing.exact.common.holds import STRETCH, loads
from combiroute.routing.exact.common.kinds import Kind, penalties, plan_of
from combiroute.routing.exact.common.proof import Goal
from combiroute.routing.exact.lp.linear import ARTIFICIAL_COST
from combiroute.routing.model.arrays import Flags, Floats, Ints
from combiroute.routing.model.plan import Route
from combiroute.routing.model.problem import Objective

MAX_COLUMNS = 60_000


class Question(NamedTuple):
    """What is minimised: each kind's `costs` by leg, `skip_cost` by stop and perhaps the makespan.

    Under the makespan objective, only plans whose value is at most `best_value` are admitted.
    """

    costs: list[Floats]
    skip_cost: Floats
    charges_makespan: bool = False
    best_value: float = inf


def solve_three_index(relaxed: TwoIndex, question: Question, goal: Goal) -> float:
    model = _build(relaxed, question, goal.cutoff())
    program = model.program
    program.add_cuts(relaxed.program.cuts)

    def judge(values: Floats) -> None:
        routes = [(g, legs) for g in model.groups for legs in _routes(program, g, values)]
        stops = [
            Route(relaxed.kinds.index(g.kind), tuple(program.head[legs[:-1]].tolist()))
            for g, legs in routes
        ]
        plan = plan_of(relaxed.kinds, stops)
        violations = evaluate(relaxed.kinds[0].problem, plan).violations
        # The evaluator has the last word on what CBC's tolerances let through.
        broken = {violation.route for violation in violations if violation.route is not None}
        for index in broken:
            program.forbid(routes[index][1], len(routes[index][1]) - 1)
        if not broken:
            goal.offer(plan)
            chosen = np.concatenate([model.legs, model.skips])
            chosen = chosen[values[chosen] > 0.5]
            program.forbid(chosen, len(chosen) - 1)

    integers = np.concatenate([*(group.visits for group in model.groups), model.skips, model.legs])
    return BranchAndCut(program, integers, judge, goal).run()


def _build(relaxed: TwoIndex, question: Question, cutoff: float) -> Model:
    problem = relaxed.kinds[0].problem
    program = LegProgram(relaxed.program.demand, cutoff)
    latest_end = min(question.best_value * STRETCH, cutoff if question.charges_makespan else inf)
    groups = _add_groups(program, relaxed, question, latest_end, cutoff)
    optional = np.flatnonzero(question.skip_cost <= cutoff)
    skips = program.add_columns(question.skip_cost[optional], 1.0)
    excess = program.add_columns(np.array([10 * ARTIFICIAL_COST * cutoff]), 4 * program.depot + 4)
    model = Model(program, groups, optional, skips, excess)

    formulation.visit_each_stop_once(model)
    formulation.enter_and_leave_visited_stops(model)
    formulation.leave_the_depot(model)
    for commodity in np.flatnonzero(np.add(*loads(problem)).any(axis=0)).tolist():
        flows = formulation.load_flows(model, commodity)
        formulation.fit_whole_loads(model, flows, commodity)
        formulation.deliver(model, flows)
        formulation.collect(model, flows)
        formulation.stay_within_capacity(model, flows, commodity)
    formulation.order_stops_without_load(model)
    formulation.keep_route_limits(model)
    formulation.order_identical_vehicles(model)
    if problem.objective is Objective.MAKESPAN:
        unit = latest_end or 1.0
        makespan = program.add_columns(np.array([unit * question.charges_makespan]), 1.0)
        formulation.end_by_the_makespan(model, makespan, unit)
        formulation.allow_time_for_each_leg(model, makespan, unit)
        if not question.charges_makespan:
            shares = np.append(penalties(problem)[optional] / unit, 1.0)
            model.at_most(np.append(skips, makespan), shares, 1.0)
    return model


def _add_groups(
    program: LegProgram, relaxed: TwoIndex, question: Question, latest_end: float, cutoff: float
) -> list[Group]:
    """Identical vehicles share one group, unless each needs rows of its own."""
    groups, useful = [], relaxed.useful_legs()
    flow_columns = 2 * len(relaxed.kinds[0].capacity) * int(useful.sum())
    for kind, cost in zip(relaxed.kinds, question.costs, strict=True):
        tail, head = np.nonzero(useful & (cost <= cutoff) & _within_limits(kind, latest_end))
        separate = formulation.route_limits(kind) or kind.problem.objective is Objective.MAKESPAN
        copies = kind.count if kind.must_drive else min(kind.count, program.depot)
        for size in [1] * copies if separate else [copies]:
            if flow_columns + len(program.cost) + len(tail) > MAX_COLUMNS:
                raise TooLargeError(f"its model would have more than {MAX_COLUMNS:,} variables")
            legs = program.add_legs(tail, head, cost[tail, head], 1.0)
            groups.append(
                Group(kind, size, legs, program.add_columns(np.zeros(program.depot), 1.0))
            )
    return groups


def _within_limits(kind: Kind, latest_end: float) -> Flags:
    fits: Flags = np.isfinite(kind.distance) & (
        formulation.least_through(kind.elapsed) <= latest_end
    )
    impossible = np.where(fits, 0.0, inf)
    for usage, limit in formulation.route_limits(kind):
        fits &= formulation.least_through(usage + impossible) <= limit
    return fits


def _routes(program: LegProgram, group: Group, values: Floats) -> list[Ints]:
    """The columns of each route's legs, in order."""
    driven = group.legs[values[group.legs] > 0.5]
    leaving = dict(zip(program.tail[driven].tolist(), driven.tolist(), strict=True))
    routes = []
    for first in driven[program.tail[driven] == program.depot].tolist():
        route = [first]
        while (node := int(program.head[route[-1]])) != program.depot:
            route.append(leaving[node])
        routes.append(np.array(route))
    return routes
