"""The shapes that `schemas.result` writes, for the OpenAPI document.

Results are written by hand, since marshmallow is too slow for 10,000 visits at every better plan.
A test holds the two together.
"""

from collections.abc import Iterable
from typing import Any

from marshmallow import INCLUDE, Schema, fields, validate

from combiroute.routing.evaluation.reports import Rule, VisitType
from combiroute.routing.evaluation.result import Reason, Status
from combiroute.routing.model.options import Method
from combiroute.routing.model.problem import Objective
from combiroute.schemas.network import UnitsSchema


class Answer(Schema):
    """Later versions may add fields."""

    class Meta:
        unknown = INCLUDE


def member(
    kind: type[fields.Field[Any]],
    description: str = "",
    *args: Any,
    null: bool = False,
    always: bool = True,
    **kwargs: Any,
) -> fields.Field[Any]:
    metadata = {"description": description} if description else {}
    return kind(*args, required=always, allow_none=null, metadata=metadata, **kwargs)


def one_of(values: Iterable[str], description: str = "") -> fields.Field[Any]:
    return member(fields.String, description, validate=validate.OneOf(list(map(str, values))))


def list_of(schema: type[Schema], description: str = "", **kwargs: Any) -> fields.Field[Any]:
    return member(fields.List, description, fields.Nested(schema), **kwargs)


def _open_set(values: Iterable[str]) -> fields.Field[Any]:
    """Not an `enum`, or generated clients would fail on a value added later."""
    return member(fields.String, f"Today one of {', '.join(values)}. More may be added.")


def _time(description: str = "", **kwargs: Any) -> fields.Field[Any]:
    return member(fields.Float, description, null=True, **kwargs)


def _amounts(description: str, **kwargs: Any) -> fields.Field[Any]:
    return member(fields.Dict, description, values=fields.Float(), **kwargs)


def _metadata() -> fields.Field[Any]:
    return member(fields.Dict, "The stop's, if it has any.", values=fields.String(), always=False)


class VisitSchema(Answer):
    type = _open_set(VisitType)
    stop = member(fields.String, always=False)
    rest = member(fields.String, "The break's id.", always=False, data_key="break")
    shipment = member(fields.String, "The shipment of which the stop is an end.", always=False)
    location = member(fields.String, "At a break, the last one left.")
    arrival = _time("At a break, when it begins.")
    waiting = _time("Before a time window opens, or a reload's goods are released.", always=False)
    late = member(fields.Float, "After the last window, with `running_late`.", always=False)
    setup = member(fields.Float, "The time spent on set-up, if any.", always=False)
    distance = member(fields.Float, "The route's so far. Not at a break.", always=False)
    travel_time = _time("The route's driving so far. Not at a break.", always=False)
    departure = _time()
    arrival_at = member(fields.DateTime, "With `start_time`.", null=True, always=False)
    departure_at = member(fields.DateTime, "With `start_time`.", null=True, always=False)
    delivery = _amounts("Unloaded here.", always=False)
    pickup = _amounts("Loaded here.", always=False)
    on_board = _amounts("On board when leaving; at the end, when arriving.", data_key="load")
    metadata = _metadata()


class RouteReloadSchema(Answer):
    after = member(fields.String, "The stop that it follows.")
    location = member(fields.String)


class RouteSchema(Answer):
    vehicle = member(fields.String)
    copy = member(fields.Integer, "From 1 to the vehicle's `count`.")
    stops = member(fields.List, "Stop ids, in visiting order.", fields.String())
    reloads = list_of(RouteReloadSchema, "If the vehicle may reload.", always=False)
    layout = member(fields.String, "If the vehicle has `layouts`.", always=False)
    compartments = member(
        fields.Dict,
        "If the vehicle has them: each one's commodity, or `null` where it stays empty.",
        values=fields.String(allow_none=True),
        always=False,
    )
    distance = member(fields.Float)
    cost = member(fields.Float)
    departure = _time("Times are `null` for a vehicle with neither a speed nor durations.")
    end = _time()
    duration = _time()
    visits = list_of(VisitSchema, "The whole sequence, with the start and any end.")
    geometry = member(fields.String, "On roads: an encoded polyline of precision 5.", always=False)


class SummarySchema(Answer):
    distance = member(fields.Float)
    cost = member(fields.Float)
    makespan = _time("When the last route ends.")
    time_gap = _time("Between the first and the last route to end.")
    arrival_spread = _time("Between the first and the last arrival at a stop.")
    vehicles_used = member(fields.Integer)
    stops_served = member(fields.Integer)


class ScoreSchema(Answer):
    name = one_of(Objective)
    value = member(fields.Float, "With penalties, whether or not the plan keeps the rules.")


class ObjectiveSchema(Answer):
    name = one_of(Objective)
    value = member(fields.Float, "With penalties. `null` without a complete plan.", null=True)
    lower_bound = member(fields.Float, "Proven: no plan has a lower value.", null=True)
    gap = member(fields.Float, "(value - lower_bound) / value.", null=True)


class UnassignedSchema(Answer):
    stop = member(fields.String)
    reason = _open_set(Reason)
    detail = member(fields.String)
    metadata = _metadata()


class WarningSchema(Answer):
    code = member(fields.String)
    detail = member(fields.String)


class SolverSchema(Answer):
    method = one_of(Method, "What gave the proof or, without one, the plan.")
    seconds = member(fields.Float)
    unimproved_seconds = member(
        fields.Float,
        "How long the solver ran on after it found this plan.",
        null=True,
        always=False,
    )


class ResultSchema(Answer):
    status = one_of(Status, "`optimal` and `infeasible` are proven.")
    explanation = member(fields.String, "Why the request is `infeasible`.", null=True)
    objective = member(fields.Nested, "", ObjectiveSchema)
    units = member(fields.Nested, "", UnitsSchema)
    summary = member(fields.Nested, "", SummarySchema)
    routes = list_of(RouteSchema, "One for each vehicle in use. Each keeps every rule.")
    unassigned = list_of(UnassignedSchema, "Every stop that no route serves.")
    warnings = list_of(WarningSchema)
    solver = member(fields.Nested, "", SolverSchema)


class ViolationSchema(Answer):
    code = _open_set(Rule)
    route = member(fields.Integer, "An index into the `routes` that were sent.", always=False)
    vehicle = member(fields.String, always=False)
    copy = member(fields.Integer, "The copy that makes `route`.", always=False)
    rest = member(fields.String, "A break's id.", always=False, data_key="break")
    stop = member(fields.String, always=False)
    commodity = member(fields.String, always=False)
    excess = member(fields.Float, "By how much the rule is broken: its own unit, or a count.")
    detail = member(fields.String)


class EvaluationSchema(Answer):
    feasible = member(fields.Boolean, "The plan is complete and keeps every rule.")
    violations = list_of(ViolationSchema)
    objective = member(fields.Nested, "", ScoreSchema)
    units = member(fields.Nested, "", UnitsSchema)
    summary = member(fields.Nested, "", SummarySchema)
    routes = list_of(RouteSchema, "Those that have stops.")
    warnings = list_of(WarningSchema, "If there are any.", always=False)
