"""Labelled data is never misread in silence, and each hint gives its reading when it is pasted."""

import itertools
import pickle
import re
import warnings

import numpy as np
import pytest

import minimaxloc as ml

pd = pytest.importorskip("pandas")
pytest.importorskip("highspy")

TIMES = np.array(
    [
        [12, 31, 44, 27, 52],
        [35, 14, 29, 41, 38],
        [47, 33, 11, 26, 21],
        [28, 45, 36, 13, 49],
        [55, 39, 24, 43, 15],
        [19, 22, 51, 34, 46],
    ],
    float,
)
TOWNS = ["Foxley", "Elmstead", "Denholm", "Cowfold", "Birkdale", "Ashby"]
FRAME = pd.DataFrame(TIMES, TOWNS, ["North", "Mill", "Harbour", "Cross", "Quay"])
XY = pd.DataFrame({"x": [0.0, 4, 9, 17, 22, 30], "y": [3.0, 8, 1, 6, 2, 9]}, TOWNS)
LEVELS = pd.MultiIndex.from_arrays([TOWNS, list("aabbcc")])
MATRIX = {"metric": "precomputed"}

pytestmark = pytest.mark.filterwarnings("error")


def best(times, p, existing=(), among=None):
    free = [j for j in among or range(times.shape[1]) if j not in existing]
    return min(times[:, [*c, *existing]].min(1).max() for c in itertools.combinations(free, p))


def said(call):
    """The one warning or error of a call."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            call()
        except ml.InputError as error:
            return str(error)
    (warning,) = caught
    assert warning.filename == __file__
    return str(warning.message)


def hints(call, **names):
    """The values of the code in a call's message."""
    found = []
    for code in re.findall("`(.*?)`", said(call)):
        imports, _, expression = code.rpartition("; ")
        exec(imports, names)
        found.append(eval(expression, names))
    return found


@pytest.mark.parametrize("name", ["weights", "setup", "radii"])
@pytest.mark.parametrize(
    "index", [TOWNS, [5, 4, 3, 2, 1, 0], list(zip("aabbcc", TOWNS, strict=True))]
)
def test_a_column_in_another_order(name, index):
    index = pd.Index(index)
    column, points = pd.Series([5, 1, 1, 2, 1, 9.0], index), FRAME.set_axis(index).sort_index()
    by_label, by_position = hints(
        lambda: ml.p_center(points, 2, **{name: column}, **MATRIX), points=points, **{name: column}
    )
    combine = np.multiply if name == "weights" else np.add
    for hint, times in ((by_label, TIMES), (by_position, points.to_numpy())):
        expected = best(combine(times, column.to_numpy()[:, None]), 2)
        assert ml.p_center(points, 2, **{name: hint}, **MATRIX).value == expected


@pytest.mark.parametrize(
    "call",
    [
        lambda other: ml.solve(XY, other),
        lambda other: ml.solve(XY.to_numpy(), XY.x, other),
        lambda other: ml.costs([0, 0], XY, other),
        lambda other: ml.verify(ml.solve(XY), XY, other),
        lambda other: ml.solve_many(XY, groups=other),
        lambda other: ml.fewest_sites(XY, 99, setup=other),
        lambda other: ml.curve(XY, 2, other),
        lambda other: ml.costs(ml.p_center(XY, 2), XY, other),
        lambda other: ml.geo.solve(lat=XY.x, lon=other),
        lambda other: ml.geo.solve_many(lat=XY.x, lon=XY.y, groups=other),
        lambda other: ml.geo.p_center(XY.set_axis(["lat", "lon"], axis=1), 2, other),
    ],
)
def test_every_call_notices_another_order(call):
    pytest.importorskip("pyproj")
    call(XY.y)
    assert "row 0 is 'Ashby' in" in said(lambda: call(XY.y[::-1]))


@pytest.mark.parametrize(
    ("index", "other", "contradicts"),
    [
        (TOWNS, range(6), False),
        ([0, 2, 3, 5, 8, 9], range(6), False),  # Rows were dropped, and the column is new.
        ([0, 0, 1, 1, 2, 2], range(6), False),
        ([1, 0, 2, 3, 4, 5], range(6), True),
        (TOWNS, [*TOWNS[:5], "Ashbee"], False),
        (TOWNS, ["Ashbee", *TOWNS[:5]], True),
        ([11, 12, 13, 14, 15, 16], ["12", "11", "13", "14", "15", "16"], True),
        ([11, 12, 13, 14, 15, 16], ["11", "12", "13", "14", "15", "16"], False),
        ([11, 12, 13, 14, 15, 16], [12.0, 11, 13, 14, 15, 16], True),
        (
            pd.date_range("2020", periods=6),
            pd.date_range("2020", periods=6)[::-1].astype(str),
            True,
        ),
        (LEVELS, TOWNS[::-1], True),
        (LEVELS, TOWNS, False),
        (LEVELS, LEVELS.swaplevel()[::-1], True),
        (LEVELS, LEVELS.swaplevel(), False),
        (pd.CategoricalIndex(TOWNS), TOWNS[::-1], True),
        (pd.date_range("2020", periods=6), pd.date_range("2020", periods=6)[::-1], True),
    ],
)
def test_which_indexes_contradict(index, other, contradicts):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ml.solve(XY.set_axis(index), pd.Series(1.0, other))
    assert len(caught) == contradicts


