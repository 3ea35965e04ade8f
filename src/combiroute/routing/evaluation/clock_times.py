"""Puts the clock's origin back into an evaluation that is about to be shown."""

from dataclasses import replace

from combiroute.routing.evaluation.evaluator import summarise
from combiroute.routing.evaluation.reports import Evaluation, RouteReport
from combiroute.routing.model.clock import Clock
from combiroute.routing.model.problem import Objective, Problem


def on_the_clock(problem: Problem, clock: Clock, evaluation: Evaluation) -> Evaluation:
    if not clock.origin:
        return evaluation
    routes = tuple(_moved(route, clock) for route in evaluation.routes)
    summary = summarise(routes, evaluation.summary.stops_served)
    if len({clock.origin_of(route.end or 0.0) for route in evaluation.routes}) == 1:
        # These are finer before a large origin is added.
        summary = replace(evaluation.summary, makespan=summary.makespan)
    evaluation = replace(evaluation, routes=routes, summary=summary)
    if problem.objective is Objective.MAKESPAN:
        return replace(evaluation, travel=summary.makespan or 0.0, origin=0.0)
    return evaluation


def _moved(route: RouteReport, clock: Clock) -> RouteReport:
    origin = clock.origin_of(route.end or 0.0)

    def moved(time: float | None) -> float | None:
        return None if time is None else time + origin

    visits = tuple(
        visit._replace(arrival=moved(visit.arrival), departure=moved(visit.departure))
        for visit in route.visits
    )
    return replace(route, departure=moved(route.departure), end=moved(route.end), visits=visits)
