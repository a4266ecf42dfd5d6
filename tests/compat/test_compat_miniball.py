"""get_bounding_ball against miniball."""

import numpy as np
import pytest

from minimaxloc.compat import get_bounding_ball

miniball = pytest.importorskip("miniball")


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8"])
@pytest.mark.parametrize("shape", [(2, 2), (9, 1), (40, 2), (25, 3), (12, 5)])
def test_same_ball(alike, rng, shape, dtype):
    keywords = {"S": (rng.normal(size=shape) * 1000).astype(dtype), "epsilon": 1e-6, "rng": rng}
    alike(get_bounding_ball(**keywords), miniball.get_bounding_ball(**keywords))
    alike(get_bounding_ball(*keywords.values()), miniball.get_bounding_ball(*keywords.values()))


@pytest.mark.parametrize("shape", [(0, 2), (0, 3), (3, 0)])
def test_empty_input(alike, rng, shape):
    alike(get_bounding_ball(np.empty(shape)), miniball.get_bounding_ball(np.empty(shape), rng=rng))


@pytest.mark.parametrize("shape", [(0,), (2,)])
def test_a_flat_array_is_refused(refused_alike, shape):
    refused_alike(get_bounding_ball, miniball.get_bounding_ball, np.ones(shape), "S has shape")
