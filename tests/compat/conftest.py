"""Comparisons that the tests of each drop-in function share."""

import numpy as np
import pytest

import minimaxloc as ml


def assert_alike(ours, theirs, tolerance=1e-9):
    """The same types, dtypes and shapes all the way down, and close values."""
    assert type(ours) is type(theirs)
    if isinstance(theirs, tuple):
        for own, their in zip(ours, theirs, strict=True):
            assert_alike(own, their, tolerance)
        return
    assert np.shape(ours) == np.shape(theirs)
    assert np.asarray(ours).dtype == np.asarray(theirs).dtype
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance)


@pytest.fixture
def alike():
    return assert_alike


@pytest.fixture
def refused_alike():
    """Check that whatever catches the original's error catches ours, which says why."""

    def refused_alike(ours, theirs, value, cause):
        with pytest.raises(Exception) as original:  # noqa: PT011
            theirs(value)
        with pytest.raises(original.type, match=cause) as own:
            ours(value)
        assert isinstance(own.value, ml.InputError)

    return refused_alike


@pytest.fixture
def rng():
    return np.random.default_rng(6)