@pytest.mark.parametrize("points", [TIMES, FRAME, pd.DataFrame(TIMES, columns=range(1, 6))])
@pytest.mark.parametrize("kind", [int, float, bool])
def test_flags_for_sites(points, kind):
    flags = np.array([0, 0, 0, 1, 1], kind)
    marked, *_ = hints(
        lambda: ml.p_center(points, 1, existing=flags, **MATRIX), points=points, existing=flags
    )
    assert ml.p_center(points, 1, existing=marked, **MATRIX).value == best(TIMES, 1, [3, 4])


def test_labelled_flags_go_by_their_labels():
    flags = pd.Series([1, 1, 0, 0, 0], FRAME.columns[::-1])
    marked, _ = hints(lambda: ml.p_center(FRAME, 1, existing=flags, **MATRIX), existing=flags)
    assert ml.p_center(FRAME, 1, existing=marked, **MATRIX).existing.tolist() == [4, 3]


@pytest.mark.parametrize("kind", [int, str, float, lambda site: ("minutes", site)])
def test_numbers_that_are_headings_too(kind):
    points = pd.DataFrame(TIMES, columns=list(map(kind, range(1, 6))))
    found = hints(lambda: ml.p_center(points, 2, candidates=[1, 2], **MATRIX))
    for hint, among in zip(found, ([0, 1], [1, 2]), strict=True):
        assert ml.p_center(points, 2, candidates=hint, **MATRIX).value == best(
            TIMES, 2, among=among
        )


def test_a_heading_that_is_no_position():
    points = pd.DataFrame(TIMES, columns=range(101, 106))
    (hint,) = hints(lambda: ml.p_center(points, 1, existing=[103], **MATRIX), existing=[103])
    assert ml.p_center(points, 1, existing=hint, **MATRIX).existing.tolist() == [2]


def test_a_misspelt_heading():
    assert "mean 'Harbour'?" in said(lambda: ml.p_center(FRAME, 1, existing=["harbor"], **MATRIX))


@pytest.mark.parametrize("metric", [MATRIX, {}])
@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("label", [int, "place {}".format])
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_a_row_for_each_pair(metric, library, label, order):
    times = np.where(TIMES > 50, np.inf, TIMES)
    rows = [(label(i), label(j), t) for (i, j), t in np.ndenumerate(times) if t < np.inf]
    points = pd.DataFrame(rows, columns=["from_id", "to_id", "travel_time"]).iloc[:, order]
    if library == "polars":
        pytest.importorskip("pyarrow")
        points = pytest.importorskip("polars").from_pandas(points)
    matrix, *_ = hints(lambda: ml.p_center(points, 2, **metric), points=points)
    assert ml.p_center(matrix, 2, **MATRIX).value == best(times, 2)


def test_pairs_are_known_by_their_shape():
    points = pd.DataFrame([(i, j, t) for (i, j), t in np.ndenumerate(TIMES)])
    matrix, _ = hints(lambda: ml.p_center(points, 2, **MATRIX), points=points)
    assert ml.p_center(matrix, 2, **MATRIX).value == best(TIMES, 2)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Unnamed: 0", range(6)),
        ("town_id", [7, 3, 9, 1, 4, 2]),
        ("osmid", [7, 3, 9, 1, 4, 2]),
        ("block", range(1, 7)),
        ("Ort", TOWNS),
        ("population", [900, 50, 50, 70, 10, 30]),
        ("weight", 1.5),
    ],
)
def test_a_column_that_is_no_site(heading, values):
    points = FRAME.reset_index(drop=True)
    points.insert(0, heading, values)
    matrix, *_ = hints(lambda: ml.p_center(points, 2, **MATRIX), points=points)
    assert ml.p_center(matrix, 2, **MATRIX).value == best(TIMES, 2)


@pytest.mark.parametrize(
    ("heading", "values"), [("id", range(6)), ("name", TOWNS), ("weight", XY.x), ("calls", 7)]
)
def test_a_column_that_is_no_coordinate(heading, values):
    points = XY.assign(**{heading: values})
    plain, *_ = hints(lambda: ml.solve(points), points=points)
    assert ml.solve(plain).value == ml.solve(XY.to_numpy()).value


