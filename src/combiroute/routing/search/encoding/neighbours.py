"""Each stop's nearest stops."""

import numpy as np

from combiroute.routing.search.kernels.neighbours import nearest_in_matrix, nearest_in_space
from combiroute.routing.search.kernels.solution.instance import (
    NEIGHBOUR,
    Geometry,
    Indices,
    Records,
)


def find_neighbours(geometry: Geometry, profile: int, locations: Indices, most: int) -> Records:
    """Stop by rank. Legs from coordinates are left unrounded."""
    nearest = np.zeros((len(locations), min(most, len(locations) - 1)), NEIGHBOUR)
    if profile >= 0:
        nearest_in_matrix(geometry.distances[profile], locations.copy(), nearest)
        return nearest
    places = geometry.points[locations]
    places -= places.mean(axis=0)
    # Turned so that the first axis is the longest, along which a scan passes the fewest stops.
    places = places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]
    order = np.argsort(places[:, 0])
    nearest_in_space(np.ascontiguousarray(places[order]), order, nearest)
    chords, diameter = np.sqrt(nearest["distance"]), 2 * geometry.radius
    arcs = diameter * np.arcsin(np.minimum(chords / diameter, 1.0)) if diameter else chords
    nearest["distance"] = arcs
    return nearest
