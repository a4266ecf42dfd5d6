"""Record what the installed release promises: python tests/released/record.py

It writes a folder named after the version. Run it under the oldest supported NumPy, with the geo
and network extras: that NumPy cannot open the pickles of the newest.
"""

import dataclasses
import json
import pickle
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from public_interface import describe

import minimaxloc as ml


def planar_problems():
    rng = np.random.default_rng(1991)

    def draw(*shape, low=0.0, high=100.0):
        return rng.uniform(low, high, shape).round(2).tolist()

    def speeds(*shape):
        return draw(*shape, low=0.5, high=3)

    utm = (np.array(draw(12, 2, high=9000)) + np.array([500_000, 5_900_000])).tolist()
    hard = {"points": draw(30, 2), "weights": speeds(30, 2), "setup": draw(30)}
    one = {"points": draw(30, 2), "weights": speeds(30), "setup": draw(30, high=9)}
    return {
        "circle": ({"points": draw(12, 2)}, {}),
        "one point": ({"points": [[3.0, 4.0]]}, {}),
        "a line": ({"points": draw(8), "weights": speeds(8)}, {}),
        "a ball in 7 dimensions": ({"points": draw(12, 7)}, {}),
        "discs in UTM metres": ({"points": utm, "weights": speeds(12), "radii": draw(12)}, {}),
        "on a vertex": ({"points": draw(4, 2), "setup": [900, 0, 0, 0]}, {}),
        "negative set-ups": ({"points": draw(8, 2), "setup": draw(8, low=-500, high=-480)}, {}),
        "a weightless row": ({"points": draw(5, 2), "weights": [0, *speeds(4)]}, {}),
        "two facilities": (hard, {}),
        "three facilities in UTM metres": ({"points": utm, "weights": speeds(12, 3)}, {}),
        "one fixed": (hard | {"fixed": {1: [20, 30]}}, {}),
        "all fixed": (one | {"fixed": {0: [20, 30]}}, {}),
        "a loose tol": (hard, {"tol": 1e-4}),
        "exchange": (one, {"method": "exchange"}),
        "univariate": (hard, {"method": "univariate"}),
        "stopped": ({"points": draw(40, 5)}, {"method": "exchange", "max_iter": 1}),
    }


def globe_problems():
    places = {"lat": [53.35, 51.9, 54.6, 53.27, 52.66], "lon": [-6.26, -8.47, -5.93, -9.05, -8.63]}
    weights = [[1, 2], [3, 1], [1, 1], [1, 4], [2, 2]]
    return {
        "globe": (places, {}),
        "globe, one fixed": (places | {"weights": weights, "fixed": {1: [53.0, -7.0]}}, {}),
        "globe, stopped": (places | {"weights": weights}, {"time_limit": 1e-9}),
    }


def from_the_command_line():
    """Yield a name, a problem and what --json printed for it."""
    rows = [[0, 0, 1], [6, 8, 2], [3, 9, 1], [10, 1, 3], [12, 7, 1], [20, 3, 2]]
    points, weights = [row[:2] for row in rows], [row[2] for row in rows]

    def run(header, *flags):
        lines = [f"{x},{y},{weight},{'ab'[i // 3]}" for i, (x, y, weight) in enumerate(rows)]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "points.csv")
            path.write_text("\n".join([f"{header},weight,zone", *lines]))
            command = [sys.executable, "-m", "minimaxloc", "solve", path, "--json", *flags]
            return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    lat, lon = map(list, zip(*points, strict=True))
    yield "--json", {"points": points, "weights": weights}, run("x,y")
    yield "--json on the globe", {"lat": lat, "lon": lon, "weights": weights}, run("lat,lon")
    for i, group in enumerate(run("x,y", "--group-by", "zone")["groups"]):
        part = slice(3 * i, 3 * i + 3)
        problem = {"points": points[part], "weights": weights[part]}
        yield f"--json, group {group['group']}", problem, group