def test_plain_frames_get_no_warning(rng):
    grid = pd.DataFrame(itertools.product(range(6), range(6), [1]), columns=["east", "up", "level"])
    traits = pd.DataFrame(rng.random((9, 4)), columns=["height", "weight", "bid", "age"])
    for points in (grid, traits, pd.DataFrame(rng.random((5, 5)))):
        assert ml.p_center(points, 2).success
    for m, c in itertools.product([2, 6, 40, 300], [2, 3, 7]):
        points = pd.DataFrame(rng.integers(1, 60, (m, c))).add_prefix("depot ")
        assert ml.p_center(points, 1, **MATRIX).value == best(points.to_numpy(), 1)


@pytest.mark.parametrize("holder", [np.array, lambda table: pd.DataFrame(table + 1, TOWNS, TOWNS)])
def test_a_square_table_without_its_metric(holder):
    table = holder(abs(XY.x.to_numpy()[:, None] - XY.x.to_numpy()))
    assert "add `metric='precomputed'`" in said(lambda: ml.p_center(table, 2))
    assert ml.p_center(table, 2, metric="euclidean").locations.shape == (2, 6)
    assert ml.p_center(table, 2, **MATRIX).value == best(np.asarray(table), 2)


@pytest.mark.parametrize("missing", [None, pd.NA, np.nan])
def test_a_missing_cost_may_mean_no_route(missing):
    rows = TIMES.tolist()
    rows[2][0] = missing
    assert re.search("row 2.*no route", said(lambda: ml.p_center(rows, 2, **MATRIX)))


def test_a_graph_is_led_to_its_shortest_paths():
    points = pytest.importorskip("networkx").DiGraph()
    points.add_weighted_edges_from([(100, 900, 4), (900, 500, 7), (500, 100, 20)], "length")
    (matrix,) = hints(lambda: ml.p_center(points, 1), points=points)
    assert ml.p_center(matrix, 1, **MATRIX).site_table().worst_cost.to_dict() == {100: 11}
    assert "is a graph" in said(lambda: ml.solve(points))


@pytest.mark.parametrize(
    "call",
    [
        lambda bad: ml.solve(XY, bad),
        lambda bad: ml.solve(XY.assign(x=bad)),
        lambda bad: ml.solve(XY, bad.astype(object).fillna("?")),
        lambda bad: ml.costs([0, 0], XY, bad),
        lambda bad: ml.verify(ml.solve(XY), XY, bad),
        lambda bad: ml.p_center(XY, 2, bad),
        lambda bad: ml.p_center(FRAME.assign(Mill=bad), 2, **MATRIX),
        lambda bad: ml.geo.solve(lat=bad, lon=XY.y),
        lambda bad: ml.geo.solve(lat=bad.fillna(91), lon=XY.y),
    ],
)
def test_an_error_gives_the_label_of_its_row(call):
    assert "'Denholm' (row 2)" in said(lambda: call(XY.x.where(XY.index != "Denholm")))


@pytest.mark.parametrize(("points", "label"), [(FRAME, "Denholm"), (TIMES, 2)])
def test_a_point_that_cannot_be_served(points, label):
    setup = [0, 0, 60, 0, 0, 0]
    with pytest.raises(ml.Unservable, match=f"{label}.* within max_cost 30") as caught:
        ml.fewest_sites(points, 30, setup=setup, **MATRIX)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (type(error), error.row, error.label) == (ml.Unservable, 2, label)
        assert isinstance(error, ml.InputError)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_a_column_that_an_argument_names_is_no_coordinate_and_no_site(library):
    weights, module = np.array([5, 1, 1, 2, 1, 1.0]), pytest.importorskip(library)
    make = module.table if library == "pyarrow" else module.DataFrame
    xy, times = (make(frame.assign(urgency=weights).to_dict("list")) for frame in (XY, FRAME))
    assert ml.solve(xy, "urgency").value == ml.solve(XY.to_numpy(), weights).value
    cover = ml.p_center(times, 2, "urgency", **MATRIX)
    assert (
        cover.value == ml.costs(cover, times, "urgency").max() == best(TIMES * weights[:, None], 2)
    )


def test_the_hint_for_degrees_passes_a_named_column():
    pytest.importorskip("pyproj")
    points = XY.set_axis(["lat", "lon"], axis=1).assign(pace=np.arange(6))
    (found,) = hints(lambda: ml.solve(points, "pace"), points=points, weights="pace")
    assert found.value == ml.geo.solve(points, np.arange(6)).value


