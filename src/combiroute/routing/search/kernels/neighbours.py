"""Each stop's nearest stops, found without ever holding a stops by stops array."""

from math import inf

from combiroute.routing.jit import inlined, kernel
from combiroute.routing.model.arrays import Floats
from combiroute.routing.search.kernels.solution.instance import Geometry, Indices, Records, distance

# Reading a large matrix by columns is slow, and there the way out stands for both ways.
_BOTH_WAYS = 2000


@kernel
def nearest_in_matrix(legs: Floats, locations: Indices, nearest: Records) -> None:
    """Fills each row of `nearest`, closest first, by the shorter of the two directions.

    It scans outward from the stop, since stops that are listed together often lie together.
    """
    count, width = nearest.shape
    for stop in range(count):
        held, worst = 0, inf
        for step in range(2, count + 1):
            other = stop + step // 2 if step % 2 == 0 else stop - step // 2
            other += count if other < 0 else -count if other >= count else 0
            leg = legs[locations[stop], locations[other]]
            if count <= _BOTH_WAYS:
                leg = min(leg, legs[locations[other], locations[stop]])
            if leg < worst or held < width:
                held, worst = _keep(nearest, stop, held, other, leg)


@kernel
def nearest_in_space(places: Floats, order: Indices, nearest: Records) -> None:
    """The same by squared chords. `places` has the stops of `order`, sorted by its first axis.

    So a scan ends where that axis alone is further off than the last neighbour.
    """
    for here in range(len(order)):
        held, worst = 0, inf
        step, going = 0, True
        while going:
            step, going = step + 1, False
            for there in (here + step, here - step):
                if not 0 <= there < len(order):
                    continue
                square = (places[there, 0] - places[here, 0]) ** 2
                going |= square < worst
                square += (places[there, 1] - places[here, 1]) ** 2
                square += (places[there, 2] - places[here, 2]) ** 2
                if square < worst:
                    held, worst = _keep(nearest, order[here], held, order[there], square)


@kernel
def lean_between(
    geometry: Geometry, profile: int, poles: Indices, places: Indices, out: Floats
) -> None:
    for index in range(len(places)):
        near = distance(geometry, profile, poles[0], places[index])
        far = distance(geometry, profile, poles[1], places[index])
        out[index] = near * near - far * far


@inlined
def _keep(nearest: Records, stop: int, held: int, other: int, leg: float) -> tuple[int, float]:
    """Returns how many neighbours the stop now has, and what a further one must beat."""
    width = nearest.shape[1]
    rank = min(held, width - 1)
    while rank > 0 and nearest[stop, rank - 1].distance > leg:
        nearest[stop, rank] = nearest[stop, rank - 1]
        rank -= 1
    nearest[stop, rank].stop, nearest[stop, rank].distance = other, leg
    return min(held + 1, width), nearest[stop, width - 1].distance if held + 1 >= width else inf
