"""A vehicle's `layouts` and `compartments`: holds whose use the solver chooses."""

from collections.abc import Iterator

from combiroute.routing.model.problem import Compartment, Layout
from combiroute.schemas.faults import Finding
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.values import Amounts, Id, Number, References, per_commodity

MAX_LAYOUTS = 32
MAX_COMPARTMENTS = 10


class LayoutSchema(StrictSchema):
    id = Id(required=True)
    capacity = Amounts("What the vehicle holds in this layout.", required=True)

    def build(self, valid: Fields) -> Layout:
        return Layout(valid["id"], per_commodity(valid["capacity"]))


class CompartmentSchema(StrictSchema):
    id = Id(required=True)
    capacity = Number("In the unit of whichever commodity it is given to.", required=True)
    commodities = References(
        "commodity",
        lambda limits: limits.max_commodities,
        "What it may be given to. By default, any commodity.",
        may_be_empty=False,
        allow_none=True,
    )

    def build(self, valid: Fields) -> Compartment:
        every = scope.current.get().ids.get("commodity", {}).values()
        commodities = frozenset(valid.get("commodities") or every)
        return Compartment(valid["id"], valid["capacity"], commodities)


def hold_conflicts(raw: Fields) -> Iterator[Finding]:
    if raw.get("layouts") and raw.get("capacity"):
        detail = "Takes the place of capacity, so give only one. Each layout has its own capacity."
        yield Finding(("layouts",), detail)
    if raw.get("layouts") and raw.get("compartments"):
        yield Finding(("compartments",), "Cannot be given together with layouts.")
