"""A row of a Dask frame keeps its own weight, whatever has moved it. pandas is the judge."""

import itertools
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml

pd = pytest.importorskip("pandas")
pytest.importorskip("pyarrow")
dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")

M, XY = 600, ["x", "y"]
_rng = np.random.default_rng(10)
TOWNS = pd.DataFrame({"id": np.arange(M), "x": _rng.random(M), "y": _rng.random(M)})
CALLS = pd.DataFrame(
    {"id": _rng.permutation(M), "w": 0.01 + _rng.random(M) ** 8, "g": _rng.integers(3, size=M)}
)
WHOLE = TOWNS.merge(CALLS, on="id")
VALUE = ml.solve(WHOLE[XY], WHOLE.w).value


def lazy(frame=WHOLE, parts=3):
    return dd.from_pandas(frame, npartitions=parts)


MOVES = {
    "merge": lambda: lazy(TOWNS).merge(lazy(CALLS), on="id"),
    "sort_values": lambda: lazy().sort_values("g"),
    "set_index": lambda: lazy().set_index("g", drop=False),
    "shuffle": lambda: lazy().shuffle("id"),
}


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as running:
        yield running


@pytest.fixture
def scheduler(request):
    if request.param == "threads":
        with dask.config.set(scheduler="threads", num_workers=4):
            yield
    else:
        with pytest.importorskip("distributed").Client(request.getfixturevalue("cluster")):
            yield


def assert_solved(solution, value=VALUE):
    assert solution.success
    assert solution.value == pytest.approx(value, rel=1e-11)
    assert (np.diff(solution.support) > 0).all()
    assert 0 <= solution.support[0] <= solution.support[-1] < M


on_both = pytest.mark.parametrize("scheduler", ["threads", "distributed"], indirect=True)


@on_both
@pytest.mark.parametrize("move", MOVES)
def test_columns_of_a_moved_frame(scheduler, move):
    frame = MOVES[move]()
    expected = ml.solve(WHOLE[XY], 1 / WHOLE.w, WHOLE.g / WHOLE.g.max(), radii=WHOLE.x).value
    found = ml.solve(frame[XY], 1 / frame.w, frame.g / frame.g.max(), radii=frame.x)
    assert_solved(found, expected)


@pytest.mark.parametrize(
    ("scheduler", "move", "lengths"),
    [("threads", "merge", None), ("threads", "shuffle", True), ("distributed", "shuffle", None)],
    indirect=["scheduler"],
)
def test_arrays_made_from_a_moved_frame(scheduler, move, lengths):
    frame = MOVES[move]()
    assert_solved(ml.solve(frame[XY].to_dask_array(lengths), frame.w.to_dask_array(lengths)))


@on_both
def test_verify_on_a_shuffled_frame(scheduler):
    frame = MOVES["shuffle"]()
    solution = ml.solve(WHOLE[XY], WHOLE.w)  # Its row numbers cannot fit the lazy frame's.
    assert ml.verify(solution, frame[XY], frame.w).ok
    assert not ml.verify(ml.solve(WHOLE[XY]), frame[XY], frame.w).ok


def scrambled(rows):
    """A function that gives a block another order every time."""
    seeds = itertools.count()
    return lambda block: rows(block)[np.random.default_rng(next(seeds)).permutation(len(block))]


def test_verify_on_blocks_that_change_their_order():
    frame = lazy().map_partitions(scrambled(lambda part: part.iloc), meta=WHOLE[:0])
    assert ml.verify(ml.solve(frame[XY], frame.w), frame[XY], frame.w).ok


