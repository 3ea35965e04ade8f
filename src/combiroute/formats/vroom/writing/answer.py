"""VROOM's answer as a whole."""

from typing import NamedTuple

from combiroute.formats.vroom.model import Problem
from combiroute.formats.vroom.writing.route import (
    described,
    merge_violations,
    write_amounts,
    write_place,
)
from combiroute.schemas.result import Json

_SUMS = ("setup", "service", "duration", "waiting_time", "priority")


class ComputingTimes(NamedTuple):
    """In seconds."""

    loading: float
    solving: float
    routing: float


def write_answer(problem: Problem, routes: list[Json], times: ComputingTimes) -> Json:
    served = {(step["type"], step.get("id")) for route in routes for step in route["steps"]}
    unassigned = [
        {"id": task.id, **write_place(task.place), "type": task.type, **described(task.description)}
        for task in problem.tasks.values()
        if (task.type, task.id) not in served
    ]
    sums = (*_SUMS, "distance") if problem.states_distances else _SUMS
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(unassigned),
        **write_amounts(
            problem, (r.get("delivery", ()) for r in routes), (r.get("pickup", ()) for r in routes)
        ),
        **{name: sum(route[name] for route in routes) for name in sums},
        "violations": merge_violations(routes),
        "computing_times": {name: round(1000 * time) for name, time in times._asdict().items()},
    }
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
