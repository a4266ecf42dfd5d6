"""What ml.plot draws for a cover."""

import numpy as np
import pytest

import minimaxloc as ml

pytest.importorskip("highspy")
Figure = pytest.importorskip("matplotlib.figure").Figure
POINTS = np.array([[0, 0], [2, 0], [10, 0], [10, 6], [20, 1], [90, 90]])

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def layers(cover, *arguments, **options):
    ax = ml.plot(cover, *arguments, ax=Figure().add_subplot(), **options)
    return ax, {artist.get_gid(): artist for artist in ax.collections}


def test_colours_reach_and_names():
    cover = ml.p_center(POINTS, 2, existing=[[20, 0]], outliers=1)
    ax, drawn = layers(cover, POINTS, names=list("abcdef"))
    of_sites = np.concatenate([drawn[gid].get_facecolors() for gid in ("sites", "existing")])
    assert len(np.unique(of_sites, axis=0)) == 3
    assert (drawn["points"].get_facecolors() == of_sites[[0, 0, 1, 1, 2]]).all()
    widths = [np.ptp(path.vertices[:, 0]) for path in drawn["reach"].get_paths()]
    assert widths == pytest.approx([2, 6, 2])
    assert drawn["outliers"].get_offsets().tolist() == [[90, 90]]
    assert "c" in [text.get_text() for text in ax.texts]
    assert ax.get_title() == "Worst cost 3 with 2 new sites (optimal)"


def test_a_crowd_is_thinned(rng):
    points = rng.normal(size=(100_000, 2))
    assert len(layers(ml.p_center(points, 2), points)[1]["points"].get_offsets()) < 30_000


def test_other_data_is_noticed():
    cover = ml.p_center(POINTS, 3)
    with pytest.warns(UserWarning, match="that were solved"):
        layers(cover, POINTS, 2)
    with pytest.raises(ml.InputError, match="has 5 rows"):
        layers(cover, POINTS[:5])
    with pytest.raises(ml.InputError, match="no coordinates"):
        layers(ml.p_center(POINTS, 1, metric="precomputed"), POINTS)


def test_a_map_across_the_date_line():
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    lat, lon = [-17, -18, -16, -20, -21], [178, 181, -179.5, 175, 173]
    cover = ml.geo.p_center(lat=lat, lon=lon, p=1, radii=5, existing=[[-20, 174]])
    drawn = layers(cover, np.c_[lon, lat], radii=5)[1]
    assert np.ptp(drawn["points"].get_offsets()[:, 0]) == 8
    assert len(drawn["discs"].get_paths()) == 5
    x, y = drawn["reach"].get_paths()[0].vertices.T
    metres = geod.inv(x, y, np.full_like(x, cover.lon[0]), np.full_like(x, cover.lat[0]))[2]
    assert metres / 1000 == pytest.approx(cover.costs[:3].max(), rel=1e-4)
    with pytest.warns(UserWarning, match=r"each as \(lon, lat\)"):
        layers(cover, np.c_[lon, lat])


def test_a_reach_round_the_far_side_is_not_filled():
    pytest.importorskip("pyproj")
    existing = [[0, 0], [0, 10], [0, 175]]
    lat, lon = [5, 5, 30], [0, 10, 175]
    cover = ml.geo.p_center(lat=lat, lon=lon, p=0, existing=existing)
    ax, drawn = layers(cover, np.c_[lon, lat])
    assert ax.get_xlabel() == "km"
    assert [len(drawn[gid].get_paths()) for gid in ("reach", "torn reach")] == [2, 1]
