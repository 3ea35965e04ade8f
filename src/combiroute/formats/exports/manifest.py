"""What goes off and on at each visit of a route."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from combiroute.formats.exports.plan_view import Json

# What is left of a sum of decimals after the same decimals are taken away.
_ROUNDING = 1e-9


class Line(NamedTuple):
    """`order` counts the stops alone, and is None for any other visit."""

    visit: Json
    order: int | None
    off: Json
    on: Json


def lines(route: Json) -> Iterator[Line]:
    order, aboard = 0, dict[str, float]()
    collected = Counter[str]()
    for visit in route["visits"]:
        load = visit["load"]
        match visit["type"]:
            case "stop":
                order += 1
                if "shipment" not in visit:
                    collected.update(visit["pickup"])
                yield Line(visit, order, visit["delivery"], visit["pickup"])
            case "start":
                yield Line(visit, None, {}, load)
            case "end":
                yield Line(visit, None, load, {})
            case "reload":
                # Shipments stay on board, so the load before it is not what comes off.
                on = {name: load[name] - aboard[name] + collected[name] for name in load}
                on = {name: n for name, n in on.items() if n > _ROUNDING * aboard[name]}
                yield Line(visit, None, collected, on)
                collected = Counter()
            case _:
                yield Line(visit, None, {}, {})
        aboard = load
