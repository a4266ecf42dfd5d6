"""Moving, turning, scaling and shuffling a problem change nothing."""

import numpy as np
import pytest
from checks import proven
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

quick = settings(max_examples=100, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32 - 1)


def numbers(low, high):
    """Whole numbers make ties, and the others make near ties."""
    return st.integers(low, high).map(float) | st.floats(low, high, width=32)


@st.composite
def problems(draw):
    m, n, k = draw(st.integers(1, 12)), draw(st.integers(1, 4)), draw(st.integers(1, 3))
    return (
        draw(arrays(float, (m, n), elements=numbers(-4, 4))),
        draw(arrays(float, (m, k), elements=numbers(0, 3))),
        draw(arrays(float, m, elements=numbers(-2, 2))),
    )


def assert_same_optimum(first, second, rounding=0):
    """Each one's bound must hold for the other's value."""
    slack = 1e-13 + rounding
    assert first.lower_bound <= second.value + slack
    assert second.lower_bound <= first.value + slack


@quick
@given(problems(), st.floats(-1e6, 1e6))
def test_moving(problem, shift):
    points, weights, setup = problem
    rounding = 20 * np.spacing(abs(shift))  # Of the moved points, times the weights.
    assert_same_optimum(proven(*problem), proven(points + shift, weights, setup), rounding)


@quick
@given(problems(), seeds)
def test_turning(problem, seed):
    points, weights, setup = problem
    turn, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(points.shape[1],) * 2))
    assert_same_optimum(proven(*problem), proven(points @ turn, weights, setup))


@quick
@given(problems(), st.integers(-300, 300), st.integers(-100, 100))
def test_scaling(problem, length_bits, weight_bits):
    points, weights, setup = problem
    length, weight = 2.0**length_bits, 2.0**weight_bits
    plain, scaled = (
        proven(*problem),
        proven(points * length, weights * weight, setup * length * weight),
    )
    assert scaled.value / length / weight == pytest.approx(plain.value, abs=plain.gap + 1e-13)


@quick
@given(problems(), seeds)
def test_shuffling_and_repeating(problem, seed):
    m = len(problem[0])
    order = np.random.default_rng(seed).permutation(np.arange(m + 3) % m)
    assert_same_optimum(proven(*problem), proven(*(array[order] for array in problem)))
