"""What a long-lived process needs: interrupts, threads, forks, and memory that runs out."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from checks import assert_identical, weighted

import minimaxloc as ml

# Each would run for a long time. Broadcast arrays give that much work without the memory.
ENDLESS = {
    "a scan": "ml.solve(np.broadcast_to([1.0, 2.0], (10**12, 2)), threads=1)",
    "a threaded scan": "ml.solve(np.broadcast_to([1.0, 2.0], (10**12, 2)), threads=3)",
    "a batch": "ml.solve_many(np.broadcast_to(rng.random((9999, 99)), (10**5, 9999, 99))[:, :, :9],"
    " rng.random(9999), threads=1)",
    "a threaded batch": "ml.solve_many(np.broadcast_to(rng.random((999, 2)), (10**4, 999, 2)),"
    " rng.random((1, 999, 20)), threads=3)",
    "many facilities": "ml.solve(rng.random(9000), rng.random((9000, 1024)))",
}


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX timer")
@pytest.mark.parametrize("job", ENDLESS)
def test_ctrl_c_ends_a_long_call(run_python, job):
    printed = run_python(f"""
        import signal, threading
        import numpy as np, minimaxloc as ml

        rng = np.random.default_rng(0)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        try:
            {ENDLESS[job]}
        except KeyboardInterrupt:
            print(threading.active_count(), ml.enclosing_ball([0, 2]).radius)
    """)
    assert printed == "1 1.0"


def test_concurrent_calls(rng):
    shapes = [(20, 2, 1), (3000, 8, 1), (200, 2, 3), (50_000, 2, 2)] * 3
    problems = [weighted(rng, *shape) for shape in shapes]
    expected = [ml.solve(*problem) for problem in problems]
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda problem: ml.solve(*problem), problems * 10))
    for one, other in zip(found, expected * 10, strict=True):
        assert_identical(one, other)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_after_a_threaded_call(run_python):
    printed = run_python("""
        import os
        import numpy as np, minimaxloc as ml

        points = np.random.default_rng(0).random((3_000_000, 2))
        value = ml.solve(points, threads=2).value
        if (child := os.fork()) == 0:
            os._exit(7 if ml.solve(points, threads=2).value == value else 1)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """)
    assert printed == "7"


@pytest.mark.memory_limit
def test_a_failed_allocation_is_a_memory_error(run_python):
    printed = run_python("""
        import resource
        import numpy as np, minimaxloc as ml

        rng = np.random.default_rng(0)
        wide, weights = rng.random((200, 50_000)), rng.random((3000, 500))
        with open("/proc/self/status") as file:
            used = next(int(line.split()[1]) for line in file if line.startswith("VmData"))
        resource.setrlimit(resource.RLIMIT_DATA, ((used << 10) + (20 << 20),) * 2)
        for call in (
            lambda: ml.solve(wide),
            lambda: ml.enclosing_ball(wide),
            lambda: ml.solve(wide.reshape(-1, 2)[:3000], weights),
            lambda: ml.solve_many(wide.reshape(-1, 2)[None, :3000], weights[None, :, :300]),
        ):
            try:
                call()
            except MemoryError:
                print("refused")
        print(ml.enclosing_ball([0, 2]).radius)
    """)
    assert printed.split() == ["refused"] * 4 + ["1.0"]


@pytest.mark.memory_limit
def test_a_million_calls_leak_nothing(run_python):
    printed = run_python("""
        import contextlib, resource, sys
        import numpy as np, minimaxloc as ml

        rng = np.random.default_rng(0)
        points, weights = rng.random((6, 2)), rng.random((6, 2))

        def work(rounds):
            for _ in range(rounds):
                for _ in range(180):
                    ml.enclosing_ball(points)
                for _ in range(16):
                    ml.solve(points, weights[:, 0])
                ml.solve(points, weights)
                ml.solve_many(points[None])
                ml.costs(points[0], points)
                with contextlib.suppress(ml.InputError):
                    ml.solve(points, -weights)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            return np.array([peak, sys.getallocatedblocks(), sys.getrefcount(points)])

        before = work(200)
        print(*(work(5000) - before))
    """)
    kilobytes, objects, references = map(int, printed.split())
    assert kilobytes < 500
    assert objects < 1000
    assert references == 0


def test_importing_starts_no_thread_and_loads_no_extra(run_python):
    printed = run_python("""
        import os, sys, threading
        import numpy

        def threads():
            return len(os.listdir("/proc/self/task")) if sys.platform == "linux" else 0

        modules, before = set(sys.modules), threads()
        import minimaxloc
        packages = {name.partition(".")[0] for name in set(sys.modules) - modules}
        others = {name for name in packages - sys.stdlib_module_names if "cython" not in name}
        print(threads() - before, threading.active_count(), *others)
    """)
    assert printed == "0 1 minimaxloc"
