"""What geo.solve accepts, refuses and returns."""

import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from geo_problems import CENTERS, scattered, sites_of, true_costs

import minimaxloc as ml

TWO = {"lat": [50.0, 51.0], "lon": [5.0, 6.0]}


@pytest.fixture(scope="module")
def solution():
    return ml.geo.solve(**scattered(np.random.default_rng(0), CENTERS["Ireland"], 100, 10, 2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lat": [50, 151.2]}, "lat has the latitude 151.2 in row 1.*swapped"),
        ({"lat": [5e6, 5e6]}, "row 0.*projected coordinates"),
        ({"lon": [0, -361]}, "lon has the longitude -361.0 in row 1"),
        ({"lon": [0, np.nan]}, "lon has a NaN or missing value in row 1"),
        ({"lat": [np.inf, 0]}, "lat has an infinite value in row 0"),
        ({"lat": ["50N", "51N"]}, "lat has the text '50N' in row 0"),
        ({"lat": [50]}, "lat has 1 entries but lon has 2"),
        ({"lat": [], "lon": []}, r"lat has shape \(0,\)"),
        ({"lat": [[50, 5], [51, 6]]}, r"lat has shape \(2, 2\)"),
        ({"weights": [1, -1]}, "weights has the negative value -1 in row 1"),
        ({"weights": [1, 2, 3]}, "weights has shape"),
        ({"weights": 1e308}, "too large for float64"),
        ({"radii": -1}, "radii has the negative value"),
        ({"setup": [0, np.nan]}, "setup has a NaN"),
        ({"fixed": [(50, 5)]}, r"\(lat, lon\)"),
        ({"fixed": {1: (50, 5)}}, "fixed names facility 1"),
        ({"fixed": {1: (120, 5)}, "facilities": 2}, r"fixed\[1\] has the latitude 120.*swapped"),
        ({"start": (120, 5)}, "row 0 of start has the latitude 120"),
        ({"tol": -1}, "tol must be"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ml.InputError, match=message):
        ml.geo.solve(**TWO | change)


def test_coordinates_cannot_be_passed_by_position():
    with pytest.raises(TypeError):
        ml.geo.solve([50], [5])


@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.longdouble, ">f8"])
def test_any_real_dtype_is_read_and_left_alone(dtype):
    columns = {name: np.array(x, dtype) for name, x in (TWO | {"weights": [1, 2]}).items()}
    for column in columns.values():
        column.setflags(write=False)
    assert ml.geo.solve(**columns).value == ml.geo.solve(**TWO, weights=[1, 2]).value


@pytest.mark.parametrize("m", [1, 20_000])
def test_costs_are_those_of_geod(solution, m):
    problem = scattered(np.random.default_rng(m), CENTERS["date line"], 9000, m, 2)
    expected = true_costs(sites_of(solution), **problem)
    np.testing.assert_allclose(ml.geo.costs(solution, **problem), expected, rtol=1e-14)


def test_costs_refuses_a_planar_solution():
    with pytest.raises(ml.InputError, match="pass a GeoSolution"):
        ml.geo.costs(ml.solve([[0, 0]]), **TWO)


def test_directions_point_east_and_north_away_from_the_points():
    across = ml.geo.solve(lat=[0, 0], lon=[1, 2]).directions
    along = ml.geo.solve(lat=[1, 2], lon=[0, 0]).directions
    np.testing.assert_allclose(across[:, 0], [[1, 0], [-1, 0]], atol=1e-12)
    np.testing.assert_allclose(along[:, 0], [[0, 1], [0, -1]], atol=1e-12)


@pytest.mark.parametrize(
    "copy",
    [
        lambda solution: solution,
        lambda solution: pickle.loads(pickle.dumps(solution)),
        lambda solution: ml.geo.GeoSolution.from_dict(json.loads(json.dumps(solution.to_dict()))),
    ],
)
def test_a_solution_and_its_copies_are_equal_and_immutable(solution, copy):
    copied = copy(solution)
    for field in dataclasses.fields(solution):
        np.testing.assert_array_equal(getattr(copied, field.name), getattr(solution, field.name))
    with pytest.raises(dataclasses.FrozenInstanceError):
        copied.value = 0
    with pytest.raises(ValueError, match="read-only"):
        copied.lat[0] = 0


def test_the_saved_form_has_lat_and_lon_in_place_of_locations(solution):
    saved = solution.to_dict()
    assert saved["format"] == 1
    assert set(saved) ^ set(ml.solve([[0, 0]]).to_dict()) == {"lat", "lon", "locations"}


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 2}, "format 2"), ({"lat": [1]}, "damaged"), ({"lon": None}, "damaged")],
)
def test_a_damaged_saved_solution_is_refused(solution, change, message):
    with pytest.raises(ml.InputError, match=message):
        ml.geo.GeoSolution.from_dict(solution.to_dict() | change)


def test_a_saved_planar_solution_is_not_taken_for_degrees():
    with pytest.raises(ml.InputError, match="lacks the key 'lat'"):
        ml.geo.GeoSolution.from_dict(ml.solve([[0, 0]]).to_dict())


@pytest.mark.parametrize(
    ("package", "call", "extra"),
    [
        ("pyproj", "ml.geo.solve(lat=[0], lon=[0])", "geo"),
        ("matplotlib", "ml.plot(ml.solve([[0, 0]]), [[0, 0]])", "plot"),
    ],
)
def test_a_missing_extra_is_named(package, call, extra):
    code = f"import sys; sys.modules['{package}'] = None; import minimaxloc as ml; {call}"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert f"needs the {extra} extra" in run.stderr.splitlines()[-1]
