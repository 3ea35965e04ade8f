"""A VROOM request, from plain data to the model. `checks` holds the rules between its parts."""

from collections.abc import Iterator
from typing import Any

from combiroute.formats.vroom.errors import TooLargeError, fault_at
from combiroute.formats.vroom.model import (
    DEFAULT_PROFILE,
    LARGEST,
    Break,
    Costs,
    Matrices,
    Options,
    Place,
    Problem,
    Shipment,
    Step,
    Task,
    Vehicle,
)
from combiroute.formats.vroom.reading.checks import conflicts
from combiroute.formats.vroom.reading.fields import (
    Coordinates,
    LenientSchema,
    MatricesByProfile,
    SquareMatrix,
    TimesPerType,
    TimeWindow,
    TimeWindows,
    Unsigned,
    Unsigneds,
)
from combiroute.schemas.faults import Finding, InvalidInputError, as_faults
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, Items, Object
from combiroute.schemas.fields.values import Choice, Flag, Number, Text
from combiroute.schemas.limits import Limits

_LARGEST_ID = 2**64 - 1
_MOST_PRIORITY = 100


def _list_of(schema: type[LenientSchema], **kwargs: Any) -> Items:
    """Of any length: `_check_size` has the limits, since VROOM has a code for them."""
    return Items(Object(schema), "entries", lambda _: LARGEST, **kwargs)


def _take_place(valid: Fields, name: str) -> Place | None:
    place = Place(valid.pop(f"{name}_index", None), valid.pop(name, None))
    return None if place.key is None else place


class _NamedSchema(LenientSchema):
    id = Unsigned(_LARGEST_ID, required=True)
    description = Text("", LARGEST)


class _TaskSchema(_NamedSchema):
    location = Coordinates()
    location_index = Unsigned()
    setup = Unsigned()
    service = Unsigned()
    setup_per_type = TimesPerType()
    service_per_type = TimesPerType()
    time_windows = TimeWindows()

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if not raw.keys() & {"location", "location_index"}:
            yield Finding(("location",), "Required, or else location_index.")

    def build(self, valid: Fields) -> Any:
        valid["place"] = _take_place(valid, "location")
        return valid


class _JobSchema(_TaskSchema):
    delivery = Unsigneds()
    pickup = Unsigneds()
    amount = Unsigneds()
    skills = Unsigneds()
    priority = Unsigned(_MOST_PRIORITY)

    def build(self, valid: Fields) -> Task:
        amount = valid.pop("amount", ())
        if not valid.keys() & {"delivery", "pickup"}:
            valid["delivery"] = amount
        return Task("job", **super().build(valid))


class _ShipmentSchema(LenientSchema):
    pickup = Object(_TaskSchema, required=True)
    delivery = Object(_TaskSchema, required=True)
    amount = Unsigneds(load_default=())
    skills = Unsigneds()
    priority = Unsigned(_MOST_PRIORITY)

    def build(self, valid: Fields) -> Shipment:
        pickup, delivery, amount = valid.pop("pickup"), valid.pop("delivery"), valid.pop("amount")
        return Shipment(
            Task("pickup", pickup=amount, **pickup, **valid),
            Task("delivery", delivery=amount, **delivery, **valid),
        )


class _BreakSchema(_NamedSchema):
    service = Unsigned()
    time_windows = TimeWindows()
    max_load = Unsigneds()

    def build(self, valid: Fields) -> Break:
        return Break(**valid)


class _StepSchema(LenientSchema):
    type = Choice("", ("start", "job", "pickup", "delivery", "break", "end"), required=True)
    id = Unsigned(_LARGEST_ID)
    service_at = Unsigned()
    service_after = Unsigned()
    service_before = Unsigned()

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if valid.get("type", "start") not in ("start", "end") and "id" not in raw:
            yield Finding(("id",), "Required.")

    def build(self, valid: Fields) -> Step:
        earliest = max(valid.get("service_at", 0), valid.get("service_after", 0))
        deadlines = [valid[name] for name in ("service_at", "service_before") if name in valid]
        return Step(valid["type"], valid.get("id"), earliest, min(deadlines, default=None))


