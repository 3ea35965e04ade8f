"""The request's shipments."""

from collections.abc import Iterator
from typing import Any

from combiroute.routing.model.problem import Shipment
from combiroute.schemas.faults import Finding, quoted
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.values import Amounts, Id, Number, Reference, per_commodity

_INSTEAD = {
    "delivery": "Give the shipment an amount, or add a stop at the same location.",
    "pickup": "Give the shipment an amount, or add a stop at the same location.",
    "penalty": "Give the shipment the penalty.",
    "release_time": "Give the stop a time window.",
}


class ShipmentSchema(StrictSchema):
    id = Id(required=True)
    pickup = Reference("stop", "The stop where it goes on board.", required=True, data_key="from")
    delivery = Reference("stop", "The stop where it comes off.", required=True, data_key="to")
    amount = Amounts("What rides between the two.")
    penalty = Number("Lets both stops be skipped, for this much in all.", allow_none=True)

    def build(self, valid: Fields) -> Shipment:
        amount = per_commodity(valid.get("amount"))
        return Shipment(valid["id"], valid["from"], valid["to"], amount, valid.get("penalty"))


def shipment_conflicts(shipments: list[Any], stops: list[Any]) -> Iterator[Finding]:
    ids = scope.current.get().ids["stop"]
    taken: dict[int, str] = {}
    for index, shipment in enumerate(shipments):
        for end in ("from", "to"):
            name = scope.as_id(scope.member(shipment, end))
            if name is None or (stop := ids.get(name)) is None:
                continue
            if stop in taken:
                detail = (
                    f"Stop {quoted(name)} is already an end at {taken[stop]}. "
                    "Each end needs a stop of its own; stops may share a location."
                )
                yield Finding(("shipments", index, end), detail)
                continue
            taken[stop] = f"/shipments/{index}/{end}"
            for field, advice in _INSTEAD.items():
                if _states(stops[stop], field):
                    detail = f"Not for the end of a shipment, as at {taken[stop]}. {advice}"
                    yield Finding(("stops", stop, field), detail)


def _states(stop: Fields, field: str) -> bool:
    """Writers that fill in every field send amounts and times of 0. A penalty of 0 is one."""
    value = stop.get(field)
    if field == "penalty":
        return value is not None
    return any(value.values()) if isinstance(value, dict) else bool(value)
