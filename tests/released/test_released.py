"""Programs written for a release keep working, and what it saved keeps opening.

Each folder here was written by `record.py`, under the release that it is named after.
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from public_interface import breaks, describe
from record import plain

import minimaxloc as ml

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


def load(release, kind):
    return json.loads((release / f"{kind}.json").read_text("utf-8"))


def each(kind, wanted=lambda case: True):
    return pytest.mark.parametrize(
        ("release", "name", "case"),
        [
            pytest.param(release, name, case, id=f"{release.name}: {name}")
            for release in RELEASES
            for name, case in load(release, kind).items()
            if wanted(case)
        ],
    )


def arguments(problem):
    """JSON made strings of the numbers of the fixed facilities."""
    fixed = {int(j): site for j, site in problem.get("fixed", {}).items()}
    return problem | {"fixed": fixed or None}


def within(new, old):
    """`new` without the members that were added since `old`."""
    if isinstance(old, dict):
        return {key: within(new[key], value) for key, value in old.items()}
    if isinstance(old, list):
        return [within(*pair) for pair in zip(new, old, strict=True)]
    return new


def test_the_first_release_is_on_record():
    assert "0.1.0" in [release.name for release in RELEASES]


@pytest.mark.parametrize("kind", ["names", "flags"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_interface_is_kept(release, kind):
    assert list(breaks(load(release, kind), describe()[kind])) == []


@pytest.mark.parametrize(
    ("positional", "keywords", "harmless"),
    [
        ("a b=1 new=0", "c=2 other=0", True),
        ("a b=1 c=2", "", True),
        ("a=None b=1", "c=2", True),
        ("a b", "c=2", False),
        ("a new=0 b=1", "c=2", False),
        ("a", "b=1 c=2", False),
        ("a b=0", "c=2", False),
        ("/a b=1", "c=2", False),
        ("a b=1", "", False),
        ("a b=1", "c=2 new", False),
    ],
)
def test_a_changed_signature_is_noticed(positional, keywords, harmless):
    old = {"positional": ["a", "b=1"], "keywords": ["c=2"]}
    new = {"positional": positional.split(), "keywords": keywords.split()}
    assert (list(breaks(old, new)) == []) == harmless


def test_a_loss_is_noticed():
    old = {"f": {}, "C": {"attributes": ["a", "b"], "unpacks to": "a, b"}}
    new = {"g": {}, "C": {"attributes": ["a", "c"], "unpacks to": "a, b, c"}}
    assert len(list(breaks(old, new))) == 3


@each("saved")
def test_json_opens_with_every_field(release, name, case):
    saved = case["solution"]
    solution = (ml.geo.GeoSolution if "lat" in saved else ml.Solution).from_dict(saved)
    fields = {key: value for key, value in saved.items() if key not in ("format", "group")}
    assert within(solution.to_dict(), fields) == fields


@each("saved", lambda case: "points" in case["problem"])
def test_saved_proofs_get_the_same_verdict(release, name, case):
    solution = ml.Solution.from_dict(case["solution"])
    # The caller repeats a tol that was given to solve, as it does the other arguments.
    given = arguments(case["problem"]) | {"tol": solution.tol if solution.tol > 1e-6 else None}
    assert ml.verify(solution, **given).ok == case["solution"]["success"]


@each("saved", lambda case: case["solution"]["success"])
def test_the_same_call_gives_the_same_optimum(release, name, case):
    saved, solve = case["solution"], ml.solve
    if "lat" in saved:
        pytest.importorskip("pyproj")
        solve = ml.geo.solve
    solution = solve(**arguments(case["problem"]))
    assert solution.success
    assert solution.value == pytest.approx(saved["value"], rel=max(saved["tol"], 1e-9))


@each("pickled")
def test_pickles_open_with_every_field(release, name, case):
    result = pickle.loads(pickle.loads((release / "results.pickle").read_bytes())[name])
    assert within(plain(result), case) == case
    assert repr(result)
    if isinstance(result, ml.Solution | ml.geo.GeoSolution):
        saved = load(release, "saved")[name]["solution"]
        assert (result.success, result.gap) == (saved["success"], saved["gap"])
        assert isinstance(result.support, np.ndarray)
        assert not result.support.flags.writeable


@pytest.mark.parametrize(
    "place",
    [
        "_solve.solve",
        "_solve.costs",
        "_solve.enclosing_ball",
        "_many.solve_many",
        "_verify.verify",
        "_simd.simd_path",
    ],
)
def test_pickled_functions_open(place, run_python):
    """A saved pipeline may hold one. 0.1.0 pickled each under the name of a private module."""
    module, name = place.split(".")
    saved = f"cminimaxloc.{module}\n{name}\n.".encode()
    code = f"""
        import pickle
        function = pickle.loads({saved!r})
        import minimaxloc
        print(function is minimaxloc.{name}, b"minimaxloc._" in pickle.dumps(function))
    """
    assert run_python(code) == "True False"


def test_a_pickled_method_opens():
    """As `pool.map(Solution.to_dict, ...)` wrote it in 0.1.0."""
    saved = b"\x80\x04cminimaxloc._solution\nSolution.to_dict\n."
    assert pickle.loads(saved) is ml.Solution.to_dict
