"""A run replaces all of its outputs or none, even if another program holds one, as Excel does."""

import errno
import os
import sys
from pathlib import Path

import pytest

from minimaxloc._cli import solve as command
from minimaxloc._io.write.replacement import Replacement

POINTS = "x,y\n0,0\n6,8\n"
OUTPUTS = {"--geojson": "map.geojson", "--costs": "costs.csv", "--output": "summary.txt"}
NAMES = list(OUTPUTS.values())
FLAGS = [word for pair in OUTPUTS.items() for word in pair]
CURE = "another program is using it. Close it there, or choose another name."


def folder():
    return {name: Path(name).read_bytes() for name in os.listdir()}


def no_links(*paths):
    raise OSError(errno.EPERM, "Operation not permitted")


@pytest.fixture(params=["links", "no links"])
def old(request, save, monkeypatch):
    """The folder before the run, on a file system with or without hard links."""
    if request.param == "no links":
        monkeypatch.setattr(os, "link", no_links)
    save(POINTS)
    for name in NAMES:
        save(f"old {name}", name)
    return folder()


@pytest.fixture
def hold(request, monkeypatch):
    """Keep a file open. Windows then refuses to move it; elsewhere, imitate that."""
    held = set()

    def refusing(move):
        def refuse(source, target):
            # Between two links to one file, which Windows never has here, nothing moves.
            linked = source != target and target.exists() and source.samefile(target)
            if held & {source.name, target.name} and not linked:
                error = PermissionError(errno.EACCES, "Permission denied")
                error.winerror = 32
                raise error
            move(source, target)

        return refuse

    if sys.platform == "win32":
        return lambda name: request.addfinalizer(Path(name).open("rb").close)
    monkeypatch.setattr(os, "rename", refusing(os.rename))
    monkeypatch.setattr(os, "replace", refusing(os.replace))
    return held.add


def before(monkeypatch, owner, name, action):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (action(*given), real(*given))[1])


def test_a_good_run_replaces_them_all_and_leaves_nothing_else(solve, old):
    assert solve(POINTS, *FLAGS).status == 0
    new = folder()
    assert new.keys() == old.keys()
    assert {name for name in new if new[name] != old[name]} == set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_a_held_file_is_found_before_any_work(solve, old, hold, monkeypatch, name):
    monkeypatch.setattr(command, "read_dataset", lambda *given: pytest.fail("the input was read"))
    hold(name)
    result = solve(POINTS, *FLAGS)
    assert (result.status, result.out) == (1, "")
    assert result.err == f"minimaxloc: error: cannot write {name}: {CURE}\n"
    assert folder() == old


@pytest.mark.parametrize("name", NAMES)
def test_a_file_opened_during_the_run_undoes_the_others(solve, old, hold, monkeypatch, name):
    before(monkeypatch, command, "solve_all", lambda *given: hold(name))
    result = solve(POINTS, *FLAGS)
    assert result.status == 1
    assert result.err.endswith(f"cannot write {name}: {CURE}\n")
    assert folder() == old


def test_a_failed_run_leaves_no_new_file(solve, old, hold, monkeypatch):
    before(monkeypatch, command, "solve_all", lambda *given: hold("costs.csv"))
    assert solve(POINTS, "--geojson", "new.geojson", "--costs", "costs.csv").status == 1
    assert folder() == old


@pytest.mark.parametrize("done", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("name", NAMES)
def test_ctrl_c_around_any_move(solve, old, monkeypatch, name, done):
    real = os.replace

    def replace(source, target):
        if (Path(source).suffix, Path(target).name) != (".tmp", name):
            return real(source, target)
        if done:
            real(source, target)
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", replace)
    assert solve(POINTS, *FLAGS).status == 130
    assert folder() == old


def test_a_failure_on_standard_output_undoes_the_files(solve, old, monkeypatch):
    def fill_the_disk(*given):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("minimaxloc._cli.outputs.write_json", fill_the_disk)
    result = solve(POINTS, "--json", "--costs", "costs.csv")
    assert result.status == 1
    assert "cannot write standard output: No space left" in result.err
    assert folder() == old


def test_an_old_file_that_cannot_go_back_is_kept_and_named(solve, old, hold, monkeypatch):
    def open_both(replacement):
        if replacement.target.name == "summary.txt":
            hold("map.geojson")
            hold("summary.txt")

    before(monkeypatch, Replacement, "swap", open_both)
    result = solve(POINTS, *FLAGS)
    new = folder()
    (kept,) = new.keys() - old.keys()
    assert result.status == 1
    assert f"old map.geojson could not be put back, and is now {Path(kept).resolve()}" in result.err
    assert new[kept] == old["map.geojson"]
    assert (new["costs.csv"], new["summary.txt"]) == (old["costs.csv"], old["summary.txt"])


@pytest.mark.skipif(os.name != "posix", reason="Windows moves the old file aside first")
def test_a_reader_never_finds_a_file_absent(solve, save, monkeypatch):
    found = []
    before(monkeypatch, os, "replace", lambda source, target: found.append(target.exists()))
    assert solve(POINTS, "--costs", save("old", "costs.csv")).status == 0
    assert found == [True]
