"""What ml.plot puts on the axes."""

import io
import runpy
from pathlib import Path

import numpy as np
import pytest
from geo_problems import CENTERS, around, kilometres, scattered, sites_of, true_costs, worldwide

import minimaxloc as ml

Figure = pytest.importorskip("matplotlib.figure").Figure
EXAMPLES = Path(__file__).parents[2] / "examples"

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def draw(solution, *arguments, **options):
    ax = Figure().add_subplot()
    assert ml.plot(solution, *arguments, ax=ax, **options) is ax
    return ax


def draw_map(problem):
    solution = ml.geo.solve(**problem)
    model = {name: value for name, value in problem.items() if name not in ("lat", "lon")}
    return solution, draw(solution, np.c_[problem["lon"], problem["lat"]], **model)


def layers(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def contour_points(ax):
    (lines,) = layers(ax, "contours")
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        for vertex in path.vertices[::10]:
            yield level, vertex


def texts(ax):
    return {text.get_text() for text in ax.texts}


def test_points_discs_sites_and_names():
    rng = np.random.default_rng(0)
    points, weights, radii = rng.random((30, 2)), rng.uniform(1, 2, 30), rng.uniform(0.01, 0.1, 30)
    solution = ml.solve(points, weights, radii=radii)
    ax = draw(solution, points, weights, radii=radii, names=[f"town {i}" for i in range(30)])

    costs = weights * (np.hypot(*(points - solution.location).T) + radii)
    (dots,) = layers(ax, "points")
    np.testing.assert_allclose(dots.get_array(), np.sort(costs))
    np.testing.assert_allclose(dots.get_offsets(), points[np.argsort(costs)])
    np.testing.assert_allclose(layers(ax, "sites")[0].get_offsets(), solution.locations)
    for point, radius, disc in zip(points, radii, layers(ax, "discs")[0].get_paths(), strict=True):
        np.testing.assert_allclose(np.hypot(*(disc.vertices - point).T), radius)
    ends = [tie[[0, -1]] for tie in layers(ax, "ties")[0].get_segments()]
    np.testing.assert_allclose(ends, [[solution.location, points[i]] for i in solution.support])
    assert {t for t in texts(ax) if "town" in t} == {f"town {i}" for i in solution.support}
    assert ax.get_aspect() == 1


@pytest.mark.parametrize("m", [20, 3000, 100_000])
def test_contours_are_of_the_worst_cost(m):
    rng = np.random.default_rng(m)
    points, weights = rng.normal(size=(m, 2)), rng.uniform(1, 2, m)
    ax = draw(ml.solve(points, weights), points, weights)
    levels, vertices = zip(*contour_points(ax), strict=True)
    found = [ml.costs(vertex, points, weights).max() for vertex in vertices]
    np.testing.assert_allclose(found, levels, rtol=0.01)


def test_contours_on_a_map_are_in_kilometres():
    problem = scattered(np.random.default_rng(0), CENTERS["date line"], 400, 20)
    levels, vertices = zip(*contour_points(draw_map(problem)[1]), strict=True)
    found = [true_costs([vertex[::-1]], **problem).max() for vertex in vertices]
    np.testing.assert_allclose(found, levels, rtol=0.01)


def test_two_sites_are_tied_only_to_points_that_weigh_them():
    points, weights = [[0, 0], [2, 0], [0, 5], [2, 5]], [[1, 0], [1, 0], [0, 2], [0, 2]]
    solution = ml.solve(points, weights)
    ax = draw(solution, points, weights)
    assert not layers(ax, "contours")
    assert {"Site 1", "Site 2", "row 2", "row 3"} <= texts(ax)
    ties = [tie for layer in layers(ax, "ties") for tie in layer.get_segments()]
    assert len(ties) == len(solution.support)
    np.testing.assert_allclose([tie[0] for tie in ties[-2:]], [[1, 5]] * 2, atol=1e-3)


def test_many_points_become_cells_that_keep_a_lone_costly_one():
    points = np.random.default_rng(0).random((200_000, 2))
    setup = np.where(np.arange(len(points)) == 7, 5.0, 0)
    ax = draw(ml.solve(points, setup=setup), points, setup=setup)
    (image,) = layers(ax, "points")
    cells, (left, right, bottom, top) = image.get_array(), image.get_extent()
    up, across = np.unravel_index(cells.argmax(), cells.shape)
    assert cells.max() == 5
    assert across == int((points[7, 0] - left) / (right - left) * cells.shape[1])
    assert up == int((points[7, 1] - bottom) / (top - bottom) * cells.shape[0])


@pytest.mark.parametrize("center", CENTERS)
def test_a_circle_on_the_ground_is_a_circle_on_the_page(center):
    turn = np.arange(24) * np.pi / 12
    lat, lon = around(CENTERS[center], 50 * np.sin(turn), 50 * np.cos(turn))
    _, ax = draw_map({"lat": lat, "lon": lon})
    ax.apply_aspect()
    dots, site = (
        ax.transData.transform(layers(ax, gid)[0].get_offsets()) for gid in ("points", "sites")
    )
    radii = np.hypot(*(dots - site).T)
    assert radii.max() < 1.01 * radii.min()
    assert radii.min() > 0.3 * ax.bbox.height


def test_longitudes_past_the_date_line_are_named_west():
    _, ax = draw_map({"lat": [-16, -18], "lon": [177, -177]})
    name = ax.xaxis.get_major_formatter()
    assert np.ptp(ax.get_xlim()) < 10
    assert {name(x) for x in ax.get_xticks()} >= {"178°E", "180°", "178°W"}


def test_a_polar_map_keeps_distances_from_the_site_and_names_its_grid():
    problem = scattered(np.random.default_rng(0), CENTERS["north pole"], 1500, 40)
    solution, ax = draw_map(problem)
    drawn = np.hypot(*layers(ax, "points")[0].get_offsets().T)
    true = kilometres(sites_of(solution)[0], problem["lat"], problem["lon"])
    np.testing.assert_allclose(np.sort(drawn), np.sort(true))
    assert {"80°N", "90°E", "180°"} <= texts(ax)


@pytest.mark.parametrize("center", [(90, 30), (-90, 0), (40, -100)])
def test_the_quick_projection_is_within_a_cell_of_the_exact_one(center):
    from minimaxloc._plot.frames import Azimuthal

    problem = scattered(np.random.default_rng(0), center, 9000, 500)
    frame, places = Azimuthal(np.array(center, float)), np.c_[problem["lat"], problem["lon"]]
    np.testing.assert_allclose(frame.sketch(places), frame.project(places), atol=30)


@pytest.mark.parametrize(
    "problem",
    [
        {"lat": [90], "lon": [0]},
        {"lat": [10, 10], "lon": [20, 20], "radii": 3000},
        {"lat": [50, 50.000001], "lon": [5, 5]},
        worldwide(np.random.default_rng(0), 30),
    ],
)
def test_odd_maps_can_be_saved(problem):
    _, ax = draw_map(problem)
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert ax.viewLim.contains(*layers(ax, "sites")[0].get_offsets()[0])


@pytest.mark.parametrize(
    ("points", "weights"),
    [
        ([[3, 4]], None),
        ([[0, 0], [0, 1]], None),
        ([[0, 0], [1, 1]], 0),
        ([[1e9, 1e9], [1e9 + 1, 1e9]], [[1, 2]]),
        ([[0, 0], [1e-150, 1e-150]], None),
    ],
)
def test_odd_planes_can_be_saved(points, weights):
    ax = draw(ml.solve(points, weights), points, weights, names=[r"$\oops$"] * len(points))
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert all(ax.viewLim.contains(*point) for point in points)


def test_names_are_taken_by_position_from_a_pandas_column():
    names = pytest.importorskip("pandas").Series(["a", "b", "c"], index=[2, 1, 0])
    points = [[0, 0], [4, 0], [2, 1]]
    assert texts(draw(ml.solve(points), points, names=names)) & set("abc") == {"a", "b"}


def test_an_unproven_answer_is_titled_so():
    points = np.random.default_rng(0).random((100_000, 2))
    with pytest.warns(ml.ConvergenceWarning):
        solution = ml.solve(points, facilities=2, time_limit=0)
    assert "not proven optimal" in draw(solution, points).get_title()


def test_without_axes_a_figure_is_made():
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.switch_backend("agg")
    ax = ml.plot(ml.solve([[0, 0], [1, 1]]), [[0, 0], [1, 1]])
    assert ax.figure is plt.gcf()
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"solution": None}, "solution is a NoneType"),
        ({"points": [[0, 0, 0], [1, 1, 1]]}, "plot draws two"),
        ({"points": [[0, 0]]}, "row 1 decides"),
        ({"points": [[0, 0], [1, np.nan]]}, "NaN or missing value in row 1"),
        ({"names": ["one"]}, "2 names"),
        ({"ax": "left"}, "ax is a str"),
    ],
)
def test_bad_input_is_named(change, message):
    points = [[0, 0], [1, 1]]
    with pytest.raises(ml.InputError, match=message):
        ml.plot(**{"solution": ml.solve(points), "points": points} | change)


def test_swapped_columns_are_noticed():
    solution = ml.geo.solve(lat=[50, 51], lon=[5, 6])
    with pytest.warns(UserWarning, match=r"each as \(lon, lat\)") as caught:
        draw(solution, [[50, 5], [51, 6]])
    assert caught[0].filename == __file__
    with pytest.raises(ml.InputError, match="reads each point as lon, lat"):
        draw(solution, [[50, 105], [51, 106]])


def test_the_map_example_writes_a_picture(tmp_path):
    runpy.run_path(str(EXAMPLES / "draw_map.py"))["main"](str(tmp_path / "map.png"))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
