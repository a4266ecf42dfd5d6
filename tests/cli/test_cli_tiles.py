"""The background of --map, and where the points lie on it. These need no browser."""

from pathlib import Path

import numpy as np
import pytest

from minimaxloc._plot import web_map

pytest.importorskip("bokeh")
pyproj, xyzservices = pytest.importorskip("pyproj"), pytest.importorskip("xyzservices")

TOKYO = "lat,lon\n35.68,139.76\n35.70,139.80\n"


def test_degrees_of_another_datum_are_shifted(solve, monkeypatch):
    real, views = web_map.view_of, []
    monkeypatch.setattr(web_map, "view_of", lambda *given: views.append(real(*given)) or views[0])
    answer = solve(TOKYO, "--crs", "4301", "--map", "a.html", "--json").json
    lat, lon = [35.68, 35.70, *answer["lat"]], [139.76, 139.80, *answer["lon"]]
    expected = np.transpose(pyproj.Transformer.from_crs(4301, 3857).transform(lat, lon))
    (view,) = views
    assert np.vstack([view.points, view.sites]) == pytest.approx(expected, abs=0.01)
    ring = view.outlines[0][0][0]
    assert (ring.min(axis=0) + ring.max(axis=0)) / 2 == pytest.approx(expected[2], abs=2)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"status": "broken"}, "marked as broken"),
        ({"url": "https://a.invalid/{z}/{x}/{y}?k={key}", "key": "<insert your key>"}, "a key"),
        ({"crs": "EPSG:3031"}, "not Web Mercator"),
    ],
)
def test_a_provider_that_cannot_work_is_refused(solve, monkeypatch, change, fault):
    for key, value in change.items():
        monkeypatch.setitem(xyzservices.providers.CartoDB.Positron, key, value)
    result = solve(TOKYO, "--map", "a.html", "--tiles", "CartoDB.Positron")
    assert (result.status, fault in result.err, Path("a.html").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("url", "given", "credit"),
    [
        ("https://me:secret@tiles.invalid/{z}/{x}/{y}.png?key=1", None, "Tiles: tiles.invalid"),
        ("https://{s}.basemaps.cartocdn.com/light_all/{z}/{x}/{y}{r}.png?key=1", None, "CARTO"),
        ("https://tiles.invalid/{z}/{x}/{y}.png", "<Ours> & theirs", "&lt;Ours&gt; &amp; theirs"),
    ],
)
def test_a_url_gets_an_attribution(url, given, credit):
    assert credit in web_map.tile_source(url, given, "a map").attribution


def test_the_default_tiles_have_the_links_that_their_terms_ask_for():
    credit = web_map.tile_source(None, None, "a map").attribution
    assert "openstreetmap.org/copyright" in credit
    assert "openstreetmap.org/fixthemap" in credit


def test_a_url_with_a_gap_is_refused(solve):
    result = solve(TOKYO, "--map", "a.html", "--tiles", "https://a.invalid/{z}/{x}/{y}?k={key}")
    assert (result.status, "the value of {key}" in result.err) == (2, True)
