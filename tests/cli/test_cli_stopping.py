"""Ctrl-C and the time limit keep what is solved, and a terminated run leaves nothing behind."""

import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from minimaxloc._cli import outlier_warnings, outputs, schedule, signals, solve
from minimaxloc._cli.schedule import Budget, take_turns
from minimaxloc._cover import run as search
from minimaxloc._spaces.plane import Plane

SQUARE = [(0, 0), (6, 8), (0, 8), (6, 0), (3, 3)]
GROUPS = "g,x,y\n" + "".join(f"{g},{x},{y}\n" for g in "abcd" for x, y in SQUARE)
STRAY = GROUPS + "a,500,500\n"
# The words of a run, and what it calls once for each group.
RUNS = {
    "solve": ("solve --method exchange", Plane, "solve"),
    "batches": ("solve", Plane, "solve_groups"),
    "cover": ("cover --sites 2", search, "p_center"),
    "fewest": ("cover --max-cost 3", search, "domain_of"),
}


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    """A background job starts with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def at_call(monkeypatch):
    """Do something just before the given call, from 1, of a function."""

    def at_call(owner, name, number, action=lambda: signal.raise_signal(signal.SIGINT)):
        real, calls = getattr(owner, name), []

        def spy(*given, **named):
            calls.append(given)
            if len(calls) == number:
                action()
            return real(*given, **named)

        monkeypatch.setattr(owner, name, spy)
        return calls

    return at_call


@pytest.fixture
def clock(monkeypatch):
    """Time passes only when a test says so."""
    clock = SimpleNamespace(now=0.0)
    clock.add = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr("time.monotonic", lambda: clock.now)
    return clock


@pytest.fixture
def start(run, save, monkeypatch):
    monkeypatch.setattr(solve, "BATCH_ROWS", len(SQUARE) + 1)
    monkeypatch.setattr(solve, "FEWEST_IN_A_BATCH", 1)

    def start(words, content=GROUPS):
        if "cover" in words:
            pytest.importorskip("highspy")
        return run(*words.split(), save(content), "--group-by", "g")

    return start


@pytest.mark.parametrize("kind", RUNS)
def test_ctrl_c_keeps_the_solved_groups_and_names_the_others(start, at_call, kind):
    words, owner, name = RUNS[kind]
    whole = start(f"{words} --json").json["groups"]
    calls = at_call(owner, name, 3)
    result = start(f"{words} --json --costs c.csv --geojson g.json")
    answer = json.loads(result.out)
    assert (result.status, len(calls)) == (130, 3)
    assert (answer["groups"], answer["unsolved"]) == (whole[:2], ["c", "d"])
    assert 'lack 2 groups: "c", "d"' in result.err
    assert {row["group"] for row in csv.DictReader(Path("c.csv").read_text().splitlines())} == {
        *"ab"
    }


def test_groups_of_many_facilities_are_kept_one_by_one(start, at_call):
    at_call(Plane, "solve", 3)
    result = start("solve --facilities 20 --json")
    assert (result.status, json.loads(result.out)["unsolved"]) == (130, ["c", "d"])


def test_the_summary_says_what_was_read_and_what_is_missing(start, at_call):
    at_call(Plane, "solve_groups", 4)
    out = start("solve").out
    assert "20 points in 4 groups" in out
    assert 'NOT solved  1 group: "d"' in out


@pytest.mark.parametrize("kind", RUNS)
def test_ctrl_c_before_any_answer_leaves_the_old_file(start, save, at_call, kind):
    words, owner, name = RUNS[kind]
    at_call(owner, name, 1)
    assert start(f"{words} -o {save('old', 'a.txt')}").status == 130
    assert Path("a.txt").read_text() == "old"


@pytest.mark.parametrize("words", ["solve", "cover --sites 2"])
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (outlier_warnings, "_far"),
        (outlier_warnings, "_rest"),
        (outputs, "write_all"),
        (os, "fsync"),
    ],
)
def test_ctrl_c_after_the_solving_loses_nothing(start, at_call, words, owner, name):
    whole = start(f"{words} --json", STRAY).json
    at_call(owner, name, 1)
    result = start(f"{words} --json -o a.json", STRAY)
    assert (result.status, json.loads(Path("a.json").read_text())) == (130, whole)
    assert "line 22 decides" in result.err


@pytest.mark.parametrize(("pause", "is_written"), [(0, True), (2, False)])
def test_only_a_deliberate_second_ctrl_c_gives_up(start, at_call, clock, pause, is_written):
    at_call(Plane, "solve_groups", 3)
    at_call(os, "fsync", 1, lambda: (clock.add(pause), signal.raise_signal(signal.SIGINT)))
    assert start("solve -o a.txt").status == 130
    assert sorted(os.listdir()) == ["a.txt"] * is_written + ["points.csv"]


def test_ctrl_c_that_a_loading_module_disguises(start, at_call):
    def load():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    at_call(outputs.Outputs, "check", 1, load)
    result = start("solve")
    assert (result.status, result.err.strip()) == (130, "minimaxloc: error: interrupted.")


def test_ctrl_c_between_the_steps_of_a_curve(start, at_call):
    at_call(search, "domain_of", 2)  # The step with one site needs none.
    result = start("cover --sites 4 --curve --json")
    (group,) = json.loads(result.out)["groups"]
    assert (result.status, [step["p"] for step in group["curve"]]) == (130, [1, 2, 4])
    assert "the curve has 3 of its 4 steps" in result.err


def test_unused_time_goes_to_later_groups_and_then_back(clock):
    needs, turns = [40, 5, 5, 5], []

    def solve(group, share):
        turns.append((group, share.seconds))
        clock.add(min(needs[group], share.seconds))
        return needs[group] > turns[-1][1]

    take_turns(range(4), Budget.of(signals.Signals(), 100).with_overtime(), solve)
    assert turns == [(0, 25), (1, 25), (2, 35), (3, 65), (0, 60)]


@pytest.mark.parametrize(
    ("words", "owner", "name", "count"),
    [
        ("solve --method exchange", Plane, "solve", 4),
        ("cover --sites 2", search, "Monitor", 4),
        ("cover --sites 3 --curve --outliers 1", search, "Monitor", 12),
    ],
)
def test_searches_that_use_all_their_time_share_one_limit(
    start, clock, monkeypatch, words, owner, name, count
):
    real, deadlines = getattr(owner, name), []

    def slow(*given):
        clock.now = next(each.deadline for each in given if hasattr(each, "deadline"))
        deadlines.append(clock.now)
        return real(*given)

    monkeypatch.setattr(owner, name, slow)
    result = start(f"{words} --time-limit {count}", STRAY)
    assert deadlines == pytest.approx(range(1, count + 1))
    assert "Without" not in result.err


@pytest.mark.parametrize("kind", RUNS)
def test_groups_that_are_left_long_after_the_deadline_stay_unsolved(start, at_call, clock, kind):
    words, owner, name = RUNS[kind]
    at_call(owner, name, 2, lambda: clock.add(6 + schedule.OVERTIME_SECONDS))
    result = start(f"{words} --json --time-limit 5")
    assert (result.status, json.loads(result.out)["unsolved"][-1]) == (3, "d")


SIGNALLED = """
import os, signal, subprocess, sys
from minimaxloc._cli import main
number, (owner, name) = int(sys.argv[1]), sys.argv[2].split(".", 1)
owner, name = (os, name) if owner == "os" else (subprocess.Popen, name)
signal.signal(number, signal.SIG_DFL)
def stop(first, *given, **named):
    print(getattr(first, "pid", ""), flush=True)
    signal.raise_signal(number)
setattr(owner, name, stop)
sys.exit(main(sys.argv[3:]))
"""


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("place", ["os.fsync", "Popen.communicate"])
def test_a_terminated_run_leaves_nothing(save, tmp_path, name, place):
    content, number = GROUPS, getattr(signal, name)
    if place != "os.fsync":  # A child process decodes the lines.
        pytest.importorskip("shapely")
        content = 'wkt\n"LINESTRING (0 0, 6 8)"\n'
    words = [str(number.value), place, "solve", save(content), "--costs", save("old", "c.csv")]
    done = subprocess.run(
        [sys.executable, "-c", SIGNALLED, *words],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
    )
    assert (done.returncode, sorted(os.listdir())) == (-number, ["c.csv", "points.csv"])
    assert Path("c.csv").read_text() == "old"
    if place != "os.fsync":
        with pytest.raises(ProcessLookupError):
            os.kill(int(done.stdout), 0)
