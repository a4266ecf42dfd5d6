"""The forms, errors and result of a batch on the globe."""

import dataclasses
import pickle

import numpy as np
import pytest
from geo_problems import GEOD, sites_of, true_costs

import minimaxloc as ml
from minimaxloc._methods.globe import batch
from minimaxloc.geo import solve_many

pytest.importorskip("pyproj")

LAT, LON = np.array([[0.0, 1, 2], [50, 51, 53]]), np.array([[0.0, 3, 1], [179, -179, 180]])
FLAT = {"lat": LAT.ravel(), "lon": LON.ravel()}


def assert_solves(found, problems):
    assert len(found) == len(problems)
    for solution, problem in zip(found, problems, strict=True):
        costs = true_costs(sites_of(solution), **problem)
        assert solution.value == pytest.approx(costs.max(), rel=1e-13)
        assert solution.value == pytest.approx(ml.geo.solve(**problem).value, rel=1e-11)
        np.testing.assert_allclose(costs[solution.support], solution.value, rtol=1e-9)


def random_problems(rng, sizes):
    ranges = {"lat": (40, 45), "lon": (177, 183), "weights": (1, 2), "setup": (-9, 9)}
    ranges["radii"] = (0, 20)
    return [{name: rng.uniform(*ends, m) for name, ends in ranges.items()} for m in sizes]


def each(problems, join):
    return {name: join([problem[name] for problem in problems]) for name in problems[0]}


@pytest.mark.parametrize(
    "join", [np.array, np.asfortranarray, list, lambda x: np.array(x).tolist()]
)
def test_equal_sizes(rng, join):
    problems = random_problems(rng, [5, 5, 5])
    assert_solves(solve_many(**each(problems, join)), problems)


@pytest.mark.parametrize("join", [list, tuple, lambda arrays: [a.tolist() for a in arrays]])
def test_lists_of_any_lengths(rng, join):
    problems = random_problems(rng, [4, 1, 9])
    assert_solves(solve_many(**each(problems, join)), problems)


