"""Each stop's nearest stops, found without ever holding a stops by stops array."""

from math import inf

import numpy as np

from combiroute.routing.jit import by_reference, kernel, subroutine
from combiroute.routing.model.arrays import Floats
from combiroute.routing.search.kernels.solution.instance import Geometry, Indices, Records, distance

# Reading a large matrix by columns is slow, and there the way out stands for both ways.
_BOTH_WAYS = 2000


@kernel
def find_neighbours(geometry: Geometry, profile: int, stops: Records, nearest: Records) -> None:
    """Fills each row of `nearest`, closest first, by the shorter of the two directions."""
    count = len(stops)
    places = np.empty((3, count))
    if profile < 0:
        for stop in range(count):
            for axis in range(3):
                places[axis, stop] = geometry.points[stops[stop].location, axis]
    _fill(by_reference(geometry), profile, stops, nearest, (places, np.empty(count)))


@kernel
def lean_between(
    geometry: Geometry, profile: int, poles: Indices, places: Indices, out: Floats
) -> None:
    for index in range(len(places)):
        near = distance(geometry, profile, poles[0], places[index])
        far = distance(geometry, profile, poles[1], places[index])
        out[index] = near * near - far * far


@subroutine
def _fill(
    geometry: Geometry,
    profile: int,
    stops: Records,
    nearest: Records,
    scratch: tuple[Floats, Floats],
) -> None:
    places, separations = scratch
    for stop in range(len(stops)):
        here = stops[stop].location
        if profile < 0:
            _squared_chords(places, stop, separations)
        else:
            for other in range(len(stops)):
                separations[other] = geometry.distances[profile, here, stops[other].location]
            if len(stops) <= _BOTH_WAYS:
                for other in range(len(stops)):
                    back = geometry.distances[profile, stops[other].location, here]
                    separations[other] = min(separations[other], back)
        _select(separations, stop, nearest)
        for rank in range(nearest.shape[1]):
            neighbour = nearest[stop, rank]
            there = stops[neighbour.stop].location
            if profile < 0:
                neighbour.distance = distance(geometry, profile, here, there)


@subroutine
def _squared_chords(places: Floats, stop: int, squares: Floats) -> None:
    x, y, z = places[0, stop], places[1, stop], places[2, stop]
    for other in range(len(squares)):
        east, north, up = places[0, other] - x, places[1, other] - y, places[2, other] - z
        squares[other] = east * east + north * north + up * up


@subroutine
def _select(separations: Floats, stop: int, nearest: Records) -> None:
    """Scans outward from the stop, since stops that are listed together often lie together."""
    count, width = len(separations), nearest.shape[1]
    held, worst = 0, inf
    for step in range(2, count + 1):
        other = stop + step // 2 if step % 2 == 0 else stop - step // 2
        other += count if other < 0 else -count if other >= count else 0
        if separations[other] < worst or held < width:
            rank = min(held, width - 1)
            while rank > 0 and nearest[stop, rank - 1].distance > separations[other]:
                nearest[stop, rank] = nearest[stop, rank - 1]
                rank -= 1
            nearest[stop, rank].stop, nearest[stop, rank].distance = other, separations[other]
            held = min(held + 1, width)
            worst = nearest[stop, held - 1].distance
