"""`minimaxloc cover`."""

import csv
import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import minimaxloc as ml

pytest.importorskip("highspy")

TOWNS = "name,x,y\nA,0,0\nB,2,0\nC,10,0\nD,10,6\nE,40,40\n"
# With two sites, P and R give 4. Any other pair gives 6 or more.
TIMES = [[1, 6, 9], [4, 2, 8], [9, 7, 3], [np.inf, 5, 2]]
WIDE = ",P,Q,R\na,1,6,9\nb,4,2,8\nc,9,7,3\nd,inf,5,2\n"
PAIRS = "".join(
    f"{point},{site},{cost}\n"
    for point, row in zip("abcd", TIMES, strict=True)
    for site, cost in zip("PQR", row, strict=True)
    if cost < np.inf
)
NUMBERED = str.maketrans("abcdPQR", "1234789")
BARE = "1,6,9\n4,2,8\n9,7,3\nInf,5,2\n"


@pytest.fixture
def cover(run, save):
    return lambda content, flags: run("cover", save(content), *flags.split())


def table_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_summary(cover, save):
    save("name,x,y\nOld,40,41\n", "old.csv")
    result = cover(TOWNS + "F,99,99\n", "--sites 2 --existing old.csv --outliers 1")
    assert (result.status, result.err) == (0, "")
    assert result.out.splitlines()[2:10] == [
        "Existing    1 site from old.csv (x, y)",
        "",
        "Site          Name  x   y   Serves  Worst point  Cost",
        "1                   1   0   2       A (line 2)   1",
        "2                   10  3   2       C (line 4)   3",
        "3 (existing)  Old   40  41  1       E (line 6)   1",
        "",
        "Worst cost  3",
    ]
    assert "Outliers    F (line 7)" in result.out


def test_the_files(cover):
    flags = "--sites 2 --outliers 1 --candidates points.csv --costs c.csv --geojson g.json --json"
    saved = cover(TOWNS, flags).json
    points = [[0, 0], [2, 0], [10, 0], [10, 6], [40, 40]]
    assert ml.verify(ml.Cover.from_dict(saved), points, candidates=points, outliers=1).ok
    assert saved["value"] == 6
    rows = table_of(Path("c.csv").read_text())
    assert [row["site"] for row in rows] == ["1", "1", "2", "2", ""]
    assert [row["site_name"] for row in rows[1:3]] == saved["site_names"]
    assert float(rows[-1]["slack"]) == 6 - float(rows[-1]["cost"]) < 0
    features = [f["properties"] for f in json.loads(Path("g.json").read_text())["features"]]
    assert [f["role"] for f in features] == ["site", "site", "worst", "worst", "outlier"]
    assert [f["serves"] for f in features[:2]] == [2, 2]


def test_a_standard_and_its_curve(cover):
    saved = cover(TOWNS, "--max-cost 1 --curve --json").json
    assert saved["p"] == saved["least_sites"] == 4
    assert [step["value"] for step in saved["curve"][2:]] == pytest.approx([3, 1])
    assert "4 (the fewest for a cost of at most 1)" in cover(TOWNS, "--max-cost 1").out


def test_pictures(cover):
    pytest.importorskip("matplotlib")
    for content, flags, has_map in (TOWNS, "", True), (WIDE, "--matrix", False):
        assert cover(content, f"--sites 2 --curve --plot p.svg {flags}").status == 0
        picture = Path("p.svg").read_text("utf-8")
        assert ('id="curve"' in picture, 'id="reach"' in picture) == (True, has_map)


def test_groups(cover):
    content = "x,y,zone\n0,0,b\n0,0,a\n2,0,a\n9,0,a\n0,8,b\n0,20,b\n"
    groups = cover(content, "--sites 2 --group-by zone --json").json["groups"]
    assert [(group["group"], group["value"]) for group in groups] == [("a", 1), ("b", 4)]
    rows = table_of(cover(content, "--sites 2 --group-by zone --costs -").out)
    assert [float(row["cost"]) for row in rows] == [4, 1, 1, 0, 4, 0]


