"""Pictures and web maps call points and sites what the tables do, in every space."""

import html
import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml
from minimaxloc._plot import web_map

pd, geopandas = pytest.importorskip("pandas"), pytest.importorskip("geopandas")
Figure = pytest.importorskip("matplotlib.figure").Figure
pytest.importorskip("bokeh")
pytest.importorskip("highspy")

TOWNS = pd.DataFrame(
    {"lat": [51.9, 52.3, 53.3, 53.35, 54.3], "lon": [-8.5, -7.1, -9.0, -6.3, -8.5]},
    ["Cork", "Waterford", "Galway", "Dublin", "Sligo"],
)
LAYER = geopandas.GeoSeries.from_xy(TOWNS.lon, TOWNS.lat, crs=4326).to_crs(2157)
XY = LAYER.get_coordinates()
TIMES = pd.DataFrame([LAYER.distance(town) / 900 for town in LAYER], TOWNS.index, TOWNS.index)
COVERS = {
    "plane": (lambda: ml.p_center(XY, 2, candidates=XY), XY),
    "layer": (lambda: ml.p_center(LAYER, 2, candidates=LAYER), LAYER.to_crs(3857)),
    "globe": (lambda: ml.geo.p_center(TOWNS, 2, candidates=TOWNS), TOWNS),
    "matrix": (lambda: ml.p_center(TIMES, 2, metric="precomputed"), TOWNS),
    "matrix in the plane": (lambda: ml.p_center(TIMES, 2, metric="precomputed"), XY),
}

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def texts(*given, **named):
    return {text.get_text() for text in ml.plot(*given, ax=Figure().subplots(), **named).texts}


@pytest.fixture
def explore(monkeypatch):
    """The columns behind a map's points and sites."""
    figures, real = [], web_map._figure
    monkeypatch.setattr(web_map, "_figure", lambda *a: figures.append(real(*a)) or figures[-1])

    def explore(*given, **named):
        ml.explore(*given, **named)
        layers = (figures[-1].select_one({"name": name}) for name in ("points", "sites"))
        return [pd.DataFrame(layer.data_source.data).set_index("name") for layer in layers]

    return explore


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", COVERS)
def test_labels_reach_the_plot_and_the_map(explore, kind, order):
    cover, points = COVERS[kind][0](), COVERS[kind][1][::order]
    table = cover.point_table()
    assert texts(cover, points) == {*cover.site_table().index, table.cost.idxmax()}
    drawn, sites = explore(cover, points)
    assert drawn.site.to_dict() == table.site.to_dict()
    costs = [float(text.split()[0].replace(",", "")) for text in drawn.cost[table.index]]
    assert_allclose(costs, table.cost, rtol=1e-5)
    assert_allclose(sites[["x", "y"]], drawn.loc[sites.index, ["x", "y"]], atol=0.01)
    if "plane" not in kind:
        expected = LAYER.to_crs(3857).get_coordinates()
        assert_allclose(drawn.loc[expected.index, ["x", "y"]], expected, atol=0.01)


def test_sites_without_names_have_their_numbers_in_the_assignment(explore):
    cover = ml.p_center(XY, 2)
    assert texts(cover, XY.to_numpy()) == {"Site 0", "Site 1", cover.point_table().cost.idxmax()}
    assert explore(cover, XY)[0].site.tolist() == [f"Site {j}" for j in cover.assignment]


def test_a_solution_names_its_points(explore):
    solution = ml.geo.solve(TOWNS)
    assert texts(solution, lat=TOWNS.lat, lon=TOWNS.lon) >= {*TOWNS.index[solution.support]}
    assert explore(solution, TOWNS)[0].cost["Cork"] == f"{solution.value:.6g} kilometres"


def test_shapes_are_drawn_by_their_vertices_or_discs(explore):
    shapes = LAYER.buffer(9000, 2)
    for module in (ml, ml.geo):
        solution = module.solve(shapes)
        assert ml.verify(solution, shapes).ok
        assert texts(solution, shapes) >= {*shapes.index[solution.support]}
        with pytest.warns(UserWarning, match="enclosing disc"):
            cover = module.p_center(shapes, 2)
        assert explore(cover, shapes)[0].index.tolist() == shapes.index.tolist()


def test_the_sites_of_a_matrix_can_stand_apart_from_its_points(explore):
    cover = ml.p_center(TIMES.iloc[:3, 2:], 1, existing=["Sligo"], metric="precomputed")
    bare = ml.p_center(TIMES.to_numpy()[:3, 2:], 1, existing=[2], metric="precomputed")
    for result, sites in ((cover, XY[::-1]), (cover, XY.to_numpy()[2:]), (bare, XY[2:].to_numpy())):
        drawn = explore(result, XY[:3], sites=sites)[1]
        assert_allclose(drawn[["x", "y"]], XY.loc[cover.site_table().index])
    with pytest.raises(ml.InputError, match="sites="):
        ml.explore(cover, XY[:3])
    with pytest.raises(ml.InputError, match="one row labelled 'Sligo'"):
        ml.explore(cover, XY[:3], sites=XY[:4])


def test_a_curve_is_drawn_without_its_points():
    covers = ml.curve(XY, [3, 1, 2])
    (line,) = ml.plot(covers, ax=Figure().subplots()).lines
    assert line.get_xydata().tolist() == sorted([cover.p, cover.value] for cover in covers)


def test_a_map_saves_the_page_that_a_notebook_shows(tmp_path):
    names = ["</script><b>", *TOWNS.index[1:]]
    found = ml.explore(ml.geo.p_center(TOWNS, 2), TOWNS, names=names, tiles="none")
    found.save(tmp_path / "map.html")
    page = (tmp_path / "map.html").read_text("utf-8")
    assert (
        html.unescape(
            re.fullmatch('<iframe srcdoc="([^"]*)"[^<]*</iframe>', found._repr_html_())[1]
        )
        == page
    )
    assert (json.dumps("Waterford") in page, names[0] in page) == (True, False)
    with pytest.raises(ml.InputError, match=r'^tiles: "nowhere" is unknown'):
        ml.explore(ml.geo.solve(TOWNS), TOWNS, tiles="nowhere")


def test_numbered_headings_do_not_meet_an_index_that_counts_rows(explore):
    cover = ml.p_center(TIMES.set_axis(range(1, 6), axis=1), 2, metric="precomputed")
    drawn = explore(cover, XY, sites=XY.reset_index(drop=True))[1]
    assert_allclose(drawn[["x", "y"]], XY.iloc[cover.chosen])


@pytest.mark.parametrize("index", [list("aabcd"), range(5)])
def test_rows_that_labels_cannot_match_get_a_warning(index):
    cover = ml.p_center(TIMES.set_axis(index), 2, metric="precomputed")
    assert texts(cover, XY.set_axis(list(index)), sites=XY)
    with pytest.warns(UserWarning, match="by position"):
        texts(cover, XY.set_axis(index)[::-1], sites=XY)


def test_a_matrix_has_no_circles():
    cover = ml.p_center(TIMES, 2, metric="precomputed")
    ax = ml.plot(cover, LAYER, sites=XY, ax=Figure().subplots())
    (reach,) = (artist for artist in ax.collections if artist.get_gid() == "reach")
    assert [np.ptp(path.vertices, axis=0).max() for path in reach.get_paths()] == [0, 0]
