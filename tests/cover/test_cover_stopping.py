"""Limits, Ctrl-C, threads, forks and memory."""

import gc
import io
import os
import sys
import threading
import tracemalloc
import warnings
import weakref

import numpy as np
import pytest
from cover_problems import COMBINATIONS, KINDS, assert_true, optima, random_problem

import minimaxloc as ml
from minimaxloc import _terminal
from minimaxloc._cover import highs, run

# No proof for it would ever end.
ENDLESS = {"points": np.random.default_rng(0).random((600, 600)), "metric": "precomputed"}


def stop_at(last, seen):
    def callback(*report):
        seen.append(report)
        if report[0] >= last:
            raise StopIteration

    return callback


@pytest.mark.parametrize("last", [1, 4, 9])
def test_a_stopped_run_is_true_and_its_bound_valid(rng, last):
    points, seen = rng.random((150, 2)), []
    optimum = ml.p_center(points, 12).value
    with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
        cover = ml.p_center(points, 12, callback=stop_at(last, seen))
    assert (cover.status, cover.p) == ("limit", 12)
    assert_true(cover, {"points": points})
    rounds, values, bounds = np.transpose(seen)
    assert np.unique(rounds).tolist() == list(range(1, last + 1))
    assert (np.diff(values) <= 0).all()
    assert (np.diff(bounds) >= 0).all()
    assert bounds[-1] <= cover.lower_bound <= optimum <= cover.value <= values[-1]


def test_with_no_time_there_is_still_an_answer(rng):
    points = rng.random((9000, 2))
    with pytest.warns(ml.ConvergenceWarning):
        cover = ml.p_center(points, 40, time_limit=0)
    assert (cover.status, cover.p) == ("limit", 40)
    assert_true(cover, {"points": points})
    with pytest.warns(ml.ConvergenceWarning, match="are needed"):
        fewest = ml.fewest_sites(points, 0.1, time_limit=0)
    assert fewest.value <= 0.1
    assert fewest.least_sites <= 64  # A grid of 8 by 8 would do.
    assert fewest.p <= 200  # No two stand within 0.1 of each other.
    assert_true(fewest, {"points": points})


@pytest.mark.parametrize("kind", KINDS)
def test_a_first_answer_in_a_hurry(rng, kind):
    for extras in COMBINATIONS[::3]:
        problem = random_problem(rng, kind, extras)
        if (standard := optima(problem, 3)[3] + 1e-9) < np.inf:
            with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
                fewest = ml.fewest_sites(max_cost=standard, **problem, time_limit=0)
                three = ml.p_center(p=3, **problem, time_limit=0)
            assert fewest.value <= standard
            assert (three.p, three.lower_bound <= standard, fewest.least_sites <= 3) == (
                3,
                True,
                True,
            )
            assert_true(fewest, problem)
            assert_true(three, problem)


def test_a_hurried_answer_does_not_give_each_point_a_site(rng):
    with pytest.warns(ml.ConvergenceWarning):
        assert ml.fewest_sites(rng.random((20_000, 2)), 0.1, time_limit=0).p <= 1 + 8 * 8


def test_ctrl_c_after_the_proof_is_not_lost(rng, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(np, "bincount", interrupt)  # Only the final centring calls it.
    with pytest.warns(ml.ConvergenceWarning, match="after its proof"):
        assert ml.fewest_sites(rng.random((50, 2)), 0.3).success


@pytest.fixture
def in_highs(monkeypatch):
    """Goes early to the MIP, and is set once it has."""
    entered, solve_mip = threading.Event(), highs.solve_mip
    monkeypatch.setattr(run, "PARAMETERS", run.PARAMETERS._replace(tiny_lp_work=np.inf))
    monkeypatch.setattr(highs, "solve_mip", lambda *a: entered.set() or solve_mip(*a))
    yield entered
    for thread in threading.enumerate():
        if thread.name == "minimaxloc":
            thread.join()


@pytest.mark.parametrize(
    ("signal", "message"), [(StopIteration, "was stopped"), (KeyboardInterrupt, "was interrupted")]
)
def test_a_stop_reaches_into_highs(in_highs, signal, message):
    def callback(*report):
        assert threading.current_thread() is threading.main_thread()
        if in_highs.is_set():
            raise signal

    problem = ENDLESS | {"points": ENDLESS["points"][:250, :250]}
    with pytest.warns(ml.ConvergenceWarning, match=message):
        cover = ml.p_center(p=20, **problem, callback=callback)
    assert cover.status == "limit"
    assert 0 < cover.lower_bound < cover.value
    assert_true(cover, problem)


def test_a_search_frees_its_tables_without_the_garbage_collector(in_highs, monkeypatch, rng):
    """They can be hundreds of megabytes, which would add up over a loop of calls."""
    pools, make = [], run.Pool
    monkeypatch.setattr(run, "Pool", lambda *a: pools.append(weakref.ref(pool := make(*a))) or pool)
    gc.disable()
    try:
        assert ml.p_center(rng.random((60, 50)), 6, metric="precomputed").success
        assert in_highs.is_set()
        assert [pool() for pool in pools] == [None]
    finally:
        gc.enable()


def test_an_error_in_the_callback_is_the_callers(rng):
    with pytest.raises(ZeroDivisionError):
        ml.p_center(rng.random((99, 2)), 9, callback=lambda *report: 1 / 0)


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX timer")
def test_a_real_signal_and_a_fork(run_python):
    printed = run_python("""
        import os, signal, threading, warnings
        import numpy as np, minimaxloc as ml

        warnings.simplefilter("ignore")
        rng = np.random.default_rng(0)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        arm = lambda turn, *_: turn == 1 and signal.setitimer(signal.ITIMER_REAL, 0.3)
        print(ml.p_center(rng.random((600, 600)), 20, metric="precomputed", callback=arm).status)
        for thread in threading.enumerate()[1:]:
            thread.join()
        matrix = rng.random((40, 30))
        small = lambda: ml.p_center(matrix, 5, metric="precomputed")
        value = small().value
        if (child := os.fork()) == 0:
            os._exit(small().value != value)
        print(os.waitpid(child, 0)[1])
    """)
    assert printed.split() == ["limit", "0"]


def test_progress_shows_on_a_terminal_only(monkeypatch, rng):
    monkeypatch.setattr(_terminal, "DELAY_SECONDS", 0)
    for on_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda on_terminal=on_terminal: on_terminal
        monkeypatch.setattr("sys.stderr", stream)
        ml.p_center(rng.random((99, 2)), 9)
        assert ("\r9 sites: value" in stream.getvalue()) == on_terminal


def test_the_same_input_gives_the_same_answer(rng):
    points = rng.normal(size=(300_000, 2))
    one, *others = (ml.p_center(points, 4, threads=threads) for threads in (1, 3))
    for other in others:
        for name in ("locations", "assignment", "support", "lower_bound"):
            np.testing.assert_equal(getattr(one, name), getattr(other, name))


@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="too slow under the sanitizers")
def test_memory_is_linear(rng):
    points = rng.normal(size=(30_000, 2))  # A matrix would take 7 GB.
    tracemalloc.start()
    try:
        assert ml.p_center(points, 3, candidates=points).success
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
