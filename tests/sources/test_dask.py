import os

import numpy as np
import pytest
from checks import proven, ring, weighted
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml

da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

UNEVEN = (1, 20_000, 0, 7, 9_992, 1, 29_999)


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as running:
        yield running


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster) as connected:
        connected.wait_for_workers(2)
        yield connected


def assert_same_answer(found, expected):
    assert found.value == pytest.approx(expected.value, rel=expected.tol)
    assert_array_equal(found.support, expected.support)


@pytest.mark.parametrize("k", [1, 2])
def test_uneven_chunks_on_a_cluster(rng, client, k):
    points, weights, setup = weighted(rng, sum(UNEVEN), 3, k)
    lazy = da.from_array(points, (UNEVEN, (2, 1))), da.from_array(weights, 25_000), setup
    assert_same_answer(proven(*lazy), proven(points, weights, setup))


def test_unknown_chunks_on_a_cluster(rng, client):
    points, weights, _ = weighted(rng, sum(UNEVEN), 2)
    keep = points[:, 0] < 0.5
    keep[:20_001] = False
    mask = da.from_array(keep, (UNEVEN,))
    lazy = da.from_array(points, (UNEVEN, 2))[mask], da.from_array(weights, (UNEVEN,))[mask]
    assert np.isnan(lazy[0].shape[0])
    assert_same_answer(proven(*lazy), proven(points[keep], weights[keep]))


def test_a_worker_killed_in_the_middle_of_a_pass(rng, client, tmp_path):
    points, mark = rng.random((60_000, 2)), tmp_path / "killed"

    def die_once(block, block_id=None):
        if block_id[0] == 4 and not mark.exists():  # The sample does not read this block.
            mark.touch()
            os._exit(1)
        return block

    lazy = da.from_array(points, (6000, 2)).map_blocks(die_once, meta=points[:0])
    assert_same_answer(ml.solve(lazy), proven(points))
    assert mark.exists()


def test_a_round_reads_each_block_once(rng):
    points, reads = rng.random((200_000, 2)), []

    def count(block):
        reads.append(len(block))
        return block

    solution = ml.solve(da.from_array(points, (10_000, 2)).map_blocks(count, meta=points[:0]))
    assert solution.success
    assert len(reads) == 4 + 20 * solution.iterations


def test_other_arguments(rng):
    points = ring(rng, 5000)
    lazy = da.from_array(points, (700, 2))
    options = {"weights": [[1, 2, 3]], "setup": 2, "radii": 0.5, "fixed": {1: [0, 1]}}
    assert proven(lazy, **options).value == pytest.approx(proven(points, **options).value, 1e-9)
    assert ml.enclosing_ball(lazy).radius == pytest.approx(1, rel=1e-12)
    assert proven(lazy[:, 0]).value == pytest.approx(np.ptp(points[:, 0]) / 2, rel=1e-15)


def test_blocks_of_one_row():
    assert proven(da.from_array(np.array([[0, 0], [6, 8], [1, 1]]), 1), [[1, 2]]).value == 15


def test_costs_stay_lazy(rng, client):
    points, weights, _ = weighted(rng, sum(UNEVEN), 2)
    costs = ml.costs([0, 1], da.from_array(points, (UNEVEN, 2)), weights)
    assert isinstance(costs, da.Array)
    assert_allclose(costs.compute(), ml.costs([0, 1], points, weights), rtol=1e-15)


def test_a_bad_row_is_named_by_its_place_in_the_whole(rng):
    points = rng.random((sum(UNEVEN), 2))
    points[25_000, 1] = np.nan
    with pytest.raises(ml.InputError, match=r"points has a NaN .* row 25000;"):
        ml.solve(da.from_array(points, (UNEVEN, 2)))


def test_arrays_that_do_not_fit():
    points = da.ones((10, 2), chunks=5)
    filtered = points[points[:, 0] > 1]
    for arguments, message in [
        ({"points": points, "weights": np.ones(9)}, r"weights has shape \(9,\)"),
        ({"points": filtered, "weights": np.ones(9)}, "compute_chunk_sizes"),
        ({"points": filtered}, "points is empty"),
        ({"points": points, "method": "exchange"}, "needs points in memory"),
    ]:
        with pytest.raises(ml.InputError, match=message):
            ml.solve(**arguments)
