"""The result objects and their saved form."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from checks import assert_identical, proven, weighted

import minimaxloc as ml

# What users have on disk. Every later release must read it as it stands.
FORMAT_1 = """{
    "format": 1, "status": "optimal", "success": true, "locations": [[3.0, 0.0]],
    "value": 3.0, "lower_bound": 3.0, "gap": 0.0, "support": [0, 1], "multipliers": [0.75, 0.25],
    "directions": [[[1.0, 0.0]], [[-1.0, 0.0]]], "iterations": 1, "method": "auto", "tol": 1e-12
}"""


@pytest.fixture
def problem(rng):
    return weighted(rng, 50, 2, 2)


def test_format_1_opens_whole():
    solution = ml.Solution.from_dict(json.loads(FORMAT_1))
    assert solution.to_dict() == json.loads(FORMAT_1)
    assert ml.verify(solution, [[0, 0], [4, 0], [1, 1]], [1, 3, 1]).ok


def test_json_and_pickle_keep_every_bit(problem):
    solution = proven(*problem)
    saved = json.dumps(solution.to_dict(), allow_nan=False)
    for copy in (ml.Solution.from_dict(json.loads(saved)), pickle.loads(pickle.dumps(solution))):
        assert_identical(copy, solution)
        assert copy.status is ml.Status.OPTIMAL
        assert not copy.locations.flags.writeable


def test_a_pickle_names_only_public_classes(problem):
    assert b"minimaxloc._" not in pickle.dumps(proven(*problem))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format 2"),
        ({"format": np.ones(2)}, "format array"),
        ({"support": [1e30]}, "damaged"),
        ({"multipliers": [1]}, "damaged"),
        ({"status": "?"}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_read(change, message):
    with pytest.raises(ml.InputError, match=message):
        ml.Solution.from_dict({**json.loads(FORMAT_1), **change})


def test_immutable(problem):
    solution = proven(*problem)
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.value = 0
    for name in ("locations", "support", "multipliers", "directions"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(solution, name)[0] = 0


def test_location_is_for_one_facility(problem):
    with pytest.raises(ValueError, match=r"2 facilities.*\.locations"):
        _ = proven(*problem).location


def test_repr():
    assert repr(ml.solve([[0, 0], [6, 8]])) == (
        "Solution(status='optimal', value=5, gap=0.0e+00, locations=[[3., 4.]], support=[0, 1])"
    )