@pytest.mark.parametrize(("m", "k"), [(12, 1), (M, 1), (M, 2)])
def test_blocks_that_change_their_order_unannounced(rng, m, k):
    table = rng.random((m, 2 + k))
    blocks = da.from_array(table, (m // 6, -1)).map_blocks(scrambled(np.asarray), meta=table[:0])
    found, expected = ml.solve(blocks[:, :2], blocks[:, 2:]), ml.solve(table[:, :2], table[:, 2:])
    assert found.success
    assert found.value == pytest.approx(expected.value, rel=found.tol)
    assert (np.diff(found.support) > 0).all()
    assert 0 <= found.support[0] <= found.support[-1] < m


def test_a_changing_order_is_refused_where_weights_cannot_follow():
    frame = lazy().map_partitions(scrambled(lambda part: part.iloc), meta=WHOLE[:0])
    assert_solved(ml.solve(frame[XY], frame.w))
    for given in [(frame[XY], WHOLE.w), (frame[XY].values, frame.w.values)]:
        with pytest.raises(ml.InputError, match="points and weights cannot be matched"):
            ml.solve(*given)


def test_the_source_knows_whether_positions_hold():
    from minimaxloc._inputs.dask_demand import check_lazy_demand
    from minimaxloc._sources.dask import DaskSource

    def is_ordered(points):
        source = DaskSource(check_lazy_demand(points, None, None, None, None))
        before = source.ordered
        source.map(len)
        source.take(np.arange(3))
        return before, source.ordered

    moving = lazy().map_partitions(scrambled(lambda part: part.iloc), meta=WHOLE[:0])
    assert is_ordered(moving[XY]) == (True, False)
    assert is_ordered(lazy().shuffle("id")[XY].values) == (False, False)
    assert is_ordered(lazy().shuffle("id").persist()[XY]) == (True, True)
    assert is_ordered(da.from_array(WHOLE[XY].values, 200)[np.arange(M)[::-1]]) == (True, True)


def test_two_readings_never_give_one_row_number():
    from minimaxloc._sources.dask_rows import Readings

    readings = Readings(2)
    ids = np.array([readings.first_id(1, order) + 2 for order in (b"a", b"b", b"c")])
    assert sorted(readings.row_numbers(ids, np.array([0, 4, 7]))) == [4, 5, 6]


def test_a_sorted_frame_keeps_its_row_numbers():
    frame, ordered = lazy().sort_values("x"), WHOLE.sort_values("x")
    found = ml.solve(frame[XY], frame.w)
    assert_array_equal(found.support, ml.solve(ordered[XY], ordered.w).support)


def test_parquet_frames_as_they_come(tmp_path):
    lazy(parts=7).to_parquet(tmp_path)
    frame, expected = dd.read_parquet(tmp_path), ml.solve(WHOLE[XY], WHOLE.w)
    for points, weights in [
        (frame[XY], frame.w),
        (frame[XY].values, frame.w.values),
        (frame[XY], WHOLE.w.to_numpy()),
        (frame[XY], lazy(parts=2).w),
        (WHOLE[XY], frame.w),
    ]:
        found = ml.solve(points, weights)
        assert_solved(found)
        assert_array_equal(found.support, expected.support)
    assert ml.verify(expected, frame[XY], frame.w).ok
    costs = ml.costs([0, 1], frame[XY], frame.w).compute()
    assert_allclose(costs, WHOLE.w * np.hypot(WHOLE.x, WHOLE.y - 1), rtol=1e-14)
    some, kept = frame[frame.id > 200], WHOLE[WHOLE.id > 200]
    assert_solved(ml.solve(some[XY], some.w), ml.solve(kept[XY], kept.w).value)


@pytest.mark.parametrize(
    "call",
    [
        lambda frame: ml.solve(frame[XY], WHOLE.w.to_numpy()),
        lambda frame: ml.solve(frame[XY].to_dask_array(lengths=True), WHOLE.w.to_numpy()),
        lambda frame: ml.solve(frame[XY], lazy().w),
        lambda frame: ml.solve(frame[XY], lazy(CALLS).shuffle("id").w),
        lambda frame: ml.solve(frame[XY].values, lazy(CALLS).shuffle("id").w.values),
        lambda frame: ml.solve(lazy()[XY], frame.w),
        lambda frame: ml.solve(WHOLE[XY], frame.w),
        lambda frame: ml.costs([0, 0], WHOLE[XY], setup=frame.w.values),
        lambda frame: ml.solve_many(frame[XY], groups=WHOLE.g),
        lambda frame: ml.solve_many(WHOLE[XY], groups=frame.g),
        lambda frame: ml.solve_many(frame[XY], offsets=[0, 5, M]),
        lambda frame: ml.solve_many([frame[XY]], [WHOLE.w]),
        lambda frame: ml.classic.two_point(frame[frame.id < 2][XY], [1, 2]),
    ],
)
def test_rows_that_cannot_be_matched_are_refused(call):
    with pytest.raises(ml.InputError, match=r"cannot be matched row by row .*persist"):
        call(lazy().shuffle("id"))


def test_the_cure_for_unmatched_rows_runs():
    names = {"frame": lazy().shuffle("id")}
    with pytest.raises(ml.InputError) as caught:
        ml.solve(names["frame"][XY].compute(), names["frame"].w)
    exec(str(caught.value).split("`")[1], names)
    assert_solved(ml.solve(names["frame"][XY].compute(), names["frame"].w))


def test_a_shuffle_behind_a_scalar_moves_no_rows():
    frame = lazy()
    assert_solved(ml.solve(frame[XY], frame.w * frame.shuffle("id").g.max()), 2 * VALUE)


def test_a_batch_from_a_merged_frame():
    frame = MOVES["merge"]()
    found = ml.solve_many(frame[XY], frame.w, frame.w.max(), groups=frame.g)
    expected = [ml.solve(rows[XY], rows.w, WHOLE.w.max()).value for _, rows in WHOLE.groupby("g")]
    assert_allclose(found.values, expected, rtol=1e-11)


def test_the_globe_from_a_merged_frame():
    pytest.importorskip("pyproj")
    frame = MOVES["merge"]()
    expected = ml.geo.solve(lat=WHOLE.y, lon=WHOLE.x, weights=WHOLE.w).value
    assert_solved(ml.geo.solve(lat=frame.y, lon=frame.x, weights=frame.w), expected)


def test_costs_of_a_shuffled_frame_warn_of_their_order():
    names = {"frame": (frame := MOVES["shuffle"]())}
    with pytest.warns(UserWarning, match="no fixed order") as caught:
        costs = ml.costs([0, 0], frame[XY], frame.w)
    assert_allclose(np.sort(costs.compute()), np.sort(WHOLE.w * np.hypot(WHOLE.x, WHOLE.y)))
    exec(str(caught[0].message).split("`")[1], names)
    frame, rows = names["frame"], names["frame"].compute()
    with warnings.catch_warnings(action="error", category=UserWarning):
        costs = ml.costs([0, 0], frame[XY], frame.w)
    assert_allclose(costs.compute(), rows.w * np.hypot(rows.x, rows.y))


@pytest.mark.parametrize("wrap", [np.array, da.from_array])
def test_lazy_scalars_delayed_values_and_bags(wrap):
    bag = pytest.importorskip("dask.bag")
    points, three = wrap(np.array([[0.0, 0], [4, 0]])), lazy(pd.Series([1, 3]), 2).max()
    for weights, value in [
        (three, 6),
        (da.from_array(np.array([1, 3])).max(), 6),
        (dask.delayed(3), 6),
        (dask.delayed(np.array)([1, 3]), 3),
        (bag.from_sequence([1, 3]), 3),
        (bag.from_sequence([1, 2]).sum(), 6),
    ]:
        with dask.config.set(scheduler="sync"):
            assert ml.solve(points, weights).value == pytest.approx(value)
    for given in (dask.delayed(np.eye)(2), bag.from_sequence([1, 3]), three):
        with pytest.raises(ml.InputError, match=r"^points (is a Dask|has shape \(\))"):
            ml.solve(given)
    assert ml.solve_many(dask.delayed(np.eye)(2)[None], three).values == pytest.approx(4.5**0.5)
    for entry in (three, dask.delayed(3)):
        with pytest.raises(ml.InputError, match=r"^weights .*(Dask|Scalar|Delayed)"):
            ml.solve(points, [entry, entry])


def test_masked_blocks_are_refused():
    table = np.array([[0.0, 0], [4, 0], [9, 999], [1, 1]])
    masked, plain = da.ma.masked_greater(da.from_array(table, (2, 1)), 100), da.from_array(table, 3)
    for call in [
        lambda: ml.solve(masked),
        lambda: ml.solve(plain, masked[:, 1]),
        lambda: ml.solve(plain, np.ma.masked_greater(table[:, 1], 100)),
        lambda: ml.solve(table, radii=masked[:, 1]),
        lambda: ml.solve(plain, masked[2, 1]),
        lambda: ml.costs([0, 0], masked).compute(),
        lambda: ml.solve_many(masked[None]),
        lambda: ml.solve_many(table, groups=masked[:, 1]),
        lambda: ml.compat.get_bounding_ball(masked),
    ]:
        with pytest.raises(ml.InputError, match="masked value"):
            call()


def test_too_few_weights_of_unknown_length():
    numbers = da.arange(1.0, 41, chunks=10)
    points, few = numbers[:, None], numbers[numbers % 10 == 1]
    for given, weights in itertools.product([points, points[numbers > 0]], [few, few[:, None]]):
        with pytest.raises(ml.InputError, match=r"^weights has .* a row per point"):
            ml.solve(given, weights)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Dask groups these into other partitions for x and y than for w."""
    folder = tmp_path_factory.mktemp("files")
    lazy(parts=5).to_parquet(folder)
    return folder


MEASURED = {
    "set_index": lambda frame: frame[["id", *XY, "w"]].set_index("id", sorted=True),
    "merge_asof": lambda frame: dd.merge_asof(frame, lazy(TOWNS[["id"]].assign(v=1), 2), on="id"),
}


@pytest.mark.filterwarnings("ignore:.*no fixed order")
@pytest.mark.parametrize("step", MEASURED)
def test_steps_that_measure_the_partitions_lose_no_rows(files, step):
    frame = MEASURED[step](dd.read_parquet(files))
    distances = np.hypot(WHOLE.x, WHOLE.y)
    for weights, expected in [(None, distances), (frame.w, WHOLE.w * distances)]:
        costs = ml.costs([0, 0], frame[XY], weights).compute()
        assert_allclose(np.sort(costs), np.sort(expected), rtol=1e-14)
    assert_solved(ml.solve(frame[XY], frame.w))


def test_a_frame_whose_rows_dask_itself_loses(files):
    frame = MEASURED["set_index"](dd.read_parquet(files))
    with dask.config.set({"optimization.tune.active": False}):
        try:
            is_lossy = len(frame.compute()) < M
        except TypeError:  # Dask 2025.1 cannot compute the whole frame, but can its columns.
            is_lossy = False
        if is_lossy:
            with pytest.raises(ml.InputError, match="Dask would lose rows"):
                ml.solve(frame[XY], frame.w)
        else:
            assert_solved(ml.solve(frame[XY], frame.w))
        frame = MEASURED["set_index"](dd.read_parquet(files).persist())
        assert_solved(ml.solve(frame[XY], frame.w))


TABLE = pd.DataFrame({"g": [2, 0, 1], "v": 1.0})
REORDERINGS = {
    "broadcast": lambda frame: frame.merge(lazy(TABLE, 2), on="g", broadcast=True),
    "right": lambda frame: frame.merge(TABLE, on="g", how="right"),
    "table first": lambda frame: lazy(TABLE, 1).merge(frame, on="g"),
}


@pytest.mark.parametrize("step", REORDERINGS)
def test_steps_whose_order_depends_on_the_partitions(files, step):
    frame = REORDERINGS[step](dd.read_parquet(files))
    assert_solved(ml.solve(frame[XY], frame.w))
    for given in [
        (frame[XY], WHOLE.w),
        (frame[XY].values, frame.w.values),
        (WHOLE[XY], frame.w),
    ]:
        with pytest.raises(ml.InputError, match=r"cannot be matched row by row .*persist"):
            ml.solve(*given)
    with pytest.warns(UserWarning, match="no fixed order"):
        ml.costs([0, 0], frame[XY], frame.w)


@on_both
def test_persisting_lets_rows_in_memory_be_matched(scheduler):
    frame = REORDERINGS["broadcast"](lazy(parts=2)).persist()
    assert_solved(ml.solve(frame[XY], frame.w.compute().to_numpy()))


@pytest.mark.parametrize(
    "step",
    [
        lambda frame: frame[frame.x > frame.x.mean()],
        lambda frame: frame.merge(TABLE, on="g", how="left"),
        lambda frame: frame.merge(TABLE[:2], on="g"),
        lambda frame: frame.drop_duplicates(split_out=1),
        lambda frame: frame.sample(frac=0.5, random_state=1),
        lambda frame: dd.concat([frame, frame]),
    ],
)
def test_steps_that_keep_the_order(files, step):
    frame = step(dd.read_parquet(files))
    rows = frame.compute()
    found = ml.solve(frame[XY].values.compute_chunk_sizes(), rows.w.to_numpy())
    assert found.value == pytest.approx(ml.solve(rows[XY], rows.w).value, rel=1e-11)


def test_a_merge_from_memory_has_one_order_but_not_that_of_pandas():
    frame = REORDERINGS["broadcast"](lazy())
    assert_solved(ml.solve(frame[XY].values, frame.w.values))
    with pytest.raises(ml.InputError, match="cannot be matched row by row"):
        ml.solve(frame[XY], WHOLE.w.to_numpy())


def test_indexes_that_disagree():
    rows = WHOLE.set_index(CALLS.id)
    frame = lazy(rows)  # This sorts it.
    for points, weights in [
        (frame[XY], rows.w),
        (rows[XY], frame.w),
        (frame[XY], dd.from_pandas(rows, npartitions=3, sort=False).w),
    ]:
        with pytest.raises(ml.InputError, match="indexes differ") as caught:
            ml.solve(points, weights)
        cure = eval(str(caught.value).split("`")[1], {"points": points, "weights": weights})
        assert_solved(ml.solve(points, cure))
    for call in [
        lambda: ml.costs([0, 0], rows[XY], frame.w),
        lambda: ml.solve(rows.x, frame.w),
        lambda: ml.solve_many(frame[XY], groups=rows.g),
    ]:
        with pytest.raises(ml.InputError, match="indexes differ"):
            call()
    with pytest.raises(ml.InputError, match="sort=False"):
        ml.solve(frame[XY], rows.w.to_numpy())
    unsorted = dd.from_pandas(rows, npartitions=3, sort=False)
    assert_solved(ml.solve(unsorted[XY], rows.w.to_numpy()))


def test_a_sort_by_distinct_keys_fixes_the_order():
    cuts = [0, 200, M - 1]
    towns, calls = (lazy(rows, 2).set_index("id", divisions=cuts) for rows in (TOWNS, CALLS))
    assert_solved(ml.solve(towns, calls.w))
    frame, weights = lazy(parts=2).sort_values("x"), WHOLE.sort_values("x").w
    assert_solved(ml.solve(frame[XY].to_dask_array(lengths=True), weights.to_numpy()))


def test_a_sort_with_ties_does_not():
    frame, weights = lazy().sort_values("g"), WHOLE.sort_values("g").w
    towns, calls = (lazy(WHOLE[[*own, "g"]]).set_index("g") for own in (XY, ["w"]))
    for given in [(frame[XY].values, weights.to_numpy()), (towns, calls.w)]:
        with pytest.raises(ml.InputError, match=r"cannot be matched row by row .*persist"):
            ml.solve(*given)


def test_a_site_with_the_columns_in_another_order():
    frame, site = lazy(pd.DataFrame({"x": [0, 3], "y": [5, 9]}), 1), pd.Series({"y": 5, "x": 0})
    assert ml.costs(site, frame).compute().tolist() == [0, 5]
    solution = ml.solve(frame, facilities=2, fixed={1: site})
    assert solution.locations[1].tolist() == [0, 5]
    assert ml.verify(solution, frame, fixed={1: site}).ok