MATRICES = {
    "pandas": (WIDE, ["P", "R"]),
    "a title": ("Minutes by road\n\ntown" + WIDE, ["P", "R"]),
    "R": (WIDE[1:].replace(",", " "), ["P", "R"]),
    "semicolons": (WIDE.replace(",", ";").replace(";1;", ";1,5;"), ["P", "R"]),
    "numbers for names": ("id,7,8,9\n1,1,6,9\n2,4,2,8\n3,9,7,3\n4,inf,5,2\n", ["7", "9"]),
    "no row names": ("P,Q,R\n" + BARE, ["P", "R"]),
    "bare": (BARE, ["1", "3"]),
    "long": ("origin,destination,cost\n" + PAIRS, ["P", "R"]),
    "long, from a router": ("from_id,to_id,travel_time\n" + PAIRS, ["P", "R"]),
    "long, with other headings": ("Ward,Station,Mins\n" + PAIRS, ["P", "R"]),
    "an index and ids": (",id,P,Q,R\n0,1,1,6,9\n1,2,4,2,8\n2,3,9,7,3\n3,4,inf,5,2\n", ["P", "R"]),
    "R, with numbers": ("7 8 9\n" + WIDE[7:].replace(",", " "), ["7", "9"]),
    "long, with a blank": ("from,to,time\n" + PAIRS + "d,P,NA\n", ["P", "R"]),
    "long, by numbers": ("town,base,minutes\n" + PAIRS.translate(NUMBERED), ["7", "9"]),
    "long, from ArcGIS": (
        "ObjectID,OriginID,DestinationID,DestinationRank,Total_TravelTime\n"
        + "".join(f"0,{line[:4]}1,{line[4:]}\n" for line in PAIRS.translate(NUMBERED).split()),
        ["7", "9"],
    ),
    "long, sites first": (
        "facility,tract,t\n" + "".join(f"{s[2]},{s[0]}{s[3:]}\n" for s in PAIRS.split()),
        ["P", "R"],
    ),
    "long, with none": (PAIRS, ["P", "R"]),
}


@pytest.mark.parametrize("name", MATRICES)
def test_tables_of_travel_times(cover, name):
    content, sites = MATRICES[name]
    saved = cover(content, "--matrix --sites 2 --json").json
    assert (saved["value"], saved["site_names"], saved["assignment"]) == (4, sites, [0, 0, 1, 1])


@pytest.mark.parametrize("kind", ["npy", "xlsx", "parquet"])
def test_travel_times_in_other_formats(cover, kind):
    file = io.BytesIO()
    if kind == "npy":
        np.save(file, TIMES)
    else:
        pytest.importorskip({"xlsx": "openpyxl", "parquet": "pyarrow"}[kind])
        frame = pytest.importorskip("pandas").DataFrame(TIMES, [11, 12, 14, 19], list("PQR"))
        frame.to_excel(file) if kind == "xlsx" else frame.to_parquet(file)
    saved = cover(file.getvalue(), "--matrix --sites 2 --json").json
    assert (saved["value"], saved["chosen"]) == (4, [0, 2])


def test_named_sites_and_weights_in_a_matrix(cover, save):
    save("site\nP\nQ\n", "new.txt")
    save("R", "old.txt")
    content = "name,P,Q,R,weight\na,1,6,9,1\nb,4,2,8,2\nc,9,7,3,1\n"
    saved = cover(content, "--matrix --sites 1 --candidates new.txt --existing old.txt --json").json
    assert (saved["value"], saved["site_names"]) == (6, ["Q", "R"])


def test_an_index_in_parquet_is_no_site(cover):
    pytest.importorskip("pyarrow")
    frame = pytest.importorskip("pandas").DataFrame({"name": ["p", "q"], "A": 30, "B": 60}, [1, 5])
    for index in (None, "key"):
        saved = cover(frame.rename_axis(index).to_parquet(), "--matrix --sites 1 --json").json
        assert saved["site_names"] == ["A"]


@pytest.mark.parametrize(
    ("content", "note"),
    [("block,A,B\n1,9,8\n2,7,9\n3,9,9\n", "--name 1"), ("name,x,y,A\np,1,2,3\n", "--ignore 2")],
)
def test_doubtful_sites_get_a_note(cover, content, note):
    assert note in cover(content, "--matrix --sites 1").err


@pytest.mark.parametrize(
    ("content", "sites", "expected"),
    [
        (WIDE.replace("inf", "-1"), 2, (4, ["P", "R"])),
        ("tract,x1,y1\n1,11,5\n1,12,8\n2,11,9\n2,12,7\n", 1, (8, ["12"])),
        (",Bases,\n,101,102\np,1,2\n", 1, (1, ["101"])),
    ],
)
def test_the_smallest_tables_that_show_their_shape(cover, content, sites, expected):
    saved = cover(content, f"--matrix --sites {sites} --json").json
    assert (saved["value"], saved["site_names"]) == expected


