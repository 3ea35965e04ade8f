"""How hard pricing looks for routes, and what it gives."""

from collections.abc import Callable
from enum import IntEnum
from math import inf
from typing import NamedTuple, Protocol

from combiroute.routing.exact.common.routes import Routes
from combiroute.routing.model.arrays import Floats

# Lists the routes whose reduced cost is within a limit, if so many labels find them.
Lister = Callable[[float, int], Routes | None]


class Effort(IntEnum):
    """All but the last are heuristics, unless they happen to lose no label."""

    GLANCE = 0
    QUICK = 1
    CAREFUL = 2
    EXACT = 3


class Priced(NamedTuple):
    """The cheapest routes found. If `exact`, no route has a reduced cost below `least`."""

    routes: Routes
    least: float
    exact: bool


class Pricing(Protocol):
    """`cost` has the least that each leg between nodes costs. Prices add the duals to it."""

    kind: int
    cost: Floats

    def price(self, prices: Floats, effort: Effort, limit: float = inf) -> Priced:
        """Routes whose reduced cost is `limit` or more may be missed."""

    def lister(self, prices: Floats) -> Lister | None: ...
