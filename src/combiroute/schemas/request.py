"""A whole request, from plain data to `routing` types."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from marshmallow import ValidationError

from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.clock import from_origin
from combiroute.routing.model.idle_time import without_idle_time
from combiroute.routing.model.network import Matrices
from combiroute.routing.model.options import Options
from combiroute.routing.model.pins import on_split_vehicles, with_pins
from combiroute.routing.model.plan import Plan
from combiroute.routing.model.problem import Handling, Objective, Problem
from combiroute.routing.model.rounding import Rounding
from combiroute.routing.model.rules import unsupported
from combiroute.schemas.faults import Fault, Finding, InvalidInputError, quoted
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import (
    Fields,
    Items,
    Object,
    StrictSchema,
    read_each,
    refusal,
)
from combiroute.schemas.fields.times import Instant
from combiroute.schemas.fields.values import Choice, Flag, Number, Text, about
from combiroute.schemas.fleet.vehicles import VehicleSchema, fleet_conflicts
from combiroute.schemas.limits import Limits
from combiroute.schemas.network import (
    LocationSchema,
    Profiles,
    UnitsSchema,
    build_network,
    coordinate_conflicts,
    road_conflicts,
)
from combiroute.schemas.notices import MAX_WARNINGS, StatedWarningSchema, reading_notices
from combiroute.schemas.options import OptionsSchema
from combiroute.schemas.pins import pin_conflicts
from combiroute.schemas.routes import Routes
from combiroute.schemas.shipments import ShipmentSchema, shipment_conflicts
from combiroute.schemas.stops import CommoditySchema, StopSchema


@dataclass(frozen=True)
class Request:
    """`metadata` is by stop. While it is `on_roads`, it needs `with_matrices` to be solved.

    A request to solve keeps its `stated` problem, since idle time may be cut out of `problem`.
    """

    problem: Problem
    options: Options
    name: str | None = None
    start_time: datetime | None = None
    callback_url: str | None = None
    on_roads: bool = False
    warnings: tuple[Notice, ...] = ()
    metadata: Mapping[int, dict[str, str]] = field(default_factory=dict)
    stated: Problem | None = None

    def with_matrices(self, matrices: Mapping[str, Matrices]) -> "Request":
        """Takes an entry, with durations, for each profile that a vehicle names."""
        problem = replace(self.problem, network=replace(self.problem.network, matrices=matrices))
        return _to_solve(self, problem) if self.stated else replace(self, problem=problem)


def _to_solve(request: Request, stated: Problem) -> Request:
    timed = stated.network.matrices or not request.on_roads
    return replace(request, problem=without_idle_time(stated) if timed else stated, stated=stated)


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
    travel = Choice(
        "Without matrices: in straight lines, or on the roads of the deployment's routers.",
        ("straight", "roads"),
        load_default="straight",
    )
    distance_rounding = Choice(
        "Rounds distances measured from coordinates to whole units.", Rounding, load_default="none"
    )
    distance_scale = Number(
        "`distance_rounding` rounds to 1 / this of a unit: 10 keeps one decimal.",
        1,
        load_default=1.0,
    )
    vehicles = Items(
        Object(VehicleSchema),
        "vehicles",
        lambda limits: limits.max_vehicles,
        may_be_empty=False,
        required=True,
    )
    stops = Items(Object(StopSchema), "stops", lambda limits: limits.max_stops, required=True)
    shipments = Items(
        Object(ShipmentSchema),
        "shipments",
        lambda limits: limits.max_stops // 2,
        allow_none=True,
        metadata=about("Loads that ride from one stop to another, on one vehicle."),
    )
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
    warnings = Items(
        Object(StatedWarningSchema),
        "warnings",
        lambda _: MAX_WARNINGS,
        allow_none=True,
        metadata=about("From whatever made the request. They come first among the result's."),
    )

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        within = scope.current.get()
        for kind, ids in within.ids.items():
            yield from _repeated_ids(scope.LISTS[kind], raw.get(scope.LISTS[kind]) or [], ids)
        if within.on_roads:
            yield from road_conflicts(raw)
        elif "location" in within.ids:
            yield from coordinate_conflicts(raw["locations"], within.profiles != {})
        if within.profiles and valid.get("distance_rounding", "none") != "none":
            yield Finding(("distance_rounding",), "Applies to coordinates, not to matrices.")
        if "vehicle" in within.ids:
            yield from fleet_conflicts(raw["vehicles"])
        if within.ids.get("shipment") and "stop" in within.ids:
            yield from shipment_conflicts(raw["shipments"], raw["stops"])

    def read(self, raw: Any) -> Request:
        stops = scope.member(raw, "stops")
        if isinstance(stops, list) and len(stops) > scope.current.get().limits.max_stops:
            # Checking as many locations would hold the refusal up for seconds.
            read_each([("stops", stops)], lambda name, items: self.fields[name].deserialize(items))
        request: Request = super().read(raw)
        return replace(request, warnings=(*request.warnings, *reading_notices(raw)))

    def build(self, valid: Fields) -> Request:
        tolled = {
            name for name, legs in (valid.get("matrices") or {}).items() if legs.costs is not None
        }
        stops = valid["stops"]
        problem = Problem(
            network=build_network(valid),
            vehicles=tuple(
                replace(vehicle, pays_leg_costs=True) if vehicle.profile in tolled else vehicle
                for vehicle in valid["vehicles"]
            ),
            stops=tuple(stated.stop for stated in stops),
            shipments=valid.get("shipments") or (),
            commodities=valid.get("commodities", ()),
            objective=Objective(valid["objective"]),
            use_all_vehicles=valid["use_all_vehicles"],
            handling=Handling(valid["handling"]),
            initial_routes=valid.get("initial_routes") or (),
        )
        pins = {index: stated.pin for index, stated in enumerate(stops) if stated.pin}
        if findings := list(pin_conflicts(problem, pins)):
            raise refusal(findings)
        return Request(
            from_origin(with_pins(problem, pins)),
            valid.get("options") or self.fields["options"].deserialize({}),
            valid.get("name"),
            valid.get("start_time"),
            valid.get("callback_url"),
            on_roads=valid["travel"] == "roads",
            warnings=valid.get("warnings") or (),
            metadata={at: stated.metadata for at, stated in enumerate(stops) if stated.metadata},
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
    # The copies that pins split off have no place in the request to point to.
    listed = replace(request.problem, vehicles=request.problem.vehicles[: len(data["vehicles"])])
    if objections := unsupported(listed, request.options.method):
        raise InvalidInputError(Fault(pointer=at, detail=detail) for at, detail in objections)
    return _to_solve(request, request.problem)


def load_plan_to_evaluate(data: Any, limits: Limits = Limits()) -> tuple[Request, Plan]:
    """Reads `{problem, routes}`. Raises `InvalidInputError`."""
    within = scope.survey(scope.member(data, "problem"), limits)
    body = _PLAN_TO_EVALUATE.read_document(data, within)
    return body["problem"], on_split_vehicles(body["problem"].problem, body["routes"])


def _repeated_ids(listed: str, items: list[Any], ids: dict[str, int]) -> Iterator[Finding]:
    if len(ids) == len(items):
        return
    for index, item in enumerate(items):
        name = scope.as_id(scope.member(item, "id"))
        if name is not None and ids[name] != index:
            detail = f"The id {quoted(name)} is already taken by /{listed}/{ids[name]}."
            yield Finding((listed, index, "id"), detail)
