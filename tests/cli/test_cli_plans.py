"""The flags for people and rules, and `minimaxloc verify`."""

import json
from pathlib import Path

import pytest

import minimaxloc as ml

pytest.importorskip("highspy")

X, PEOPLE, SITES = [0, 1, 2, 10, 11, 20], [5, 5, 5, 1, 1, 3], [1, 10, 20, 5]
BEDS, PRICES = [10, 10, 4, 8], [1, 9, 1, 1.5]
ROWS = list(enumerate(zip(X, PEOPLE, strict=True)))
FILES = {
    "points.csv": ["name,x,y,population", *(f"P{i},{x},0,{n}" for i, (x, n) in ROWS)],
    "sites.csv": ["name;x;y;beds;price"]
    + [
        f"S{x};{x};0;{b};{c}".replace(".", ",") for x, b, c in zip(SITES, BEDS, PRICES, strict=True)
    ],
    "wide.csv": ["name,population," + ",".join(f"S{x}" for x in SITES[::-1])]
    + [f"P{i},{n}," + ",".join(str(abs(x - s)) for s in SITES[::-1]) for i, (x, n) in ROWS],
    "long.csv": ["origin,destination,minutes,population"]
    + [f"P{i},S{s},{abs(x - s)},{n}" for s in SITES for i, (x, n) in ROWS],
    "roads.csv": ["from,to,minutes", *(f"N{x},N{x + 1},1" for x in range(20))],
    "nodes.csv": ["node,population", *(f"N{x},{n}" for _, (x, n) in ROWS)],
    "depots.csv": ["node,beds,price"]
    + [f"N{x},{b},{c}" for x, b, c in zip(SITES, BEDS, PRICES, strict=True)],
}
INPUTS = {
    "plane": "points.csv --candidates sites.csv",
    "wide": "wide.csv --matrix --candidates sites.csv",
    "long": "long.csv --matrix --candidates sites.csv",
    "roads": "nodes.csv --roads roads.csv --edges two-way --candidates depots.csv",
}
QUESTIONS = {
    "--sites 2": (ml.p_center, {"p": 2}),
    "--sites 2 --share 90%": (ml.p_center, {"p": 2, "share": 0.9}),
    "--sites 3 --backup 1": (ml.p_center, {"p": 3, "backup": 1}),
    "--sites 3 --capacity beds": (ml.p_center, {"p": 3, "capacity": BEDS}),
    "--max-cost 9 --capacity 8": (ml.fewest_sites, {"max_cost": 9, "capacity": 8}),
    "--sites 9 --limit price=3.5": (ml.p_center, {"p": 9, "limits": (PRICES, 3.5)}),
    "--sites 2 --max-cost 1": (ml.most_served, {"p": 2, "max_cost": 1}),
}


@pytest.fixture
def command(run, save):
    for name, lines in FILES.items():
        save("\n".join(lines) + "\n", name)
    return lambda text: run(*text.split())


def forge(**changes):
    Path("r.json").write_text(json.dumps(json.loads(Path("r.json").read_text()) | changes))


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("data", INPUTS)
def test_the_plan_is_that_of_python_and_can_be_checked(command, data, question):
    if data == "roads":
        pytest.importorskip("scipy")
    ask, given = QUESTIONS[question]
    cover = ask(X, candidates=[[x] for x in SITES], demand=PEOPLE, **given)
    flags = f"{INPUTS[data]} --demand population {question}"
    assert command(f"cover {flags} --json -o r.json").status == 0
    saved = json.loads(Path("r.json").read_text())
    for name in "p", "value", "served", "mean_cost", "status":
        assert saved[name] == getattr(cover, name)
    checked = command(f"verify r.json {flags}")
    assert (checked.status, checked.out.splitlines()[-1]) == (
        0,
        "Verdict     true, and proven optimal",
    )


