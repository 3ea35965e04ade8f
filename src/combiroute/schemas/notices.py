"""Warnings that come from no solver: from a request as it is written, or from a plan."""

from collections.abc import Iterator

from combiroute.routing.evaluation.reports import Evaluation
from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.problem import Problem
from combiroute.routing.model.wording import amount
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.values import Text

MAX_WARNINGS = 1_000
MAX_WARNING_LENGTH = 10_000


class StatedWarningSchema(StrictSchema):
    code = Text("", scope.MAX_ID_LENGTH, required=True)
    detail = Text("", MAX_WARNING_LENGTH, required=True)

    def build(self, valid: Fields) -> Notice:
        return Notice(**valid)


def reading_notices(request: Fields) -> Iterator[Notice]:
    """Takes a valid request, as it was written."""
    vehicles = request["vehicles"]
    if opened := [
        vehicle
        for vehicle in vehicles
        if vehicle.get("end", "") is None and not (vehicle.get("open") or vehicle.get("open_start"))
    ]:
        detail = (
            f'{_having(opened)} "end": null, which ends a route at its last stop. If that is '
            'meant, write "open": true. To return to the start, leave end out.'
        )
        yield Notice("null_end", detail)


def lateness_notices(problem: Problem, evaluation: Evaluation) -> Iterator[Notice]:
    for route in evaluation.routes:
        vehicle = problem.vehicles[route.vehicle]
        if not vehicle.running_late:
            continue
        late = [
            (visit.late, visit.stop)
            for visit in route.visits
            if visit.late and visit.stop is not None
        ]
        if late:
            time, stop = max(late)
            others = f" It is late at {len(late):,} stops in all." if len(late) > 1 else ""
            detail = (
                f"Vehicle {vehicle.id} reaches its locked stop {problem.stops[stop].id} "
                f"{amount(time, problem.units.time)} after the last window has closed.{others}"
            )
            yield Notice("running_late", detail)


def _having(vehicles: list[Fields]) -> str:
    first = f"Vehicle {vehicles[0]['id']}"
    return f"{first} has" if len(vehicles) == 1 else f"{first} and {len(vehicles) - 1:,} more have"