class _CostsSchema(LenientSchema):
    fixed = Unsigned()
    per_hour = Unsigned()
    per_task_hour = Unsigned()
    per_km = Unsigned()

    def build(self, valid: Fields) -> Costs:
        return Costs(**valid)


class _VehicleSchema(_NamedSchema):
    profile = Text("", scope.MAX_ID_LENGTH)
    type = Text("", scope.MAX_ID_LENGTH)
    start = Coordinates()
    start_index = Unsigned()
    end = Coordinates()
    end_index = Unsigned()
    capacity = Unsigneds()
    skills = Unsigneds()
    time_window = TimeWindow()
    breaks = _list_of(_BreakSchema)
    speed_factor = Number("", 1e-5, 5)
    max_tasks = Unsigned()
    max_travel_time = Unsigned()
    max_distance = Unsigned()
    costs = Object(_CostsSchema)
    steps = _list_of(_StepSchema)

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        if not raw.keys() & {"start", "start_index", "end", "end_index"}:
            yield Finding((), "Needs a start or an end.")

    def build(self, valid: Fields) -> Vehicle:
        start, end = _take_place(valid, "start"), _take_place(valid, "end")
        breaks = sorted(
            valid.pop("breaks", ()), key=lambda b: b.time_windows[:1] or ((0, LARGEST),)
        )
        profile = valid.pop("profile", "") or DEFAULT_PROFILE
        return Vehicle(start=start, end=end, profile=profile, breaks=tuple(breaks), **valid)


class _MatricesSchema(LenientSchema):
    durations = SquareMatrix()
    distances = SquareMatrix()
    costs = SquareMatrix()

    def build(self, valid: Fields) -> Matrices:
        return Matrices(**valid)


class _OptionsSchema(LenientSchema):
    g = Flag("")
    c = Flag("")
    l = Number("")  # noqa: E741
    x = Unsigned(Options.effort, load_default=Options.effort)
    t = Unsigned()

    def build(self, valid: Fields) -> Options:
        return Options(valid["g"], valid["c"], valid.get("l"), valid["x"], valid.get("t"))


class _ProblemSchema(LenientSchema):
    vehicles = _list_of(_VehicleSchema, required=True, may_be_empty=False)
    jobs = _list_of(_JobSchema)
    shipments = _list_of(_ShipmentSchema)
    matrices = MatricesByProfile(_MatricesSchema())
    matrix = SquareMatrix()
    options = Object(_OptionsSchema)

    def build(self, valid: Fields) -> Problem:
        old = Matrices(valid.pop("matrix", None))
        valid.setdefault("matrices", {} if old.durations is None else {DEFAULT_PROFILE: old})
        return Problem(**valid)


_PROBLEM = _ProblemSchema()


def is_vroom_request(data: Any) -> bool:
    """Ours always has `stops`, and VROOM's has tasks."""
    return (
        isinstance(data, dict) and "stops" not in data and bool(data.keys() & {"jobs", "shipments"})
    )


def load_problem(data: Any, limits: Limits = Limits()) -> Problem:
    """Raises `InvalidInputError`, which is a `TooLargeError` past a limit on size."""
    _check_size(data, limits)
    problem: Problem = _PROBLEM.read_document(data, scope.survey({}, limits))
    error = InvalidInputError(as_faults(conflicts(problem)))
    if error.errors:
        raise error
    return problem


def _check_size(data: Any, limits: Limits) -> None:
    def count(holder: Any, name: str) -> int:
        items = scope.member(holder, name)
        return len(items) if isinstance(items, list) else 0

    first_vehicle = data["vehicles"][0] if count(data, "vehicles") else None
    for noun, number, most in (
        ("tasks", count(data, "jobs") + 2 * count(data, "shipments"), limits.max_stops),
        ("vehicles", count(data, "vehicles"), limits.max_vehicles),
        ("amounts in a capacity", count(first_vehicle, "capacity"), limits.max_commodities),
    ):
        if number > most:
            raise fault_at(
                (), f"There are {number:,} {noun}; the limit is {most:,}.", TooLargeError
            )