@pytest.mark.parametrize(
    ("points", "metric"),
    [
        (FRAME.stack(), {}),
        (FRAME.stack(), MATRIX),
        (FRAME.stack().to_frame(), MATRIX),
        (pd.DataFrame(TIMES).stack().reset_index(), {}),
        (pd.DataFrame(TIMES).stack().reset_index(level=1), MATRIX),
        (pd.DataFrame(TIMES).melt(ignore_index=False), MATRIX),
    ],
)
def test_pairs_as_pandas_makes_them(points, metric):
    matrix, *_ = hints(lambda: ml.p_center(points, 1, **metric), points=points)
    assert ml.p_center(matrix, 2, **MATRIX).value == best(TIMES, 2)


def test_each_cost_of_a_pair_gets_a_hint():
    rows = [(i, j, t, 2 * t, 7) for (i, j), t in np.ndenumerate(TIMES)]
    points = pd.DataFrame(
        rows + rows[:1],
        columns=["OriginID", "DestinationID", "duration", "distance", "Shape_Length"],
    )
    *matrices, _ = hints(lambda: ml.p_center(points, 2, **MATRIX), points=points)
    assert [matrix.to_numpy().tolist() for matrix in matrices] == [
        TIMES.tolist(),
        (2 * TIMES).tolist(),
    ]


def test_pairs_in_the_index_beside_two_costs():
    pairs = FRAME.stack().rename_axis(["origin", "destination"])
    points = pd.DataFrame({"minutes": pairs, "km": 2 * pairs})
    *matrices, _ = hints(lambda: ml.p_center(points, 1, **MATRIX), points=points)
    values = [ml.p_center(matrix, 2, **MATRIX).value for matrix in matrices]
    assert values == [best(TIMES, 2), 2 * best(TIMES, 2)]


def test_two_levels_may_name_a_point():
    grid = pd.MultiIndex.from_product([[0, 1], [0, 1, 2]], names=["row", "column"])
    assert ml.p_center(FRAME.set_axis(grid), 2, **MATRIX).value == best(TIMES, 2)
    assert ml.p_center(XY.set_axis(grid), 6).value == 0


def test_a_matrix_of_edges():
    pytest.importorskip("scipy")
    points = 3 * (np.eye(6, k=1) + np.eye(6, k=-1))
    (matrix,) = hints(lambda: ml.p_center(points, 1, **MATRIX), points=points)
    assert ml.p_center(matrix, 1, **MATRIX).value == 9


def test_a_graphs_rows_come_in_the_order_of_its_nodes():
    networkx = pytest.importorskip("networkx")
    points = networkx.empty_graph("abcd")
    points.add_edges_from(["ad", "dc", "cb"])
    (matrix,) = hints(lambda: ml.p_center(points, 1), points=points)
    assert ml.p_center(matrix, 1, [1, 9, 1, 1], **MATRIX).value == 3
    for view in (networkx.path_graph(3).nodes, networkx.path_graph(3).edges):
        assert "a view of a graph" in said(lambda view=view: ml.solve(view))
    assert ml.solve(networkx.grid_2d_graph(4, 5).nodes).value == 2.5


def test_sites_whose_headings_cross_those_of_the_points():
    crossed = XY[["y", "x"]].rename(columns=str.upper)
    assert "same headings" in said(lambda: ml.p_center(XY, 1, candidates=crossed))
    assert "a mask" in said(lambda: ml.p_center([0, 2, 9], 1, candidates=[False, True, True]))
    cover = ml.p_center(XY, 2)
    assert ml.costs(cover, crossed).tolist() == cover.costs.tolist()
    assert ml.p_center(XY, 0, existing=cover.site_table()).value == cover.value


def test_an_error_says_that_the_metric_may_be_missing():
    square = pd.DataFrame(np.where(np.eye(6, k=1), np.inf, 1), TOWNS, TOWNS)
    assert "metric='precomputed'" in said(lambda: ml.p_center(square, 2))
    assert "metric='precomputed'" in said(lambda: ml.p_center(FRAME, 1, existing=["Mill"]))


def test_a_batch_notices_a_column_of_ids():
    assert "'id'" in said(lambda: ml.solve_many(XY.assign(id=range(6)), groups=list("aaabbb")))


def test_sites_may_have_any_heading():
    plain = FRAME.set_axis(["Mill", "Town", "City", "NO", "Start"], axis=1)
    assert ml.p_center(plain, 2, **MATRIX).value == best(TIMES, 2)
    points = FRAME.rename(columns={"Mill": "ID"})
    _, candidates = hints(lambda: ml.p_center(points, 2, **MATRIX), points=points)
    assert ml.p_center(points, 2, candidates=candidates, **MATRIX).value == best(TIMES, 2)
