"""A vehicle's `reload` and `breaks`: what it does between stops."""

from math import inf

from combiroute.routing.model.problem import Break, Reload
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.times import Windows
from combiroute.schemas.fields.values import (
    Amounts,
    Flag,
    Id,
    Number,
    References,
    Whole,
    per_commodity,
)

MAX_BREAKS = 16
_MAX_RELOAD_LOCATIONS = 100


class ReloadSchema(StrictSchema):
    locations = References(
        "location",
        lambda _: _MAX_RELOAD_LOCATIONS,
        "Where it may reload. By default, at its start.",
        may_be_empty=False,
        allow_none=True,
    )
    time = Number("What one reload takes.", load_default=0.0)
    max = Whole("The most reloads on its route.", allow_none=True)


def build_reload(valid: Fields, start: int) -> Reload:
    most = valid.get("max")
    locations = tuple(dict.fromkeys(valid.get("locations") or [start]))
    return Reload(locations, valid["time"], inf if most is None else most)


class BreakSchema(StrictSchema):
    id = Id(required=True)
    duration = Number("How long it lasts.", required=True)
    time_windows = Windows("It must begin within one of these `[from, to]`, ends included.")
    on_route = Flag("It may not be taken before the departure or after the end.")
    max_load = Amounts("The most on board during it. A commodity left out is unlimited.")

    def build(self, valid: Fields) -> Break:
        most = valid.get("max_load")
        return Break(
            id=valid["id"],
            duration=valid["duration"],
            time_windows=valid.get("time_windows") or (),
            on_route=valid["on_route"],
            max_load=per_commodity(most, absent=inf) if most else None,
        )
