"""Labels, lists of problems and weights per facility, judged by `solve` on each problem."""

import datetime
import re
from collections import deque
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml

LINE = np.array([0.0, 100, 2, 104])  # Rows 0 and 2 have radius 1, and rows 1 and 3 radius 2.


def objects(labels):
    return np.fromiter(labels, object)


def column(library, dtype=None):
    def make(labels):
        module = pytest.importorskip(library)
        return module.Series(labels, dtype=getattr(module, dtype, dtype) if dtype else None)

    return make


@pytest.mark.parametrize(
    ("container", "low", "high"),
    [
        (list, 2**63 - 1, 2**63),
        (list, 2**70, 2**70 + 1),
        (deque, 2**63 - 1, 2**63),
        (list, -1, 2**63 + 1),
        (list, 2.0**53, 2**53 + 1),
        (tuple, np.int64(2**62), np.uint64(2**62 + 1)),
        (objects, np.float64(2**53), np.int64(2**53 + 1)),
        (list, (2.0**53, "a"), (np.int64(2**53 + 1), "a")),
        (list, b"a", b"a\0"),
        (list, b"", b"\0"),
        (list, "a", "a\0"),
        (objects, "a", "a\0"),
        (list, (1, 2), (1, 3)),
        (list, datetime.date(1991, 1, 1), datetime.date(1991, 1, 2)),
        (list, np.datetime64(1, "ns"), np.datetime64(2, "ns")),
        (column("pandas"), "a", "a\0"),
        (column("pandas"), b"a", b"a\0"),
        (column("pandas", "UInt64"), 2**63, 2**63 + 1),
        (column("pandas", "category"), 2**62, 2**62 + 1),
        (column("polars"), "a", "a\0"),
        (column("polars"), b"a", b"a\0"),
        (column("polars"), Decimal(2**70), Decimal(2**70 + 1)),
        (column("polars", "Categorical"), "a", "a\0"),
        (column("polars", "Int128"), 2**100, 2**100 + 1),
    ],
)
def test_labels_that_differ_stay_apart(container, low, high):
    found = ml.solve_many(LINE, groups=container([high, low, high, low]))
    assert found.values.tolist() == [2, 1]
    assert list(found.groups) == [low, high]


def test_labels_with_a_hole():
    pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
    day = datetime.date(1991, 1, 1)
    holed = [
        [b"a", b"a", np.nan, b"a"],
        [2**70, 1, np.nan, 1],
        [(1, "a"), (1, "a"), (1, None), (2, "a")],
        [((1,),), ((1,),), ((pd.NA,),), ((1,),)],
        [(1, day), (1, day), (2, pd.NaT), (1, day)],
        [1, 1, pd.NA, 1],
        [day, day, pd.NaT, day],
        np.array([day, day, "NaT", day], "M8[D]"),
        pd.MultiIndex.from_arrays([[2, 1, np.nan, 1], [0] * 4]),
        pd.Categorical(["a", "b", None, "a"]),
        pd.Series([1, 1, None, 2], dtype="Int64"),
        pd.Series(pd.to_datetime([day, day, None, day], utc=True)),
        *(pl.Series([label, label, None, label]) for label in (1, "a", b"a", True, day)),
        pl.Series(["a", "a", None, "b"], dtype=pl.Categorical),
    ]
    for groups in holed:
        with pytest.raises(ml.InputError, match="missing label in row 2"):
            ml.solve_many(LINE, groups=groups)


def test_labels_without_an_order():
    with pytest.raises(ml.InputError, match="cannot be sorted"):
        ml.solve_many(LINE, groups=[frozenset("a"), frozenset("b")] * 2)


def assert_as_solve(found, problems, each=lambda i: {}):
    assert len(found) == len(problems)
    expected = [ml.solve(np.reshape(p, (len(p), -1)), **each(i)) for i, p in enumerate(problems)]
    assert_allclose(found.values, [solution.value for solution in expected], rtol=1e-9)
    assert found.locations.shape[1:] == expected[0].locations.shape


@pytest.mark.parametrize(("b", "m"), [(5, 3), (3, 3), (5, 4), (1, 4)])
@pytest.mark.parametrize("container", [np.array, list])
def test_weights_per_facility(rng, b, m, container):
    batch, given = rng.random((b, m, 2)), {"weights": [[1, 2, 3]], "facilities": 3}
    assert_as_solve(ml.solve_many(container(batch), **given), batch, lambda i: given)


@pytest.mark.parametrize(("b", "facilities"), [(5, None), (1, 3)])
def test_one_row_of_weights_that_fits_the_points_warns(rng, b, facilities):
    batch, weights = rng.random((b, 3, 2)), np.array([[1, 2, 3]])
    with pytest.warns(UserWarning, match="read as one per point") as caught:
        found = ml.solve_many(batch, weights, facilities=facilities)
    codes = re.findall("`(.*?)`", str(caught[0].message))
    by_point, by_facility = (eval(code, {"weights": weights}) for code in codes)
    assert_as_solve(found, batch, lambda i: {"weights": [1, 2, 3], "facilities": facilities})
    assert_allclose(ml.solve_many(batch, by_point, facilities=facilities).values, found.values)
    assert_as_solve(ml.solve_many(batch, by_facility), batch, lambda i: {"weights": weights})


