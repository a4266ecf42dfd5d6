"""Problems that go through the outer loop: threads, passes and memory."""

import numpy as np
import pytest
from checks import assert_identical, proven, ring, weighted

import minimaxloc as ml

KINDS = {
    "uniform": lambda rng, m: (rng.random((m, 2)),),
    "ring": lambda rng, m: (ring(rng, m),),
    "lattice": lambda rng, m: (rng.integers(3, size=(m, 3)),),
    "sorted": lambda rng, m: (np.sort(rng.normal(size=(m, 2)), axis=0),),
    "weighted": lambda rng, m: weighted(rng, m, 2),
    "several": lambda rng, m: weighted(rng, m, 2, 2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_number_of_threads_gives_the_same_bits(rng, kind):
    problem = KINDS[kind](rng, 2_200_001)
    one = proven(*problem, threads=1)
    for threads in (2, 3, None):
        assert_identical(ml.solve(*problem, threads=threads), one)


@pytest.mark.parametrize("kind", ["uniform", "weighted"])
def test_one_pass_is_enough_on_ordinary_data(rng, kind):
    assert proven(*KINDS[kind](rng, 2_200_000)).iterations == 1


@pytest.mark.parametrize("m", [5000, 100_000, 600_000])
@pytest.mark.parametrize("place", [0, 0.37, 1])
def test_a_row_that_is_cheap_at_first_still_counts(rng, m, place):
    """A heavy point near the sample's site is costly only after an outlier has moved the site."""
    points, weights = rng.random((m, 2)), np.ones(m)
    row = int(place * (m - 2))
    points[row : row + 2] = [[0.5, 0.5], [3, 0.5]]
    weights[row] = 3
    solution = proven(points, weights)
    assert solution.value == pytest.approx(1.875, rel=1e-14)
    assert solution.support.tolist() == [row, row + 1]


def test_a_sample_whose_costs_all_tie_hides_no_row(rng):
    """The costliest rows then equal the threshold that the sample suggests."""
    for _ in range(20):
        points, weights = rng.integers(4, size=(40_000, 2)), rng.integers(2, size=(40_000, 2))
        setup = rng.uniform(3, 4.5) * (np.arange(40_000) == rng.integers(40_000))
        solution = proven(points, weights, setup)
        assert solution.value == ml.costs(solution.locations, points, weights, setup).max()
        assert solution.iterations <= 3


PEAK = """
    import numpy as np, minimaxloc as ml

    def status(name):
        with open("/proc/self/status") as file:
            return next(int(line.split()[1]) * 1024 for line in file if line.startswith(name))

    def extra_share(*arrays):
        ml.solve(*(array[:50_000] for array in arrays))
        with open("/proc/self/clear_refs", "w") as file:
            file.write("5")
        before = status("VmRSS")
        assert ml.solve(*arrays).success
        return (status("VmHWM") - before) / sum(array.nbytes for array in arrays)

    rng, m = np.random.default_rng(0), 10_000_000
"""


@pytest.mark.memory_limit
def test_extra_memory_is_a_small_share_of_the_input(run_python):
    shares = run_python(
        PEAK
        + """
    points = rng.random((m, 2))
    print(extra_share(points), extra_share(points.astype("f4", order="F")))
    print(extra_share((points * 1e4).astype(">i2")), extra_share(points, rng.random((m, 3))))
    angles = points[:, 0] * 7
    print(extra_share(np.column_stack([np.cos(angles), np.sin(angles)])))
    """
    )
    assert max(map(float, shares.split())) < 0.1, shares


@pytest.mark.memory_limit
def test_a_memory_map_under_a_cap_far_below_its_size(run_python, tmp_path, rng):
    """The file has 800 MB, nearly all of it a hole; the solver may allocate 32 MB."""
    path = tmp_path / "points.npy"
    points = np.lib.format.open_memmap(path, "w+", float, (50_000_000, 2))
    points[[3, 49_999_999]] = [[-3, -4], [3, 4]]
    points[20_000_000:20_100_000] = rng.random((100_000, 2))
    points.flush()
    found = run_python(
        PEAK
        + f"""
    import resource
    points = np.load({str(path)!r}, mmap_mode="r")
    resource.setrlimit(resource.RLIMIT_DATA, (status("VmData") + (32 << 20),) * 2)
    try:
        np.empty(64 << 20, "u1")
    except MemoryError:
        solution = ml.solve(points)
        print(solution.status, solution.value, solution.support)
    """
    )
    assert found.split() == ["optimal", "5.0", "[", "3", "49999999]"]
