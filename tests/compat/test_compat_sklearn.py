"""`cluster.KCenter`."""

import itertools

import numpy as np
import pytest
from many_sites import METRICS, clustered, table

import minimaxloc as ml

pytest.importorskip("highspy")
checks = pytest.importorskip("sklearn.utils.estimator_checks")


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_scikit_learn_accepts_it(metric):
    results = checks.check_estimator(ml.cluster.KCenter(3, metric=metric), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("metric", [*METRICS, "precomputed"])
def test_a_small_fit_is_optimal(rng, metric):
    points = rng.normal(size=(18, 4))
    lengths = table(points, points, metric if metric in METRICS else "euclidean")
    samples = points if metric in METRICS else lengths
    best = min(lengths[:, c].min(axis=1).max() for c in itertools.combinations(range(18), 3))
    model = ml.cluster.KCenter(3, metric=metric).fit(samples)
    assert (model.radius_, model.lower_bound_) == pytest.approx((best, best))
    assert (model.cluster_centers_ == samples[model.center_indices_]).all()
    expected = lengths[:, model.center_indices_].argmin(axis=1).tolist()
    assert model.labels_.tolist() == model.predict(samples).tolist() == expected
    assert model.score(samples) == pytest.approx(-best)


def test_a_large_fit_ends_repeats_and_does_not_warn(rng):
    points = clustered(rng, 6000, 32, 200).astype(np.float32)
    one, other = (
        ml.cluster.KCenter(300, metric="cosine", effort=0.3, threads=threads).fit(points)
        for threads in (1, 2)
    )
    assert one.center_indices_.tolist() == other.center_indices_.tolist()
    assert (
        one.lower_bound_ < one.radius_ < ml.farthest_first(points, 300, metric="cosine").radii[-1]
    )
