"""--group-by: each group gets the answer that it would get alone, by whichever path."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import minimaxloc as ml

GROUPS = 30


def scattered(k):
    """Return a file whose groups are interleaved, its numbers, and each row's group."""
    rng = np.random.default_rng(k)
    zones = rng.permutation(np.repeat(np.arange(GROUPS), rng.integers(1, 12, GROUPS)))
    table = rng.uniform(0.1, 9, (len(zones), 4 + k))
    header = ",".join(["zone,x,y,setup,radius", *(f"weight_{j + 1}" for j in range(k))])
    lines = [
        f"z{z},{','.join(map(repr, row))}" for z, row in zip(zones, table.tolist(), strict=True)
    ]
    return "\n".join([header, *lines]), table, zones


@pytest.mark.parametrize(
    ("k", "flags", "fixed"),
    [
        (1, [], None),
        (2, [], None),
        (1, ["--max-iter", "50"], None),
        (2, ["--fixed", "2=1,1"], {1: (1, 1)}),
    ],
)
def test_every_group_is_proven_and_priced(solve, k, flags, fixed):
    content, table, zones = scattered(k)
    groups = solve(content, "--group-by", "zone", "--json", "--costs", "c.csv", *flags).json
    assert [group["group"] for group in groups["groups"]] == [f"z{z}" for z in range(GROUPS)]
    costs, slacks, deciding = np.loadtxt("c.csv", delimiter=",", skiprows=1, usecols=(4, 5, 6)).T
    for zone, saved in enumerate(groups["groups"]):
        solution, own = ml.Solution.from_dict(saved), zones == zone
        data = table[own, :2], table[own, 4:], table[own, 2]
        assert ml.verify(solution, *data, radii=table[own, 3], fixed=fixed).ok
        expected = ml.costs(solution.locations, *data, radii=table[own, 3])
        np.testing.assert_allclose(costs[own], expected, rtol=1e-14)
        np.testing.assert_allclose(slacks[own], solution.value - expected, atol=1e-12)
        assert np.flatnonzero(deciding[own]).tolist() == saved["support"]


def test_planar_groups_need_no_call_each(solve, monkeypatch):
    monkeypatch.delattr(ml, "solve")
    assert solve(scattered(1)[0], "--group-by", "zone").status == 0


def test_a_few_groups_are_told_in_full(solve):
    out = solve("zone,x,y\nb,0,0\na,5,5\nb,4,0\n", "--group-by", "zone").out.splitlines()
    assert out[3:6] == ["Group       a (1 point)", "Site        x = 5, y = 5", "Worst cost  0"]
    assert out[9:12] == ["Group       b (2 points)", "Site        x = 2, y = 0", "Worst cost  2"]
    assert out[13:15] == ["Decided by  line 2  cost 2", "            line 4  cost 2"]


def test_many_groups_get_a_line_each(solve):
    content = "zone,name,x,y\n" + "".join(f"{z},Å{z},0,1\n{z},,{2 * z},1\n" for z in range(1, 13))
    lines = solve(content, "--group-by", "zone").out.splitlines()[3:16]
    cells = [re.split(r"  +", line) for line in lines]
    assert cells[0] == ["Group", "Points", "x", "y", "Worst cost", "Gap", "Status", "Decided by"]
    for z, row in enumerate(cells[1:], start=1):
        assert row[:5] == [str(z), "2", str(z), "1", str(z)]
        assert row[6:] == ["optimal", f"Å{z}, line {2 * z + 1}"]
    assert len({line.index("optimal") for line in lines[1:]}) == 1


def test_a_group_of_bad_rows_goes_with_them(solve):
    content = "zone,x,y\na,?,0\nb,1,1\n,2,2\nc,3,3\n"
    result = solve(content, "--group-by", "zone", "--skip-bad-rows", "--json")
    found = [(group["group"], group["locations"]) for group in result.json["groups"]]
    assert found == [("b", [[1, 1]]), ("c", [[3, 3]])]
    assert "lines 2, 4" in result.err


def test_two_spellings_of_one_letter_are_one_group(solve):
    content = "zone,x,y\nCo\N{COMBINING ACUTE ACCENT}bh,0,0\nCóbh,2,0\n"
    (group,) = solve(content, "--group-by", "zone", "--json").json["groups"]
    assert (group["group"], group["value"]) == ("Cóbh", 1)


def test_an_error_of_the_solver_names_its_group(solve):
    content = "zone,x,y,weight\na,0,0,1\nb,-1e300,0,1e300\nb,1e300,0,1e300\n"
    result = solve(content, "--group-by", "zone")
    assert result.status == 2
    assert 'error: group "b": ' in result.err


def test_one_unproven_group_decides_the_exit_status(solve):
    hard = "hard,0,0,1,2\nhard,2,0,3,1\nhard,2,1,1,1\nhard,0,1,1,4\n"
    content = "zone,x,y,weight_1,weight_2\neasy,0,0,1,1\n" + hard
    flags = "--group-by zone --method univariate --geojson map.geojson"
    result = solve(content, *flags.split())
    assert result.status == 3
    assert re.findall(r'warning: group "(\w+)"', result.err) == ["hard"]
    assert result.out.count("NOT proven optimal: stalled") == 1
    features = [f["properties"] for f in json.loads(Path("map.geojson").read_text())["features"]]
    assert [f["status"] for f in features if f.get("facility") == 1] == ["optimal", "stalled"]