def other_results():
    from scipy import sparse  # The tests import this file where SciPy is missing.

    points = np.array([[0, 0], [6, 8], [3, 9], [10, 1], [12, 7], [20, 3]], float)
    places = {"lat": points[:, 0], "lon": 175 + points[:, 1]}
    results = {
        "batch": ml.solve_many(points.reshape(2, 3, 2)),
        "batch by name": ml.solve_many(points, groups=["Bodø", "Cork"] * 3),
        "batch by number": ml.solve_many(points, groups=[7, 7, 3, 3, 3, 7], facilities=2),
        "batch on the globe": ml.geo.solve_many(**places, groups=["Bodø", "Cork"] * 3),
        "cover": ml.p_center(points, 2, existing=[[0, 1]], outliers=1),
        "cover of a matrix": ml.p_center(points, 1, metric="precomputed"),
        "fewest sites": ml.fewest_sites(points, 9, candidates=points),
        "cover on the globe": ml.geo.p_center(**places, p=2, existing=[[0, 176]], outliers=1),
        "fewest sites on the globe": ml.geo.fewest_sites(
            **places, max_cost=900, candidates=np.column_stack([places["lat"], places["lon"]])
        ),
        "cover by the cosine": ml.p_center(points[1:], 2, candidates=points[1:], metric="cosine"),
        "farthest-first": ml.farthest_first(points, 3),
        "cover on a network": ml.network.p_center(sparse.coo_matrix(1 - np.eye(3)), 1, existing=0),
        "plan": ml.p_center(
            points, 4, candidates=points, demand=[1, 2, 3, 4, 5, 6], capacity=9, share=0.9
        ),
        "most served": ml.most_served(points, 3, 9, candidates=points, backup=1),
        "cover without points": ml.p_center(points, 2, per_point=False),
        "ball": ml.enclosing_ball(points),
        "verification": ml.verify(ml.solve(points), points),
        "failed verification": ml.verify(ml.solve(points), 2 * points),
        "classic": ml.classic.three_point([[-4, 0], [4, 0], [0, 9]], setup=[1, 1, 0]),
        **{f"status {status}": status for status in ml.Status},
    }
    stopped, limit = planar_problems()["stopped"]
    failures = {
        "error": lambda: ml.solve(points, -1),
        "drop-in error": lambda: ml.compat.compute("text"),
        "warning": lambda: ml.solve(**stopped, **limit),
    }
    for name, call in failures.items():
        with warnings.catch_warnings(action="error"):
            try:
                call()
            except (ml.InputError, ml.ConvergenceWarning) as error:
                results[name] = error
    assert failures.keys() <= results.keys()
    return results


def plain(value):
    """What a program can see of a result, in JSON's types."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    seen = {"class": type(value).__name__}
    if isinstance(value, Exception):
        bases = [base.__name__ for base in type(value).__mro__ if base.__module__ == "builtins"]
        return seen | {"message": str(value), "bases": sorted(bases)}
    if isinstance(value, ml.Status):
        return seen | {"value": value.value}
    if isinstance(value, ml.Solutions | ml.geo.GeoSolutions):
        seen["items"] = [plain(solution) for solution in value]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
    elif isinstance(value, tuple):
        names = value._fields
    else:
        return value
    return seen | {name: plain(getattr(value, name)) for name in names if name[0] != "_"}


def write_json(path, members):
    """One member a line."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in members.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", newline="\n")


def main():
    saved, results = {}, other_results()
    with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
        for solve, problems in (ml.solve, planar_problems()), (ml.geo.solve, globe_problems()):
            for name, (problem, controls) in problems.items():
                results[name] = solve(**problem, **controls)
                saved[name] = {"problem": problem, "solution": results[name].to_dict()}
    for name, problem, solution in from_the_command_line():
        saved[name] = {"problem": problem, "solution": solution}
    pickles = {name: pickle.dumps(result) for name, result in results.items()}
    if any(b"numpy._core" in data for data in pickles.values()):
        sys.exit("NumPy 1 could not open these pickles; run this under the oldest supported NumPy")

    folder = Path(__file__).with_name(ml.__version__)
    folder.mkdir()  # A record is never written again.
    for kind, members in describe().items():
        write_json(folder / f"{kind}.json", members)
    write_json(folder / "saved.json", saved)
    write_json(folder / "pickled.json", {name: plain(result) for name, result in results.items()})
    (folder / "results.pickle").write_bytes(pickle.dumps(pickles))


if __name__ == "__main__":
    main()
