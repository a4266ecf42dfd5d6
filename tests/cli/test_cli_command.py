"""Whole runs: flags reach the solver, and outputs and exit statuses say what happened."""

import csv
import errno
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc._spaces.plane import Plane

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
AMBULANCE = EXAMPLES / "air_ambulance.csv"
TRIANGLE = "name,x,y,note\nA,0,0,\nB,6,8,\n\nC,3,3,\n"
RECTANGLE = "x,y,weight_1,weight_2\n0,0,1,2\n2,0,3,1\n2,1,1,1\n0,1,1,4\n"
PROGRAM = [sys.executable, "-m", "minimaxloc"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and pipes")


@pytest.fixture(autouse=True)
def importable_from_anywhere(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(ml.__file__).resolve().parents[1]))


def read_costs(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_summary(solve):
    result = solve(TRIANGLE)
    assert (result.status, result.err) == (0, "")
    lines = result.out.splitlines()
    assert lines[:6] == [
        "Read        3 points from points.csv",
        "Columns     x, y, name",
        "Ignored     note",
        "",
        "Site        x = 3, y = 4",
        "Worst cost  5",
    ]
    assert re.fullmatch(r"Proven gap  \S+ \(optimal\)", lines[6])
    assert lines[7:9] == ["Decided by  A (line 2)  cost 5", "            B (line 3)  cost 5"]
    assert lines[-1].endswith(f"{ml.simd_path()} scan")


def test_summary_keeps_the_digits_that_matter_far_from_the_origin(solve):
    out = solve("x,y,setup\n1000000000,0,1e9\n1000000000.5,0,1e9\n").out
    assert "x = 1000000000.25," in out
    assert "Worst cost  1000000000.25" in out


def test_names_cannot_send_codes_to_the_terminal(solve):
    out = solve('name,x,y\n"\x1b[2JA\nB",0,0\n').out
    assert " [2JA B (line 2)" in out


def test_json_is_the_librarys_answer(solve):
    table = np.loadtxt(AMBULANCE, delimiter=",", skiprows=1, usecols=range(1, 6), encoding="utf-8")
    expected = ml.solve(table[:, :2], table[:, 2], table[:, 3], radii=table[:, 4])
    result = solve(AMBULANCE, "--json", "--threads", "1")
    assert result.json == expected.to_dict()
    assert "x, y, weight, setup, radius, name" in result.err


def test_the_example_needs_nothing_but_numpy():
    script = f"""
import runpy, sys
for name in "pandas pyarrow pyproj matplotlib openpyxl scipy shapely dask".split():
    sys.modules[name] = None
sys.argv[1:] = ["solve", {str(AMBULANCE)!r}]
runpy.run_module("minimaxloc", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"(optimal)" in done.stdout


def test_standard_input_on_a_terminal_that_lacks_the_letters():
    done = subprocess.run(
        [*PROGRAM, "solve", "-"],
        input="name\tx\ty\nBodø\t1\t2\n".encode("utf-16"),
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        timeout=60,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"Bod? (line 2)" in done.stdout


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, "solve", str(AMBULANCE)]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_several_facilities_and_fixed_sites(solve):
    table = np.loadtxt(io.StringIO(RECTANGLE), delimiter=",", skiprows=1)
    points, weights = table[:, :2], table[:, 2:]
    assert solve(RECTANGLE, "--json").json == ml.solve(points, weights).to_dict()
    fixed = ml.solve(points, weights, fixed={1: (-1, 0.5)})
    assert solve(RECTANGLE, "--json", "--fixed", "2=-1,0.5").json == fixed.to_dict()
    assert solve(TRIANGLE, "--json", "--facilities", "3").json["value"] == pytest.approx(15)


def test_all_facilities_fixed_prices_existing_sites(solve):
    result = solve(TRIANGLE, "--fixed", "1=0,0", "--costs", "costs.csv")
    assert "Worst cost  10\n" in result.out.replace("\r", "")
    assert [float(row["cost"]) for row in read_costs("costs.csv")][:2] == [0, 10]


def test_solver_flags_are_passed_on(solve, monkeypatch):
    calls, real = [], Plane.solve

    def spy(space, demand, placement, controls, method):
        calls.append({"method": method, "time_limit": controls.deadline, **controls._asdict()})
        return real(space, demand, placement, controls, method)

    monkeypatch.setattr(Plane, "solve", spy)
    monkeypatch.setattr("time.monotonic", lambda: 0.0)  # So that the deadline is the limit.
    flags = "--method exchange --tol 1e-6 --max-iter 7 --time-limit 2.5 --threads 3"
    assert solve(TRIANGLE, *flags.split()).status == 0
    expected = {"method": "exchange", "tol": 1e-6, "max_iter": 7, "time_limit": 2.5, "threads": 3}
    assert calls[0].items() >= expected.items()


@pytest.mark.parametrize("method", ["exchange", "univariate"])
def test_the_papers_methods_solve_one_facility(solve, method):
    answer = solve(AMBULANCE, "--json", "--method", method).json
    assert answer["method"] == method
    assert answer["value"] == pytest.approx(solve(AMBULANCE, "--json").json["value"], rel=1e-12)


def test_an_unproven_answer_is_given_and_flagged(solve):
    optimum = solve(RECTANGLE, "--json", "--method", "exchange").json["value"]
    result = solve(RECTANGLE, "--json", "--method", "univariate")
    answer = json.loads(result.out)
    assert (result.status, answer["status"]) == (3, "stalled")
    assert answer["lower_bound"] <= optimum < answer["value"]
    assert re.search(r"warning: .*; --method auto finds the optimum", result.err)
    assert "NOT proven optimal: stalled" in solve(RECTANGLE, "--method", "univariate").out


def test_a_limit_is_not_optimal(solve):
    result = solve(AMBULANCE, "--method", "exchange", "--max-iter", "1")
    assert result.status == 3
    assert "NOT proven optimal: limit" in result.out


def test_groups_in_every_output(solve):
    content = "zone,x,y\nb,0,0\na,0,0\nb,4,0\na,0,2\nb,1,0\n"
    flags = "--group-by zone --json --costs costs.csv --geojson map.geojson"
    groups = solve(content, *flags.split()).json["groups"]
    assert [(group["group"], group["value"]) for group in groups] == [("a", 1), ("b", 2)]
    assert ml.Solution.from_dict(groups[1]).location.tolist() == [2, 0]
    costs = [
        (row["group"], float(row["slack"]), row["deciding"]) for row in read_costs("costs.csv")
    ]
    assert costs == [("b", 0, "1"), ("a", 0, "1"), ("b", 0, "1"), ("a", 0, "1"), ("b", 1, "0")]
    features = [f["properties"] for f in json.loads(Path("map.geojson").read_text())["features"]]
    assert [f["line"] for f in features if f["role"] == "deciding"] == [3, 5, 2, 4]


def test_names_follow_their_points_past_skipped_rows(solve):
    result = solve(
        "name,x,y\nBad,?,0\nC,1,0\nA,0,0\nB,4,0\n", "--skip-bad-rows", "--costs", "c.csv"
    )
    assert re.findall(r"(\w) \(line (\d)\)", result.out) == [("A", "4"), ("B", "5")]
    assert "left out 1 bad row (line 2)" in result.err
    assert [(row["line"], row["name"]) for row in read_costs("c.csv")] == list(
        zip("345", "CAB", strict=True)
    )


def test_costs_keep_formulas_as_text(solve):
    names = ["=1+1", "+x", "-y", "@z", "Bodø, N", 'The ""Pub""\nby the sea', "a;=1"]
    content = "name,x,y\n" + "".join(f'"{name}",{-x},0\n' for x, name in enumerate(names))
    assert solve(content, "--costs", "costs.csv").status == 0
    rows = read_costs("costs.csv")
    assert [row["name"] for row in rows[:5]] == ["'=1+1", "'+x", "'-y", "'@z", "Bodø, N"]
    assert rows[5]["name"] == 'The "Pub"\nby the sea'
    assert b',"a;=1",' in Path("costs.csv").read_bytes()
    assert [(row["x"], row["cost"], row["slack"]) for row in rows][1] == ("-1.0", "2.0", "1.0")
    assert Path("costs.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_an_export_takes_standard_output_from_the_summary(solve):
    result = solve(TRIANGLE, "--costs", "-")
    assert result.out.splitlines()[0] == "line,name,x,y,cost,slack,deciding"
    assert len(result.out.splitlines()) == 4
    assert "Columns" in result.err


def test_a_failed_write_leaves_every_old_file_whole(solve, save, monkeypatch):
    def fill_the_disk(file, *rest):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("minimaxloc._cli.outputs.write_costs", fill_the_disk)
    outputs = [save("old", "map.geojson"), save("old", "costs.csv")]
    result = solve(TRIANGLE, "--geojson", outputs[0], "--costs", outputs[1])
    assert (result.status, result.out) == (1, "")
    assert "cannot write costs.csv: No space left" in result.err
    assert [Path(name).read_text() for name in outputs] == ["old", "old"]
    assert sorted(os.listdir()) == ["costs.csv", "map.geojson", "points.csv"]


@pytest.mark.parametrize("flag", ["--output", "--costs", "--geojson"])
def test_bad_input_leaves_an_old_output_whole(solve, save, flag):
    assert solve("x,y\n1,2\n3,?\n", flag, save("old", "result")).status == 2
    assert Path("result").read_text() == "old"
    assert sorted(os.listdir()) == ["points.csv", "result"]


def test_ctrl_c_leaves_no_draft(solve, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("minimaxloc._cli.outputs.write_costs", interrupt)
    assert solve(TRIANGLE, "--costs", "costs.csv").status == 130
    assert os.listdir() == ["points.csv"]


@posix_only
def test_replacing_a_file_keeps_its_links_and_permissions(solve, save):
    private = Path(save("old", "private.json"))
    private.chmod(0o600)
    Path("link.json").symlink_to(private)
    assert solve(TRIANGLE, "--json", "-o", "link.json").out == ""
    assert json.loads(private.read_text())["value"] == 5
    assert Path("link.json").is_symlink()
    assert private.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--costs ./points.csv", 2, "--costs and the input are both"),
        ("--costs a --geojson a", 2, "are both a"),
        ("--json --costs -", 2, "both standard output"),
        ("--costs missing/a.csv", 1, "its folder does not exist"),
        ("--costs .", 1, "it is a folder"),
        ("--plot map.txt", 2, "must end in .png"),
        ("--coords x --geojson a", 2, "two or three coordinates"),
        ("--facilities 3", 2, "there are 2 weight columns"),
        ("--facilities 0", 2, "not a whole number from 1"),
        ("--fixed 1,2", 2, "lacks the facility's number"),
        ("--fixed 0=1,2", 2, "not a whole number from 1"),
        ("--fixed 3=1,2", 2, "the last is 2"),
        ("--fixed 1=1,5,2,5", 2, "4 coordinates"),
        ("--fixed 1=nan,2", 2, "not a number"),
        ("--fixed 1=1,2 --fixed 1=3,4", 2, "twice"),
        ("--lat y --lon x --fixed 1=100,0", 2, "latitude past 90"),
        ("--lat y --lon x --fixed 1=0,400", 2, "longitude past 360"),
        ("--lat y --lon x --method exchange", 2, "not on latitude"),
        ("--tol -1", 2, "not above zero"),
        ("--method best", 2, "invalid choice"),
        ("--encoding base64", 2, "not a known encoding"),
        ("--delimiter ab", 2, "not a mark"),
        ("--decimal dot", 2, "neither point nor comma"),
        ("--js", 2, "unrecognized"),
    ],
)
def test_bad_flags(solve, flags, status, message):
    result = solve(RECTANGLE, *flags.split())
    assert (result.status, result.out) == (status, "")
    assert message in result.err
    assert Path("points.csv").read_text() == RECTANGLE


def test_a_missing_file(run, tmp_path):
    result = run("solve", str(tmp_path / "absent.csv"))
    assert result.status == 2
    assert "absent.csv: cannot read it" in result.err


@pytest.mark.parametrize(
    ("content", "flags", "module", "extra"),
    [
        ("lat,lon\n1,2\n", [], "pyproj", "geo"),
        (TRIANGLE, ["--plot", "a.png"], "matplotlib.figure", "plot"),
        (b"PK\x03\x04", [], "openpyxl", "xlsx"),
        (b"PAR1\x00", [], "pyarrow", "parquet"),
    ],
    ids=["geo", "plot", "xlsx", "parquet"],
)
def test_a_missing_extra_is_named(solve, monkeypatch, content, flags, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    result = solve(content, *flags)
    assert result.status == 1
    assert f'pip install "minimaxloc[{extra}]"' in result.err


def test_version_and_help(run):
    assert run("--version").out.strip() == f"minimaxloc {ml.__version__}"
    assert "exit status" in run("solve", "--help").out
    assert run().status == 2
