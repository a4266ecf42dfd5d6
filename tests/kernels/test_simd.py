"""Each instruction set, against plain NumPy and against the scalar path."""

import functools
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml
from minimaxloc._kernels.simd import _simd

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("dtype", ["f8", "f4", "i4", "i8", "u1", "f2"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_distances_for_every_length_of_tail(rng, each_path, dtype, order):
    for n in [*range(1, 20), 33, 100, 128, 131, 150]:
        for m in [*range(1, 19), 255, 256, 257, 531]:
            points, site = np.asarray(99 * rng.random((m, n)), dtype, order), rng.random(n)
            expected = np.sqrt(((points.astype(np.longdouble) - site) ** 2).sum(axis=1))
            assert_allclose(ml.costs(site[None], points), expected.astype(float), rtol=1e-15)


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_small_circles_see_every_row(rng, each_path, dtype):
    for m in range(2, 68):
        batch = rng.uniform(-1, 1, (m, m, 2)).astype(dtype)
        rows = np.arange(m)
        batch[rows, rows], batch[rows, rows - 1] = (3, 4), (-3, -4)
        assert_allclose(ml.solve_many(batch).values, 5, rtol=1e-15)
        for row in rows:
            batch[row, row, row % 2] = np.nan
            with pytest.raises(ml.InputError, match=rf"row {row}\b"):
                ml.enclosing_ball(batch[row])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc/cpuinfo")
def test_the_vector_path_is_found():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert ("avx2" in _simd.paths()) == ({"avx2", "fma"} <= flags)
    assert ("neon" in _simd.paths()) == (platform.machine() == "aarch64")


def test_the_environment_chooses_the_path(run_python):
    code = """
        try:
            import minimaxloc
            print(minimaxloc.simd_path())
        except ValueError as error:
            print(error)
    """
    assert run_python(code, MINIMAXLOC_SIMD="") == _simd.paths()[0]
    assert run_python(code, MINIMAXLOC_SIMD="scalar") == "scalar"
    assert "this machine runs only" in run_python(code, MINIMAXLOC_SIMD="mmx")


@pytest.fixture(scope="module")
def comparison_built_by(tmp_path_factory):
    @functools.cache
    def build(compiler):
        program = tmp_path_factory.mktemp("native") / "compare"
        source = ROOT / "tests/kernels/compare_paths.c"
        flags = ["-O2", "-static", "-ffp-contract=off", f"-I{ROOT / 'cython/minimaxloc/_kernels'}"]
        subprocess.run([compiler, *flags, source, "-o", program, "-lm"], check=True)
        return program

    return build


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("compiler", "emulator", "paths"),
    [
        ("aarch64-linux-gnu-gcc", ["qemu-aarch64"], ["neon", "scalar"]),
        ("x86_64-linux-gnu-gcc", ["qemu-x86_64", "-cpu", "Nehalem"], ["scalar"]),
        ("x86_64-linux-gnu-gcc", ["qemu-x86_64", "-cpu", "Haswell"], ["avx2", "scalar"]),
        ("x86_64-linux-gnu-gcc", ["qemu-x86_64", "-cpu", "Haswell,-xsave"], ["scalar"]),
    ],
    ids=["neon", "no AVX", "AVX2", "AVX2 that the system does not save"],
)
def test_other_processors_under_an_emulator(comparison_built_by, compiler, emulator, paths):
    if not (shutil.which(compiler) and shutil.which(emulator[0])):
        pytest.skip(f"needs {compiler} and {emulator[0]}")
    program = comparison_built_by(compiler)
    result = subprocess.run([*emulator, program], capture_output=True, text=True)
    assert (result.returncode, result.stdout.split()) == (0, paths)
