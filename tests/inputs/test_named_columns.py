"""Frames and sites that name their coordinates are read by those names."""

import pytest

import minimaxloc as ml

pd = pytest.importorskip("pandas")

POINTS = pd.DataFrame({"x": [0, 2], "y": [5, 9]})


def test_a_list_of_frames_with_columns_in_another_order():
    found = ml.solve_many([POINTS, POINTS[["y", "x"]]])
    assert found.locations.ravel() == pytest.approx([1, 7, 1, 7])


def test_a_dict_with_other_keys():
    with pytest.raises(ml.InputError, match=r"keys \['a', 'b'\]; pass the keys \['x', 'y'\]"):
        ml.solve(POINTS, facilities=2, fixed={1: {"a": 0, "b": 1}})


def test_sites_on_the_globe():
    pytest.importorskip("pyproj")
    places = {"lat": [0, 1], "lon": [4, 6], "facilities": 2}
    expected = ml.geo.solve(**places, fixed={1: (1, 5)}).value
    for site in (pd.Series({"x": 5, "y": 1}), {"Y": 1, "X": 5}):
        assert ml.geo.solve(**places, fixed={1: site}).value == expected
    with pytest.raises(ml.InputError, match=r"pass the keys \['lat', 'lon'\]"):
        ml.geo.solve(**places, fixed={1: {"a": 0, "b": 1}})