def test_every_output_shows_the_people(command):
    flags = f"cover {INPUTS['plane']} --demand population --sites 4"
    out = command(f"{flags} --geojson a.geojson --costs a.csv").out
    for line in "Mean cost   0.55", "Served      20 of 20 (100%)", "can be had with 3 new sites":
        assert line in out
    site = json.loads(Path("a.geojson").read_text())["features"][0]["properties"]
    assert [site[name] for name in ("load", "served", "enough_sites")] == [15, 1, 3]
    assert Path("a.csv").read_text().splitlines()[1].endswith(",5.0")
    pytest.importorskip("bokeh"), pytest.importorskip("matplotlib")
    for more in "", " --backup 1", " --max-cost -1":
        assert command(f"{flags}{more} --map a.html --plot a.svg").status == 0
        assert ("mean cost" in Path("a.html").read_text("utf-8")) == ("-1" not in more)


def test_a_plan_replaces_an_earlier_one_in_a_geopackage(command):
    pytest.importorskip("pyogrio")
    flags = f"cover {INPUTS['plane']} --demand population --gpkg a.gpkg --sites"
    assert [command(f"{flags} {p}").status for p in (4, 2)] == [0, 0]


def test_a_column_of_people_gets_a_note_and_changes_nothing(command):
    noted, plain = (command(f"cover points.csv --sites 2 {more}") for more in ("", "--ignore 4"))
    assert "give --demand population." in noted.err
    assert (noted.out, plain.err) == (plain.out, "")
    assert "Mean cost" not in plain.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sites 2 --share 90", "not a share above 0 and at most 1"),
        ("--sites 2 --backup 1", "--backup needs --candidates"),
        ("--sites 2 --capacity beds", "Add --candidates FILE"),
        (
            "--sites 2 --candidates sites.csv --capacity rooms",
            '--capacity: there is no column "rooms"',
        ),
        (
            "--sites 2 --candidates sites.csv --limit name=3",
            'line 2, column "name": "S1" is not a number',
        ),
        ("--sites 2 --limit 3", "as in price=100"),
        ("--sites 2 --demand name", '"P0" is not a number'),
        ("--sites 2 --max-cost 1 --share 0.5", "finds the largest share"),
        ("--sites 2 --share 0.5 --outliers 1", "--share and --outliers both"),
        (
            "--sites 4 --candidates sites.csv --demand 4 --capacity 4",
            "P0 (line 2) has a demand of 5",
        ),
    ],
)
def test_refusals(command, flags, message):
    result = command(f"cover points.csv {flags}")
    assert result.status == 2
    assert message in result.err


def test_a_negative_demand_is_a_bad_row(command, save):
    save("x,y,n\n0,0,1\n1,0,-2\n", "bad.csv")
    assert (
        '"-2" is negative, which a demand cannot be'
        in command("cover bad.csv --sites 1 --demand n").err
    )


def test_verify_tells_false_from_unproven(command):
    command("cover points.csv --sites 2 --json -o r.json")
    assert command("verify r.json points.csv --sites 3").status == 4
    assert command("verify r.json points.csv --setup population").status == 4
    forge(lower_bound=4.0, status="limit", success=False, gap=1)
    assert command("verify r.json points.csv").status == 3
    forge(
        locations=[[0, 0], [14, 0]],
        costs=[0, 1, 2, 4, 3, 6],
        assignment=[0, 0, 0, 1, 1, 1],
        value=6,
        lower_bound=6,
        status="optimal",
        success=True,
        gap=0,
    )
    assert command("verify r.json points.csv --no-bound").status == 0
    result = command("verify r.json points.csv")
    assert (result.status, "FALSE: 2 sites can cost less" in result.out) == (4, True)


@pytest.mark.parametrize("flags", ["", "--facilities 2 --fixed 2=3,4", "--group-by population"])
def test_verify_checks_solutions(command, flags):
    command(f"solve points.csv {flags} --json -o r.json")
    assert command(f"verify r.json points.csv {flags}").status == 0
    assert command(f"verify r.json points.csv {flags} --radius x --x x").status == 4


