"""Any container, dtype and layout gives the answer of its float64 values."""

import array
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from checks import assert_identical, proven, weighted

import minimaxloc as ml


def unaligned(values):
    shifted = np.zeros(values.nbytes + 1, np.uint8)[1:].view(values.dtype).reshape(values.shape)
    shifted[...] = values
    return shifted


def read_only(values):
    values = values.copy()
    values.setflags(write=False)
    return values


def record_field(values):
    records = np.zeros(len(values), [("tag", "u1"), ("value", values.dtype, values.shape[1:])])
    records["value"] = values
    return records["value"]


LAYOUTS = {
    "read-only": read_only,
    "column-major": np.asfortranarray,
    "every other row": lambda values: np.repeat(values, 2, axis=0)[::2],
    "every other column": lambda values: np.repeat(values, 2, axis=-1)[..., ::2],
    "backwards": lambda values: np.flip(np.flip(values).copy()),
    "big-endian": lambda values: values.astype(values.dtype.newbyteorder(">")),
    "unaligned": unaligned,
    "record field": record_field,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize(("m", "n", "k"), [(5, 2, 1), (999, 3, 2), (999, 7, 1), (33_001, 2, 1)])
def test_layouts(rng, each_path, layout, dtype, m, n, k):
    problem = [values.astype(dtype) for values in weighted(rng, m, n, k)]
    arranged = [LAYOUTS[layout](values) for values in problem]
    for count in (1, 3):
        expected = proven(*(values.astype(float) for values in problem[:count]))
        found = proven(*arranged[:count])
        assert found.value == pytest.approx(expected.value, rel=found.tol)
    for before, after in zip(problem, arranged, strict=True):
        np.testing.assert_array_equal(before, after)


@pytest.mark.parametrize("dtype", [*"?bBhHiIqQeg", ">i2", ">u4", ">i8", ">f2"])
def test_dtypes(rng, dtype):
    low = 0 if np.dtype(dtype).kind in "bu" else -100
    points = rng.integers(low, 100, (600, 3)).astype(dtype)
    weights = rng.integers(100, size=600).astype(dtype)
    expected = proven(points.astype(float), weights.astype(float))
    assert proven(points, weights).value == pytest.approx(expected.value, rel=1e-15)


def test_float32_is_computed_in_float64():
    points = np.float32([[2**24 - 1, 0], [2**24, 0]])
    assert ml.enclosing_ball(points).center[0] == 2**24 - 0.5


@pytest.mark.parametrize(
    "points",
    [
        ((0, 0), (6, 8)),
        [np.zeros(2), np.array([6, 8])],
        [[Fraction(0), 0], [Decimal(6), 8.0]],
        np.array([[0, 0], [6, 8]], object),
        np.ma.masked_array([[0, 0], [6, 8]]),
        array.array("d", [0, 10]),
        range(11),
    ],
)
def test_plain_containers(points):
    assert proven(points).value == 5


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames(rng, library):
    module = pytest.importorskip(library)
    points, weights, setup = weighted(rng, 300, 2)
    frame = module.DataFrame({"x": points[:, 0], "y": points[:, 1], "w": weights, "g": setup})
    found = ml.solve(frame[["x", "y"]], frame["w"], frame["g"])
    assert found.value == pytest.approx(proven(points, weights, setup).value, rel=1e-15)

    holed = module.DataFrame({"x": [0, 1, None], "y": [0, 1, 2], "name": ["a", "b", "c"]})
    with pytest.raises(ml.InputError, match=r"points has .*missing value in row 2"):
        ml.solve(holed[["x", "y"]])
    with pytest.raises(ml.InputError, match=r"weights has .*missing value in row 2"):
        ml.solve(holed["y"], holed["x"])
    with pytest.raises(ml.InputError, match="points has the text 'a' in row 0"):
        ml.solve(holed[["y", "name"]])


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "float64[pyarrow]"])
def test_nullable_pandas_columns(dtype):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    frame = pandas.DataFrame({"x": [0, 6, None], "y": [0, 8, 1]}, dtype=dtype)
    assert proven(frame[:2]).value == 5
    with pytest.raises(ml.InputError, match="missing value in row 2"):
        ml.solve(frame)


@pytest.mark.parametrize("n", [2, 3])
def test_shapely_points(rng, n):
    shapely = pytest.importorskip("shapely")
    points = rng.random((20, n))
    geometries = shapely.points(points)
    for given in (geometries, list(geometries), shapely.MultiPoint(points)):
        assert_identical(ml.solve(given), proven(points))


def test_geometries_that_are_not_points():
    shapely = pytest.importorskip("shapely")
    point = shapely.Point(0, 0)
    for other, message in [
        (None, "missing or empty geometry in row 1"),
        (shapely.Point(), "missing or empty geometry in row 1"),
        (shapely.box(0, 0, 1, 1), "Polygon in row 1"),
        (shapely.Point(0, 0, 0), "with and without z, first in row 1"),
    ]:
        with pytest.raises(ml.InputError, match=message):
            ml.solve([point, other])


def test_geopandas_points_must_be_projected(rng):
    geopandas = pytest.importorskip("geopandas")
    points = rng.random((20, 2))
    series = geopandas.GeoSeries.from_xy(*points.T, crs="EPSG:2157")
    for given in (series, series.array, geopandas.GeoDataFrame(geometry=series)):
        assert_identical(ml.solve(given), proven(points))
    degrees = series.set_crs("EPSG:4326", allow_override=True)
    for given in (degrees, degrees.array, geopandas.GeoDataFrame(geometry=degrees)):
        with pytest.raises(ml.InputError, match=r"in degrees .* minimaxloc\.geo\.solve"):
            ml.solve(given)
