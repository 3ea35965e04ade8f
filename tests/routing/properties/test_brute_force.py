"""The brute force is the judge of the other tests, so it is held to answers known beforehand."""

import json
from pathlib import Path

import pytest

from combiroute.schemas.request import load_request
from tests.support.brute_force import optimum

CASES = Path(__file__).parents[2] / "cases" / "whole_day"
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_it_finds_the_known_optimum(name):
    problem = load_request(json.loads((CASES / f"{name}.json").read_text())).problem
    assert optimum(problem).value == pytest.approx(EXPECTED[name]["value"])