def test_offsets_and_shuffled_labels(rng):
    problems = random_problems(rng, [4, 1, 9])
    rows = each(problems, np.concatenate)
    found = solve_many(**rows, offsets=[0, 4, 5, 14])
    assert_solves(found, problems)
    assert found.groups is None
    order = rng.permutation(14)
    labels = np.repeat(["fox", "elk", "owl"], [4, 1, 9])[order]
    rows = {name: column[order] for name, column in rows.items()}
    found = solve_many(**rows, groups=labels)
    assert found.groups.tolist() == ["elk", "fox", "owl"]
    assert_solves(
        found, [{n: x[labels == label] for n, x in rows.items()} for label in found.groups]
    )


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"lat": LAT, "lon": LON, "weights": 2}, [2, 2]),
        ({"lat": LAT, "lon": LON, "weights": [1, 2, 3]}, [[1, 2, 3]] * 2),
        ({"lat": LAT, "lon": LON, "weights": [[1, 2, 3]]}, [[1, 2, 3]] * 2),
        ({"lat": LAT, "lon": LON, "weights": [[[2]], [[5]]]}, [2, 5]),
        ({"lat": list(LAT), "lon": LON, "weights": [2, 5]}, [2, 5]),
        ({"lat": LAT, "lon": list(LON), "weights": [2, [1, 2, 3]]}, [2, [1, 2, 3]]),
        ({"lat": LAT.astype(np.int8), "lon": LON.astype(np.float32)}, [1, 1]),
        (FLAT | {"offsets": [0, 3, 6], "weights": [[3]]}, [3, 3]),
        (FLAT | {"offsets": [0, 3, 6], "weights": np.c_[1:7]}, [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_values_that_rows_share(given, meant):
    problems = [{"lat": LAT[i], "lon": LON[i], "weights": meant[i]} for i in range(2)]
    assert_solves(solve_many(**given), problems)


def test_frames(rng):
    pd, dd = pytest.importorskip("pandas"), pytest.importorskip("dask.dataframe")
    problems = random_problems(rng, [4, 2, 9])
    frame = pd.DataFrame(each(problems, np.concatenate) | {"groups": list("aaaabbccccccccc")})
    for table in (frame, dd.from_pandas(frame, npartitions=2), frame.groupby("groups").agg(list)):
        assert_solves(solve_many(**{name: table[name] for name in table.columns}), problems)


@pytest.mark.parametrize("nothing", [[], np.zeros((0, 4))])
def test_no_problems(nothing):
    found = solve_many(lat=nothing, lon=nothing, weights=2)
    assert (list(found), found.lat.shape, found.values.shape) == ([], (0,), (0,))


def test_one_value_each_for_square_lists_is_ambiguous():
    with pytest.warns(UserWarning, match="weights is read as one per point"):
        solve_many(lat=list(LAT[:, :2]), lon=list(LON[:, :2]), weights=[1, 2])


STACKED, LABELLED = {"lat": LAT, "lon": LON}, FLAT | {"groups": list("bababa")}
LISTED = {"lat": [[0, 1], [2, 3, 4]], "lon": [[0, 1], [2, 3, 4]]}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (FLAT, r"lat has shape \(6,\); pass \(b, m\).* offsets= or groups="),
        ({"lat": [1, 2], "lon": [1, 2]}, r"lat has shape \(2,\); pass \(b, m\)"),
        (STACKED | {"lon": LON.T}, r"lat has shape \(2, 3\) but lon has \(3, 2\)"),
        (STACKED | {"groups": [1, 2]}, r"with offsets or groups, pass \(m,\)"),
        (STACKED | {"lat": LAT + 38}, "latitude 91.0 in problem 1, row 2, .* swapped"),
        (STACKED | {"weights": [1, 2]}, r"weights has shape \(2,\) .* or \(2, 3\)$"),
        (STACKED | {"weights": np.ones((2, 3, 2))}, "weights has 2 column"),
        (STACKED | {"radii": -1}, "radii has the negative value -1; use"),
        (STACKED | {"setup": [[0, 0, 0], [0, np.inf, 0]]}, "infinite value in problem 1, row 1;"),
        (STACKED | {"weights": [[1] * 3, [1e308] * 3]}, "in problem 1, a cost is too large"),
        (STACKED | {"tol": -1}, "tol must be"),
        (STACKED | {"threads": 0}, "threads must be"),
        (LABELLED | {"offsets": [0, 6]}, "both given"),
        (LABELLED | {"groups": [1, 2]}, r"groups has shape \(2,\) for 6 points"),
        (LABELLED | {"groups": [1, 1, None, 2, 2, 2]}, "missing label in row 2"),
        (LABELLED | {"weights": np.ones((6, 2))}, "each problem has one facility"),
        (
            LABELLED | {"lon": [0, 0, np.nan, 0, 0, 0]},
            r"lon has a NaN .* in problem 1 \(group 'b'\), row 1 \(row 2 of the input\)",
        ),
        (FLAT | {"offsets": [0, 3, 3, 6]}, "every problem needs at least one"),
        (LISTED | {"lon": [[0, 1]]}, "lat has 2 problems but lon has 1"),
        (LISTED | {"lon": [[0, 1, 2], [3, 4]]}, r"lat\[0\] has 2 entries but lon\[0\] has 3"),
        (LISTED | {"lat": [[0, 1], []]}, r"lat\[1\] is empty"),
        (LISTED | {"lat": [LAT, LAT]}, r"lat\[0\] has shape \(2, 3\)"),
        (LISTED | {"lon": [[0, 1], [2, "3", 4]]}, r"lon\[1\] has the text '3' in row 1"),
        (LISTED | {"lon": [[0, 1], [2, 3, 4e5]]}, "longitude 400000.0 in problem 1, row 2, "),
        (LISTED | {"weights": [1, [1, 2]]}, r"weights\[1\] has shape \(2,\) .* or \(3,\)$"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(ml.InputError, match=message):
        solve_many(**given)


def test_an_overflow_is_named_in_a_later_run(monkeypatch):
    monkeypatch.setattr(batch, "RUN_ROWS", 6)
    weights = np.ones((8, 3))
    weights[5] = 1e308
    with pytest.raises(ml.InputError, match="in problem 5, "):
        solve_many(lat=np.tile(LAT, (4, 1)), lon=np.tile(LON, (4, 1)), weights=weights)


def test_one_warning_for_all_that_is_unproven(monkeypatch):
    """Without its looks at the whole globe, the search cannot prove a tetrahedron."""
    monkeypatch.setattr("minimaxloc._methods.globe.search.MAX_GLOBAL_SEARCHES", 0)
    lat, lon = [5, 6] + [90, -20, -20, -20] * 2, [5, 6] + [0, 0, 120, 240] * 2
    with pytest.warns(ml.ConvergenceWarning, match=r"2 of 3 .* problem 1 \(group 'b'\)") as caught:
        found = solve_many(lat=lat, lon=lon, groups=list("aabbbbcccc"))
    assert [warning.filename for warning in caught] == [__file__]
    assert found.success.tolist() == [True, False, False]
    assert found[1].status == "stalled"


def test_an_entry_is_a_whole_solution():
    found = solve_many(**STACKED, tol=1e-11)
    assert repr(found) == "GeoSolutions(2 problems, 2 optimal)"
    last = found[-1]
    assert isinstance(last, ml.geo.GeoSolution)
    assert (last.lat[0], last.lon[0], last.tol) == (found.lat[1], found.lon[1], 1e-11)
    assert (last.value, last.lower_bound) == (found.values[1], found.lower_bounds[1])
    assert ml.geo.GeoSolution.from_dict(last.to_dict()).to_dict() == last.to_dict()
    assert ml.geo.costs(last, lat=LAT[1], lon=LON[1]).max() == last.value
    for row, direction in zip(last.support, last.directions[:, 0], strict=True):
        azimuth = np.radians(GEOD.inv(last.lon[0], last.lat[0], LON[1, row], LAT[1, row])[0])
        np.testing.assert_allclose(-direction, [np.sin(azimuth), np.cos(azimuth)], atol=1e-5)
    np.testing.assert_allclose(last.multipliers @ last.directions[:, 0], 0, atol=1e-12)
    with pytest.raises(IndexError, match="no problem 2 in a batch of 2"):
        found[2]


def test_the_result_is_immutable_and_pickles():
    found = solve_many(**FLAT, groups=list("aaabbb"))
    copy = pickle.loads(pickle.dumps(found))
    assert [s.to_dict() for s in copy] == [s.to_dict() for s in found]
    for name in ("lat", "lon", "values", "lower_bounds", "success", "groups"):
        assert not getattr(found, name).flags.writeable
        assert not getattr(copy, name).flags.writeable
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.values = None
