"""A stop's `pinned_to`."""

from collections.abc import Iterator, Mapping

from combiroute.routing.model.pins import Pin
from combiroute.routing.model.problem import Problem
from combiroute.schemas.faults import Finding, quoted
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.values import Reference, Whole


class PinSchema(StrictSchema):
    vehicle = Reference("vehicle", required=True)
    copy = Whole("Which of the vehicle's `count`.", 1, load_default=1)

    def build(self, valid: Fields) -> Pin:
        return Pin(**valid)


def pin_conflicts(problem: Problem, pins: Mapping[int, Pin]) -> Iterator[Finding]:
    for index, pin in pins.items():
        path, vehicle = ("stops", index, "pinned_to"), problem.vehicles[pin.vehicle]
        allowed, shipment = problem.stops[index].allowed_vehicles, problem.shipment_of.get(index)
        if pin.copy > vehicle.count:
            detail = f"Vehicle {quoted(vehicle.id)} has a count of {vehicle.count:,}."
            yield Finding((*path, "copy"), detail)
        if allowed is not None and pin.vehicle not in allowed:
            detail = f"Vehicle {quoted(vehicle.id)} is not among the stop's allowed_vehicles."
            yield Finding((*path, "vehicle"), detail)
        if (owner := problem.locked_to.get(index, pin.vehicle)) != pin.vehicle:
            detail = f"The stop is locked to another vehicle, at /vehicles/{owner}."
            yield Finding((*path, "vehicle"), detail)
        if shipment and index == shipment.delivery and pins.get(shipment.pickup, pin) != pin:
            detail = f"The shipment's other end is pinned elsewhere, at /stops/{shipment.pickup}."
            yield Finding(path, detail)
