"""minimum_bounding_radius against shapely."""

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc.compat import minimum_bounding_radius

shapely = pytest.importorskip("shapely")
original = shapely.minimum_bounding_radius
KINDS = shapely.from_wkt(
    [
        "POINT EMPTY",
        "POINT (1 2)",
        "LINESTRING Z (0 0 1, 6 8 50)",
        None,
        "POLYGON ((0 0, 9 0, 7 8, 0 0), (5 1, 7 1, 7 3, 5 1))",
        "MULTIPOINT (0 0, 4 0, 2 3, 2 3)",
        "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 5, 6 5, 5 7, 5 5)))",
        "GEOMETRYCOLLECTION (POINT EMPTY, POINT (9 9), LINESTRING (0 0, 1 3))",
        "LINEARRING (0 0, 3 0, 0 4, 0 0)",
        "GEOMETRYCOLLECTION (POINT EMPTY, POLYGON EMPTY)",
    ]
)
LINE = KINDS[2]


@pytest.mark.parametrize(
    "geometry",
    [
        *KINDS,
        KINDS,
        list(KINDS),
        KINDS.reshape(2, 5).T,
        np.array(LINE),
        [None],
        [],
        np.empty((0, 2)),
    ],
)
def test_same_radii(alike, geometry):
    alike(minimum_bounding_radius(geometry=geometry), original(geometry=geometry))


def test_an_array_is_one_batch(alike, rng, monkeypatch):
    from minimaxloc.compat import _shapely

    batches = []

    def solve_many(*arguments, **keywords):
        batches.append(ml.solve_many(*arguments, **keywords))
        return batches[-1]

    monkeypatch.setattr(_shapely, "solve_many", solve_many)
    clouds = [shapely.multipoints(rng.normal(size=(m, 2))) for m in rng.integers(1, 60, 300)]
    alike(minimum_bounding_radius(clouds), original(clouds))
    assert [len(batch) for batch in batches] == [300]


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("where", [True, np.arange(10) % 3 > 0, np.eye(2, 10, 2, dtype=bool)])
def test_out_and_where(alike, dtype, where):
    out = np.full((2, 10), 7, dtype)
    expected = original(KINDS, out=out.copy(), where=where)
    assert minimum_bounding_radius(KINDS, out=out, where=where) is out
    alike(out, expected)


def test_a_mask_is_kept(alike):
    masked = np.ma.array(KINDS, mask=np.arange(10) == 2)
    alike(minimum_bounding_radius(masked), original(masked))
    assert minimum_bounding_radius(masked).mask.tolist() == masked.mask.tolist()


def test_a_series_keeps_its_index():
    pandas, geopandas = pytest.importorskip("pandas"), pytest.importorskip("geopandas")
    index = list("jihgfedcba")
    for series in (
        pandas.Series(KINDS, index, name="shape"),
        geopandas.GeoSeries(KINDS, index, crs=2157),
    ):
        pandas.testing.assert_series_equal(minimum_bounding_radius(series), original(series))


def test_degrees_are_not_a_plane(alike):
    series = pytest.importorskip("geopandas").GeoSeries([LINE], crs=4326)
    for geometry in (series, series.values):
        with pytest.raises(ValueError, match="in degrees"):
            minimum_bounding_radius(geometry)
        alike(minimum_bounding_radius(geometry.to_numpy()), original(geometry.to_numpy()))


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (3, "type int at position 0"),
        ("a", "type str"),
        ([LINE, None, np.nan], "float at position 2"),
    ],
)
def test_only_geometries_are_accepted(refused_alike, geometry, cause):
    refused_alike(minimum_bounding_radius, original, geometry, cause)


def test_a_coordinate_that_is_not_finite_is_refused(refused_alike):
    broken = shapely.linestrings([[np.inf, 1], [0, 0], [2, 2]])
    refused_alike(minimum_bounding_radius, original, broken, "infinite")
    refused_alike(minimum_bounding_radius, original, [*KINDS, broken, LINE], "at position 10")
    out = minimum_bounding_radius([LINE, broken], out=np.zeros(2), where=[True, False])
    assert out.tolist() == [5, 0]


def test_a_hole_outside_its_shell_is_enclosed():
    """Such a polygon is invalid, and shapely measures only its shell."""
    polygon = shapely.Polygon([(0, 0), (1, 0), (0, 1)], [[(5, 7), (6, 8), (5, 6)]])
    assert minimum_bounding_radius(polygon) == 5