def test_weights_per_problem_and_point_keep_their_meaning(rng):
    batch, weights = rng.random((3, 3, 2)), rng.random((3, 3))
    found = ml.solve_many(batch, weights, facilities=3)
    assert_as_solve(found, batch, lambda i: {"weights": weights[i], "facilities": 3})


@pytest.mark.parametrize("sizes", [(2, 7, 1, 40), (5, 5, 5), (6,), (1, 1)])
@pytest.mark.parametrize("shape", [(1, 2), (2,), (3,)])
def test_a_list_of_problems(rng, sizes, shape):
    problems = tuple(rng.integers(99, size=(m, *shape), dtype="i4") for m in sizes)
    assert_as_solve(ml.solve_many(problems), problems)
    assert_as_solve(ml.solve_many([problem.tolist() for problem in problems]), problems)
    assert_as_solve(ml.solve_many(objects(problems), 2), problems, lambda i: {"weights": 2})
    for weights in [
        [rng.random(m) for m in sizes],
        [rng.random((m, 2)) for m in sizes],
        [rng.random((1, 2)) for m in sizes],
        rng.random(len(sizes)),
        [2, *(rng.random(m).tolist() for m in sizes[1:])],
    ]:
        setup, radii = rng.random(len(sizes)).tolist(), [rng.random(m) for m in sizes]
        given = {"weights": weights, "setup": setup, "radii": radii}
        found = ml.solve_many(problems, **given)
        assert_as_solve(found, problems, lambda i, given=given: {k: given[k][i] for k in given})
    assert_as_solve(ml.solve_many(problems, [[[1, 2]]]), problems, lambda i: {"weights": [[1, 2]]})


def test_as_many_problems_as_points(rng):
    contours, radii = list(rng.random((3, 3, 1, 2))), [1, 2, 3]
    assert_as_solve(ml.solve_many(contours, radii=radii), contours, lambda i: {"radii": radii[i]})
    tables = [contour[:, 0] for contour in contours]
    with pytest.warns(UserWarning, match="radii is read as one per point") as caught:
        assert_as_solve(ml.solve_many(tables, radii=radii), tables, lambda i: {"radii": radii})
    codes = re.findall("`(.*?)`", str(caught[0].message))
    by_point, by_problem = (eval(code, {"radii": radii}) for code in codes)
    assert_as_solve(ml.solve_many(tables, radii=by_point), tables, lambda i: {"radii": radii})
    assert_as_solve(ml.solve_many(tables, radii=by_problem), tables, lambda i: {"radii": radii[i]})


def test_one_contour_with_as_many_points_as_facilities(rng):
    contours, weights = [rng.random((3, 1, 2))], [[1, 2, 3]]
    with pytest.raises(ml.InputError, match="one per point or one per facility") as caught:
        ml.solve_many(contours, weights, facilities=3)
    for code, meant in zip(str(caught.value).split("`")[1::2], ([1, 2, 3], weights), strict=True):
        found = ml.solve_many(contours, eval(code), facilities=3)
        assert_as_solve(found, contours, lambda i, meant=meant: {"weights": meant, "facilities": 3})


def test_the_contours_of_an_image():
    cv2 = pytest.importorskip("cv2")
    image = np.zeros((60, 60), np.uint8)
    found = ml.solve_many(cv2.findContours(image, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0], [])
    assert found.locations.shape == (0, 1, 2)
    image[2, 2] = image[10:17, 10:19] = 1
    cv2.circle(image, (40, 40), 9, 1, -1)
    contours = cv2.findContours(image, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    radii = [cv2.minEnclosingCircle(contour)[1] for contour in contours]
    assert_allclose(ml.solve_many(contours).values, radii, atol=1e-3)


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (np.zeros((0, 2)), {}, r"points\[1\] is empty"),
        (np.zeros((3, 3)), {}, r"points\[1\] has 3 coordinates"),
        (np.zeros(2), {}, r"points\[1\] has shape \(2,\)"),
        (np.ma.masked_equal(np.eye(3, 2), 1), {}, r"points\[1\] has a masked value"),
        (np.array([[0, 0], [0, 1], [np.nan, 0]]), {}, r"NaN .* problem 1, row 2;"),
        (np.eye(3, 2), {"weights": [np.ones(3), np.ones(2)]}, r"weights\[0\] has shape \(3,\)"),
        (np.eye(3, 2), {"setup": [1, 2, 3]}, "for a list of 2 problems"),
        (np.eye(3, 2), {"radii": [1, -1]}, "negative value -1 in problem 1"),
    ],
)
def test_a_list_that_makes_no_sense(second, options, message):
    with pytest.raises(ml.InputError, match=message):
        ml.solve_many([np.eye(2), second], **options)


@pytest.mark.parametrize("nulls", ["mask", "encode"])
def test_a_null_in_an_arrow_dictionary(nulls):
    pa = pytest.importorskip("pyarrow")

    def column(*values):
        return pa.chunked_array([pa.array(values).dictionary_encode(nulls)])

    with pytest.raises(ml.InputError, match="missing label in row 1"):
        ml.solve_many([0, 100, 7], groups=column("a", None, "b"))
    for given in [([0, 100, 7], column(1, None, 2)), (pa.table({"x": column(1, None, 2)}),)]:
        with pytest.raises(ml.InputError, match="row 1"):
            ml.solve(*given)
    assert ml.solve_many([0, 100, 7], groups=column("a", "b", "a")).values.tolist() == [3.5, 0]
