"""k-center clustering, as a scikit-learn estimator. Needs the `sklearn` extra."""

from typing import Any, Self

import numpy as np

from minimaxloc._api import nearest
from minimaxloc._inputs.controls import non_negative, whole_number
from minimaxloc._model import ArrayLike, Indices, InputError
from minimaxloc._model.extras import importing
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for

with importing("sklearn", "minimaxloc.cluster"):
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils.validation import check_is_fitted, validate_data

__all__ = ["KCenter"]

_WORK = 1e9  # At an effort of 1.
_TYPES = [np.float64, np.float32]


class KCenter(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Pick `n_clusters` of the samples so that the farthest sample is as near to one as can be.

    It starts from farthest-first and improves on that for a fixed amount of work. So it ends soon,
    gives the same result in every run, and does not warn if a gap is left.

    Args:
        n_clusters: How many samples to pick.
        metric: "euclidean", "cosine", "manhattan", "chebyshev", or "precomputed" for a square
            matrix of distances.
        effort: The work after farthest-first. 1 takes a few seconds; infinity goes on to a proof.
        outliers: So many samples may be left out. They get the label -1.
        threads: The most threads, apart from those of NumPy's BLAS. It never changes the result.

    Attributes:
        center_indices_: The rows of the picked samples, ascending.
        cluster_centers_: Those rows.
        labels_: For each sample, the position among them of its nearest.
        radius_: The largest distance from a sample to its center.
        lower_bound_: No choice of as many samples has a smaller radius.

    Notes:
        For "precomputed", entries from -1e-5 to 0, as rounding leaves in `1 - X @ X.T`, count as 0.
        Work is counted and not timed.

    Examples:
        >>> model = KCenter(2).fit([[0], [1], [2], [10], [12], [14]])
        >>> model.center_indices_, model.labels_, model.radius_, model.lower_bound_
        (array([1, 4]), array([0, 0, 0, 1, 1, 1]), 2.0, 2.0)
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        metric: str = "euclidean",
        effort: float = 1.0,
        outliers: int = 0,
        threads: int | None = None,
    ) -> None:
        self.n_clusters, self.metric, self.effort = n_clusters, metric, effort
        self.outliers, self.threads = outliers, threads

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Pick the centers among the rows of X. `y` is ignored."""
        nearest.require_solver("minimaxloc.cluster.KCenter")
        count, space = whole_number(self.n_clusters, "n_clusters"), space_for(self.metric)
        work = 1 + _WORK * non_negative(self.effort, "effort")
        controls = nearest.cover_controls(None, None, self.threads)._replace(max_work=work)
        samples = validate_data(self, X, dtype=_TYPES)
        if count > len(samples):
            raise InputError(f"n_samples={len(samples)} should be >= n_clusters={count}")
        if (is_matrix := self.metric == "precomputed") and samples.shape[1] != len(samples):
            raise InputError(f"X has shape {samples.shape}; pass a square matrix of distances")
        asked = Nearest({"p": count}, None if is_matrix else samples, None, self.outliers)
        outcome = nearest.p_center_of(prepare(space, samples, nearest=asked), count, controls)
        if outcome.interrupted:  # A search over many fits must end too.
            raise KeyboardInterrupt
        (cover,) = outcome.covers
        self.center_indices_, self.labels_ = np.array(cover.chosen), np.array(cover.assignment)
        self.cluster_centers_ = samples[self.center_indices_]
        self.radius_, self.lower_bound_ = cover.value, cover.lower_bound
        return self

    def predict(self, X: ArrayLike) -> Indices:
        """Each row's nearest center. If precomputed, X has the distances to the fitted samples."""
        return self._nearest(X)[1]

    def score(self, X: ArrayLike, y: Any = None) -> float:
        """Minus the largest distance to a center, but for the fit's share of outliers."""
        lengths = np.sort(self._nearest(X)[0])
        return -float(lengths[-1 - self.outliers * len(lengths) // len(self.labels_)])

    def _nearest(self, X: ArrayLike) -> nearest.Found:
        check_is_fitted(self)
        samples = validate_data(self, X, dtype=_TYPES, reset=False)
        sites = self.center_indices_ if self.metric == "precomputed" else self.cluster_centers_
        problem = prepare(space_for(self.metric), samples, nearest=Nearest({}, None, sites))
        return nearest.nearest_existing(problem, self.threads)
