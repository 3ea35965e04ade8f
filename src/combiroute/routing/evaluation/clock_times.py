"""Puts the clock's origin back into an evaluation that is about to be shown."""

from dataclasses import replace

from combiroute.routing.evaluation.reports import Evaluation, RouteReport
from combiroute.routing.model.problem import Objective, Problem


def on_the_clock(problem: Problem, evaluation: Evaluation) -> Evaluation:
    """Takes a problem from which no idle time has been cut."""
    if not problem.origin:
        return evaluation

    def moved(time: float | None) -> float | None:
        return None if time is None else problem.clock(time)

    def moved_route(route: RouteReport) -> RouteReport:
        visits = tuple(
            visit._replace(arrival=moved(visit.arrival), departure=moved(visit.departure))
            for visit in route.visits
        )
        return replace(route, departure=moved(route.departure), end=moved(route.end), visits=visits)

    routes = tuple(map(moved_route, evaluation.routes))
    makespan = moved(evaluation.summary.makespan) if routes else 0.0
    evaluation = replace(
        evaluation, routes=routes, summary=replace(evaluation.summary, makespan=makespan)
    )
    if problem.objective is Objective.MAKESPAN:
        return replace(evaluation, travel=makespan or 0.0, origin=0.0)
    return evaluation
