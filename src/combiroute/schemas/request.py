"""A whole request, from plain data to `routing` types."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from marshmallow import ValidationError

from combiroute.routing.model.options import Options
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import Handling, Objective, Problem
from combiroute.routing.model.rounding import Rounding, rounded
from combiroute.routing.model.rules import unsupported
from combiroute.schemas.faults import Fault, Finding, InvalidInputError, quoted
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Items, Object, StrictSchema
from combiroute.schemas.fields.times import Instant
from combiroute.schemas.fields.values import Choice, Flag, Text, about
from combiroute.schemas.limits import Limits
from combiroute.schemas.network import (
    LocationSchema,
    Profiles,
    UnitsSchema,
    build_network,
    coordinate_conflicts,
)
from combiroute.schemas.options import OptionsSchema
from combiroute.schemas.routes import Routes
from combiroute.schemas.stops import CommoditySchema, StopSchema
from combiroute.schemas.vehicles import VehicleSchema, fleet_conflicts

_LISTS = {
    "commodity": "commodities",
    "location": "locations",
    "vehicle": "vehicles",
    "stop": "stops",
}


@dataclass(frozen=True)
class Request:
    problem: Problem
    options: Options
    name: str | None = None
    start_time: datetime | None = None
    callback_url: str | None = None


class CallbackUrl(Text):
    def read(self, value: Any) -> Any:
        url, check = super().read(value), scope.current.get().check_callback
        if not url.lower().startswith(("http://", "https://")):
            raise ValidationError("Must be an http or https URL.")
        if check and (objection := check(url)):
            raise ValidationError(objection)
        return url


class RequestSchema(StrictSchema):
    name = Text("Shown in lists of jobs.", 1_000, allow_none=True)
    units = Object(UnitsSchema)
    commodities = Items(
        Object(CommoditySchema),
        "commodities",
        lambda limits: limits.max_commodities,
        metadata=about("The kinds of load. A vehicle has a compartment for each."),
    )
    locations = Items(
        Object(LocationSchema),
        "locations",
        lambda limits: limits.max_locations,
        may_be_empty=False,
        required=True,
    )
    matrices = Profiles("By profile name. Without any, legs are measured from the coordinates.")
    distance_rounding = Choice(
        "Rounds distances measured from coordinates to whole units.", Rounding, load_default="none"
    )
    vehicles = Items(
        Object(VehicleSchema),
        "vehicles",
        lambda limits: limits.max_vehicles,
        may_be_empty=False,
        required=True,
    )
    stops = Items(Object(StopSchema), "stops", lambda limits: limits.max_stops, required=True)
    objective = Choice(
        "What to minimise. `makespan` is the latest route end, with ties broken by distance.",
        Objective,
        load_default="distance",
    )
    use_all_vehicles = Flag("No vehicle may stay at home.")
    handling = Choice(
        "Whether a stop's compartments are worked at the same time or in turn.",
        Handling,
        load_default="parallel",
    )
    initial_routes = Routes("A plan to start from, even a partial or bad one.", allow_none=True)
    start_time = Instant("When time 0 is. Lets windows and shifts be RFC 3339 times.")
    callback_url = CallbackUrl("Told by a signed POST when the job ends.", 2_000, allow_none=True)
    options = Object(OptionsSchema)

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        within = scope.current.get()
        for kind, ids in within.ids.items():
            yield from _repeated_ids(_LISTS[kind], raw.get(_LISTS[kind], []), ids)
        if "location" in within.ids:
            yield from coordinate_conflicts(raw["locations"], within.profiles != {})
        if within.profiles and valid.get("distance_rounding", "none") != "none":
            yield Finding(("distance_rounding",), "Applies to coordinates, not to matrices.")
        if "vehicle" in within.ids:
            yield from fleet_conflicts(raw["vehicles"])

    def build(self, valid: Fields) -> Request:
        problem = Problem(
            network=rounded(build_network(valid), Rounding(valid["distance_rounding"])),
            vehicles=valid["vehicles"],
            stops=valid["stops"],
            commodities=valid.get("commodities", ()),
            objective=Objective(valid["objective"]),
            use_all_vehicles=valid["use_all_vehicles"],
            handling=Handling(valid["handling"]),
            initial_routes=valid.get("initial_routes") or (),
        )
        return Request(
            problem,
            valid.get("options") or self.fields["options"].deserialize({}),
            valid.get("name"),
            valid.get("start_time"),
            valid.get("callback_url"),
        )


class PlanToEvaluateSchema(StrictSchema):
    problem = Object(RequestSchema, required=True)
    routes = Routes("The plan to check.", required=True)


_REQUEST, _PLAN_TO_EVALUATE = RequestSchema(), PlanToEvaluateSchema()


def load_request(
    data: Any,
    limits: Limits = Limits(),
    check_callback: scope.UrlCheck | None = None,
) -> Request:
    """Raises `InvalidInputError`. `check_callback` returns its objection to a URL, if any."""
    request: Request = _REQUEST.read_document(data, scope.survey(data, limits, check_callback))
    if objections := unsupported(request.problem, request.options.method):
        raise InvalidInputError(Fault(pointer=at, detail=detail) for at, detail in objections)
    return request


def load_plan_to_evaluate(data: Any, limits: Limits = Limits()) -> tuple[Request, Plan]:
    """Reads `{problem, routes}`. Raises `InvalidInputError`."""
    within = scope.survey(scope.member(data, "problem"), limits)
    body = _PLAN_TO_EVALUATE.read_document(data, within)
    return body["problem"], body["routes"]


def _repeated_ids(field: str, items: list[Any], ids: dict[str, int]) -> Iterator[Finding]:
    if len(ids) == len(items):
        return
    for index, item in enumerate(items):
        name = scope.as_id(scope.member(item, "id"))
        if name is not None and ids[name] != index:
            detail = f"The id {quoted(name)} is already taken by /{field}/{ids[name]}."
            yield Finding((field, index, "id"), detail)
