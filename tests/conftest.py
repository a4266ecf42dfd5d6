import gc
import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc._kernels.simd import _simd
from minimaxloc._kernels.working import _working

pytest_plugins = ["command_line"]


@pytest.fixture
def rng():
    return np.random.default_rng(1991)


@pytest.fixture(params=_simd.paths())
def each_path(request):
    """Run the test on every instruction set that this machine has."""
    before = ml.simd_path()
    _simd.use(request.param)
    yield request.param
    _simd.use(before)


@pytest.fixture
def no_shortcuts():
    """Leave all work to the general solvers, which stall on a line where the simplex does not."""
    _working.use_shortcuts(False)
    yield
    _working.use_shortcuts(True)


@pytest.fixture
def run_python():
    """Run code in a new interpreter, and return what it printed."""

    def run(code, **environment):
        result = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(code)],
            capture_output=True,
            text=True,
            timeout=300,
            env={**os.environ, **environment},
        )
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    return run


def pytest_configure():
    """Workers and the commands that they start share the cores, so BLAS threads would only spin."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Spare each garbage collection the walk over all modules and tests."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("memory_limit"):
        if sys.platform != "linux":
            pytest.skip("limits and measures memory as Linux does")
        if "ASAN_OPTIONS" in os.environ:
            pytest.skip("AddressSanitizer replaces the allocator")
