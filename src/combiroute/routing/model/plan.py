"""A plan, as solvers and clients state it: who visits which stops, in what order."""

from typing import NamedTuple


class Route(NamedTuple):
    """Indices into the problem's vehicles and stops. Without `copy`, the next free one is taken.

    `reloads` has, for each, the stop that it follows and its location.
    """

    vehicle: int
    stops: tuple[int, ...]
    copy: int | None = None
    reloads: tuple[tuple[int, int], ...] = ()


Plan = tuple[Route, ...]
