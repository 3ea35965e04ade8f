"""Neighbours found by a sweep, against those of the whole table."""

import numpy as np
import pytest

from combiroute.routing.model.network import Network
from combiroute.routing.model.problem import Problem, Stop, Vehicle
from combiroute.routing.search.encoding.encoder import encode
from combiroute.routing.search.kernels.solution.tuning import Tuning

STOPS = 1300
SHAPES = {
    "scattered": lambda rng: rng.uniform(0, 50, (STOPS, 2)),
    "in a line": lambda rng: np.column_stack([np.ones(STOPS), rng.uniform(0, 50, STOPS)]),
    "on a few sites": lambda rng: rng.integers(0, 4, (STOPS, 2)).astype(float),
    "over the globe": lambda rng: rng.uniform((-90, -180), (90, 180), (STOPS, 2)),
}


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_nearest_stops_are_found_without_a_matrix(shape, geographic):
    names = tuple(map(str, range(STOPS)))
    network = Network(names, SHAPES[shape](np.random.default_rng(0)), geographic)
    stops = tuple(Stop(name, at) for at, name in enumerate(names))
    instance = encode(Problem(network, (Vehicle("v", 0, 0),), stops), Tuning()).instance
    assert instance.geometry.distances.size == 0

    legs = network.distance_matrix("default")
    np.fill_diagonal(legs, np.inf)
    found, nearest = instance.neighbours, np.sort(legs)[:, : Tuning().neighbours]
    assert np.allclose(found["distance"], nearest, atol=1e-6)
    assert np.allclose(np.take_along_axis(legs, found["stop"], axis=1), nearest, atol=1e-6)