@pytest.mark.parametrize(
    "task", ["solve", "cover --sites 1", "cover --sites 2", "cover --max-cost 90"]
)
@pytest.mark.parametrize("flags", ["", "--crs EPSG:4326", "--crs EPSG:3857"])
def test_verify_reads_shapes_and_systems_as_the_run_did(command, save, task, flags):
    pytest.importorskip("pyproj"), pytest.importorskip("shapely")
    size, y = (1e3, 7e3) if "3857" in flags else (0.1, 500)
    corners = [(0, 0), (1, 0), (1, 1), (0, 0)]
    rings = [",".join(f"{size * (x + a)} {size * (y + b)}" for a, b in corners) for x in (0, 3, 9)]
    save("\n".join(["wkt", *(f'"POLYGON(({ring}))"' for ring in rings)]), "shapes.csv")
    name, *question = task.replace("90", "3000" if "3857" in flags else "90").split()
    command(f"{name} shapes.csv {' '.join(question)} {flags} --json -o r.json")
    result = command(f"verify r.json shapes.csv {flags}")
    assert result.status == 0, result


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("points.csv r.json", "Give the result first"),
        ("none.json points.csv", "none.json cannot be read"),
        ("r.json points.csv --outliers 1", "is from solve, which has no --outliers"),
        ("r.json points.csv --group-by name", "the result has no groups"),
    ],
)
def test_verify_refuses(command, arguments, message):
    command("solve points.csv --json -o r.json")
    result = command(f"verify {arguments}")
    assert (result.status, message in result.err) == (2, True)


@pytest.mark.parametrize("change", [{"mean_cost": 0.1}, {"p": 1}, {"site_names": ["S1", "S5"]}])
def test_verify_checks_what_is_there_for_a_reader(command, change):
    flags = f"{INPUTS['wide']} --demand population"
    command(f"cover {flags} --sites 2 --share 0.9 --json -o r.json")
    assert "seems to have had --share or --outliers" in command(f"verify r.json {flags}").out
    forge(**change)
    result = command(f"verify r.json {flags} --share 0.9")
    assert (result.status, f'its "{next(iter(change))}"' in result.out) == (4, True)


@pytest.mark.parametrize(
    ("data", "change"),
    [
        ("plane", {"served": 1.0, "demand": None}),
        ("plane", {"mean_cost": 10**400}),
        ("plane", {"site_names": ["S1", "S20", ""]}),
        ("plane", {"point_names": ["P5", "P1", "P2", "P3", "P4", "P0"]}),
        ("roads", {"cost_unit": "seconds"}),
        ("roads", {"direction": "to_site"}),
        ("roads", {"point_nodes": ["N0"] * 6, "axes": None}),
        ("roads", {"site_names": ["N3", "N4"]}),
    ],
)
def test_verify_checks_names_and_units(command, save, data, change):
    if data == "roads":
        pytest.importorskip("scipy")
        save("node,name\n" + "".join(f"N{x},S{x}\n" for x in SITES), "depots.csv")
    flags = f"{INPUTS[data]} --demand population --share 0.9"
    command(f"cover {flags} --sites 2 --json -o r.json")
    assert command(f"verify r.json {flags}").status == 0
    forge(**change)
    result = command(f"verify r.json {flags}")
    assert (result.status, f'its "{next(iter(change))}"' in result.out) == (4, True)


def test_verify_takes_the_row_numbers_of_a_frame_for_no_names(command):
    command(f"cover {INPUTS['plane']} --sites 2 --json -o r.json")
    forge(point_names=list(range(6)), site_names=[0, 2])
    assert command(f"verify r.json {INPUTS['plane']}").status == 0


@pytest.mark.parametrize(
    ("stream", "result", "status"), [("stdout", "r.json", 1), ("stdin", "-", 2)]
)
def test_verify_with_a_closed_stream(command, monkeypatch, stream, result, status):
    command("solve points.csv --json -o r.json")
    with monkeypatch.context() as patch:
        patch.setattr(f"sys.{stream}", None)
        found = command(f"verify {result} points.csv")
    assert (found.status, "it is closed" in found.err) == (status, True)