def test_pairs_by_flag(cover):
    saved = cover(PAIRS.translate(NUMBERED), "--pairs 1,2,3 --sites 2 --json").json
    assert (saved["value"], saved["site_names"]) == (4, ["7", "9"])


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        ("no,site\n1,3\n2,4\n", ["3", "4"]),
        ("3,4", ["3", "4"]),
        ("where,beds\n3,70\n4,80\n", ["3", "4"]),
        ('"","x"\n"1",3\n"2",4\n', "several columns"),
        ("site,beds\n3,1\n9,2\n", 'called "9"'),
        ("Newbridge\n2\n", 'called "Newbridge"'),
        ("0\n2\n", 'called "0"'),
    ],
)
def test_lists_of_sites(cover, save, listed, expected):
    save(listed, "old.csv")
    result = cover(",1,2,3,4\np,1,2,3,4\n", "--matrix --sites 0 --existing old.csv --json")
    assert (
        expected in result.err
        if isinstance(expected, str)
        else result.json["site_names"] == expected
    )


def test_numbered_coordinates_reach_a_file_with_no_header(cover, save):
    save("100,5\n", "old.csv")
    saved = cover("0,0\n100,5\n", "--x 2 --y 1 --sites 0 --existing old.csv --json").json
    assert saved["existing"] == [[5, 100]]


def test_a_long_table_without_its_diagonal(cover):
    result = cover("origin,destination,cost\nA,B,5\nB,A,7\n", "--matrix --sites 1 --json")
    assert (result.json["value"], result.json["site_names"]) == (5, ["B"])
    assert "a cost of 0" in result.err


def test_a_curve_that_starts_without_a_route(cover):
    result = cover(",P,Q\na,1,inf\nb,inf,2\n", "--matrix --sites 2 --curve")
    assert result.status == 0
    assert "1          inf         some point has no route" in result.out


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (TOWNS, "", "--sites --max-cost is required"),
        (TOWNS, "--sites 2 --max-cost 1 --curve", "finds the largest share"),
        (TOWNS, "--sites 0", "needs --existing"),
        (TOWNS, "--sites 2 --outliers 5", "--outliers 4"),
        (TOWNS, "--sites 6 --candidates points.csv", "--sites 5"),
        (TOWNS, "--max-cost -1", "within --max-cost -1"),
        (TOWNS, "--sites 2 --existing other.csv", "other.csv: it has x, y, z"),
        (TOWNS, "--sites 2 --existing other.csv --costs other.csv", "the input"),
        ("x,y,weight_1,weight_2\n0,0,1,1\n", "--sites 1", "--weight 3"),
        (WIDE, "--matrix --sites 2 --geojson g.json", "needs coordinates"),
        (WIDE, "--matrix --sites 2 --existing other.csv", "0 sites called"),
        (WIDE.replace("inf", ""), "--matrix --sites 2", 'line 5, column "P": the cell is empty'),
        (WIDE.replace("inf", "-1.5"), "--matrix --sites 2", "is negative"),
        (WIDE + "e,inf,inf,inf\n", "--matrix --sites 2", "e (line 6) has no route"),
        (PAIRS + "a,P,2\n", "--matrix --sites 2", "line 1 and line 12 give different costs"),
        ("from,to,time,distance\na,b,1,2\n", "--matrix --sites 1", "--pairs 1,2,3"),
        (",time,time\nsite,101,102\np,1,2\n", "--matrix --sites 1", "a heading of its own"),
        ("name,A,B\np,15 min,30 min\n", "--matrix --sites 1", "a plain number"),
    ],
)
def test_refusals(cover, save, content, flags, message):
    save("x,y,z\n1,2,3\n", "other.csv")
    result = cover(content, flags)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_stopped_run_writes_its_answer(cover, rng, monkeypatch):
    content = "x,y\n" + "".join(f"{x},{y}\n" for x, y in rng.uniform(100, 900, (300, 2)))
    result = cover(content, "--sites 30 --time-limit 1e-9")
    assert result.status == 3
    assert "NOT proven optimal" in result.out

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("minimaxloc._cover.search.Search._prove", interrupt)
    result = cover(content, "--sites 30 --json")
    assert (result.status, json.loads(result.out)["status"]) == (130, "limit")


def test_solve_points_to_cover(solve):
    assert "minimaxloc cover with --sites 2" in solve(TOWNS, "--facilities", "2").err
    assert solve("x,y,weight_1,weight_2\n0,0,1,2\n4,0,2,1\n", "--facilities", "2").err == ""


def test_another_metric_and_its_cure(run, save):
    name = save(TOWNS, "the towns that the council listed in its last report.csv")
    flags = ["--sites", "3", "--metric", "manhattan"]
    cure = shlex.split(run("cover", name, *flags).err.split(" add ")[1])
    saved = run("cover", name, *flags, *cure, "--json").json
    assert (saved["value"], saved["metric"]) == (6, "manhattan")
    zero = run("cover", name, "--sites", "2", "--metric", "cosine", *cure)
    assert "line 2" in zero.err
    assert "all zeros" in zero.err
