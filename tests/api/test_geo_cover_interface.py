"""What `geo.p_center` and `geo.fewest_sites` take, and what they give."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

import minimaxloc as ml

pytest.importorskip("pyproj")
pytest.importorskip("highspy")
PLACES = {"lat": [-17, -18, -16, -40, -41], "lon": [178, 181, -179.5, 175, 173]}
SITES = [[-17, 180.5], [-40, 174], [0, 0]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: ml.geo.p_center(**PLACES, p=1),
        lambda: ml.geo.p_center(**PLACES, p=0, existing=SITES, outliers=1),
        lambda: ml.geo.fewest_sites(**PLACES, max_cost=400, candidates=SITES),
    ],
)
def test_the_result_is_immutable_and_can_be_saved(call):
    cover = call()
    saved = json.loads(json.dumps(cover.to_dict()))
    assert (saved["lat"], saved["lon"]) == (cover.lat.tolist(), cover.lon.tolist())
    assert "locations" not in saved
    assert b"minimaxloc._" not in pickle.dumps(cover)
    for copy in (
        ml.geo.GeoCover.from_dict(saved),
        pickle.loads(pickle.dumps(cover)),
        dataclasses.replace(cover),
    ):
        assert (type(copy), copy.to_dict(), repr(copy)) == (ml.geo.GeoCover, saved, repr(cover))
        assert not copy.lat.flags.writeable
    with pytest.raises(dataclasses.FrozenInstanceError):
        cover.lat = cover.lon


def test_each_kind_of_cover_points_to_the_other():
    on_globe, planar = ml.geo.p_center(**PLACES, p=2), ml.p_center(SITES, 2)
    with pytest.raises(ml.InputError, match=r"try geo\.GeoCover\.from_dict"):
        ml.Cover.from_dict(on_globe.to_dict())
    with pytest.raises(ml.InputError, match=r"try Cover\.from_dict"):
        ml.geo.GeoCover.from_dict(planar.to_dict())
    with pytest.raises(ml.InputError, match="not on the globe"):
        ml.verify(planar, **PLACES)


def test_sites_that_name_their_coordinates():
    pd, geopandas = pytest.importorskip("pandas"), pytest.importorskip("geopandas")
    lat, lon = np.transpose(SITES)
    expected = ml.geo.p_center(**PLACES, p=2, candidates=SITES)
    assert (expected.chosen.tolist(), expected.lon.tolist()) == ([0, 1], [180.5, 174])
    layer = geopandas.GeoSeries.from_xy(lon, lat, crs=4326)
    for sites in pd.DataFrame({"lon": lon, "lat": lat}), list(layer), layer.to_crs(3857):
        cover = ml.geo.p_center(**PLACES, p=2, candidates=sites)
        assert cover.costs == pytest.approx(expected.costs)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lat": PLACES["lon"]}, "may be swapped"),
        ({"candidates": [[0, 0], [174, -40]]}, "candidates has the latitude 174.0 in row 1"),
        ({"existing": [[0, 400]]}, "existing has the longitude 400"),
        ({"existing": [[0, np.nan]]}, "existing is not finite"),
        ({"candidates": [[1, 2, 3]]}, "candidates has shape"),
        ({"candidates": []}, "candidates is empty"),
        ({"candidates": SITES, "p": 4}, "only 3 candidate"),
        ({"p": 0}, "p must be"),
        ({"outliers": 5}, "use at most 4"),
        ({"weights": np.ones((5, 2))}, "call geo.solve"),
        ({"weights": -1}, "weights"),
        ({"weights": 1e305}, "overflow|too large"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ml.InputError, match=message):
        ml.geo.p_center(**PLACES | {"p": 2} | change)


def test_a_standard_that_cannot_be_met():
    with pytest.raises(ml.InputError, match="no site can serve row 3"):
        ml.geo.fewest_sites(**PLACES, max_cost=10, radii=[0, 0, 0, 11, 0])
