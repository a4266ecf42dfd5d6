"""Text files as people save them: the same points, or a message that names the cause."""

import codecs
import io
import re

import numpy as np
import pytest

from minimaxloc import InputError, _terminal

CLEAN = "name,x,y,weight\nTromsø,653.42,7731.8,1200\nBodø,-473.1,62.55,35000\nOslo,2,6649.4,4\n"
NAMES = ["Tromsø", "Bodø", "Oslo"]
POINTS = [[653.42, 7731.8], [-473.1, 62.55], [2, 6649.4]]
WEIGHTS = [1200, 35000, 4]
BODY = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    "clean": CLEAN,
    "no last line end": CLEAN.rstrip(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("Bodø".encode(), "Bodø".encode("cp1252")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "dos end of file": CLEAN + "\x1a",
    "pipes": CLEAN.replace(",", "|"),
    "aligned": "# " + CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "point thousands": EUROPEAN.replace("1200", "1.200").replace("7731", "7.731"),
    "space thousands": EUROPEAN.replace("35000", "35\N{NO-BREAK SPACE}000"),
    "comma thousands": CLEAN.replace("1200", '"1,200"').replace("35000", '"35,000"'),
    "headings": " Name ,X (km),Y_km, WEIGHTS\n" + BODY,
    "title": "Towns, with x, y\nSaved in 2024,12\n\n" + CLEAN,
    "title that names the axes": "Axes,x,y\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": re.sub(r"(?m)^(.+)$", r",\1,,", CLEAN),
    "trailing delimiters": "name,x,y,weight\n" + BODY.replace("\n", ",\n"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_points(read, content):
    demand = read(content)
    (problem,) = demand.problems
    assert problem.points.tolist() == POINTS
    assert problem.weights.tolist() == WEIGHTS
    assert demand.names(problem.rows) == NAMES


@pytest.mark.parametrize(
    "content", [CLEAN, "x,y\n0,0\n1,0\n0,1\n1,1\n", "name,x,y\nA,1,2\nB,3,4\nTotal,9,9\n"]
)
def test_a_clean_file_needs_no_notes(read, content):
    """A square's last corner is the sum of the others, and a filling station may be a Total."""
    assert read(content).table.notes == []


@pytest.mark.parametrize(
    ("content", "flags", "points"),
    [
        ("1,2\n3,4\n", [], [[1, 2], [3, 4]]),
        ("1,5;2\n3;4,5\n", [], [[1.5, 2], [3, 4.5]]),
        ("1,5 2,5\n3,5 4,5\n", [], [[1.5, 2.5], [3.5, 4.5]]),
        ("Depots\nRoute 66\t1\t2\nB\t3\t4\n", [], [[1, 2], [3, 4]]),
        ("1\n2\n", [], [[1], [2]]),
        ("x\n1\n2\n", [], [[1], [2]]),
        ("1,2,3\n4,5,6\n", ["--weight", "1"], [[2, 3], [5, 6]]),
        ("1,2,3\n4,5,6\n", ["--x", "3", "--y", "1"], [[3, 1], [6, 4]]),
        ("a,b\n1,2\n", ["--x", "2", "--y", "1"], [[2, 1]]),
        ("Title\nEast m;North\n1;2\n", ["--x", "east m", "--y", "NORTH"], [[1, 2]]),
        ("a,b,c,d\n1,2,3,4\n", ["--coords", "d,c,b,a"], [[4, 3, 2, 1]]),
        ("x,y,z\n1,2,3\n", [], [[1, 2, 3]]),
        ("x,y,z\n1,2,3\n", ["--ignore", "z"], [[1, 2]]),
        ("x,y,z\n1,2,3\n", ["--weight", "z"], [[1, 2]]),
        ("LNG,Latitude,z\n1,2,3\n", [], [[2, 1]]),
        ("x,y\n1,2\n", ["--lon", "x", "--lat", "y"], [[2, 1]]),
        ("x,y,lat,lon\n1,2,3,4\n", ["--x", "x"], [[1, 2]]),
        ("lat;lon\n53.349;6,260\n53°30'N;6°15'W\n", [], [[53.349, 6.26], [53.5, -6.25]]),
        ("x,y\n1.234,5.678\n", [], [[1.234, 5.678]]),
        ("x;y\n1.234;5\n", ["--decimal", "comma"], [[1234, 5]]),
        ("x;y\n1.234;5\n", ["--decimal", "point"], [[1.234, 5]]),
        ("x:y\n1:2\n", ["--delimiter", ":"], [[1, 2]]),
        ("0,1\n5,6\n", ["--skip-lines", "1"], [[5, 6]]),
        ('x,y,note\n1,2,"two\nlines"\n3,4,"Old" Town\n', [], [[1, 2], [3, 4]]),
    ],
)
def test_layouts(read, content, flags, points):
    assert read(content, *flags).problems[0].points.tolist() == points


def test_numbered_weights_go_by_number_and_not_by_position(read):
    problem = read("Weight 2,x,y,weight_1,Set-up,Radius\n1,2,3,4,5,6\n").problems[0]
    assert problem.weights.tolist() == [[4, 1]]
    assert (problem.setup.tolist(), problem.radii.tolist()) == ([5], [6])


def test_a_named_code_page(read):
    demand = read("name,x,y\nŁódź,1,2\n".encode("cp1250"), "--encoding", "cp1250")
    assert demand.names(np.array([0])) == ["Łódź"]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.encode("cp1252"), "line 2 is not UTF-8.*--encoding"),
        ("Towns\n" + CLEAN, 'skipped 1 line above the table, from "Towns"'),
        ("x;y\n1,5;1.200\n", 'read "1.200" as 1200'),
        ("x;y\n1,234;5\n", "was read as 1.234.*--decimal point"),
        ("x\ty\n1.234\t5.678\n", "--decimal comma"),
        ("x,y,note\n1,2\n3,4,a\n", "line 2 has fewer cells"),
        ("ort,x,y\n" + "A,1,2\n" * 5 + "Summe,5,10\n", "line 7 .* is the sum of the other rows"),
        ("0,1\n5,6\n", "line 1 was read as a point"),
        ("X,Y\n-6.26,53.35\n-8.47,51.9\n", "--lat 2 --lon 1"),
        ("53.35,-6.26\n51.9,-8.47\n", "--lat 1 --lon 2"),
    ],
)
def test_every_guess_is_told(read, content, note):
    assert re.search(note, "\n".join(read(content).table.notes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no data"),
        ("x,y\n", "no data"),
        ("x,y\n1,2\n\n3,n/a\n", 'line 4, column "y": "n/a" is not a number.*--skip-bad-rows'),
        ('x,y,a\r\n1,2,"b\r\nc"\r\n3,,d\r\n', 'line 4, column "y": the cell is empty'),
        ("x,y,weight\n1,2,\n1,2,3\n", 'line 2, column "weight": the cell is empty'),
        ("x,y\n1,2\n3\n", 'line 3, column "y"'),
        ("x,y\n1,NaN\n", '"NaN" is not a number'),
        ("x,y\n1,1e999\n", "not finite"),
        ("x,y,weight\n1,2,-1\n", 'line 2, column "weight": "-1" is negative'),
        ("x,y,radius\n1,2,-1\n", "a radius cannot be"),
        ("lat,lon\n151.2,-33.9\n", "latitude past 90.*swapped"),
        ("lat,lon\n1,400\n", "longitude past 360"),
        ("lat,lon\n5 W,3\n", '"5 W" is not a number'),
        ("x,y\n1,2\n1,234,5\n", "line 3: it has 3 cells, but the header has 2"),
        ("x,y,note\n1,2,\n1,234,5,\n", "line 3: it has 4 cells"),
        ("x,y\n1,5,2,5\n", "line 2: it has 4 cells"),
        ('x,y,name\n1,2,"A\n3,4,B\n5,6,"C"\n', "line 2: a cell opens a quote"),
        ('x,y,name\n1,2,"\n3,4,"\n5,6,C\n', "line 2.*takes in the row below"),
        ("name,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", 'line 4: "Total" sums up'),
        ("town,x,y\nA,1,2\nB,3,4\nAverage:,2,3\n", 'line 4: "Average:" sums up'),
        ("x,y\n1,2\nSource: a census\n", 'line 3: it begins "Source: a census" and has no coord'),
        ("```csv\nx,y\n1,2\n```\n", 'line 4: it begins "```".*--skip-bad-rows'),
        ("x,y\n1,2\nx,y\n3,4\n", 'line 3: it begins "x"'),
        ("x;y\n1.234;5\n", 'line 2, column "x".*--decimal comma if it is 1234'),
        ('x,y\n"1,234",5\n', "--decimal point if it is 1234"),
        ("lat;lon;weight\n53.3;-6.2;1,250\n", "can be read two ways"),
        ("x,y,weight\n1.5,2,1.234\n1,2,1.234.567\n", "can be read two ways"),
        ("x;y\n1,5;2\n2.5;3\n", 'line 3.*"1,5" in line 2 disagree'),
        ("1,2,3\n4,5,6\n", "line 1: there is no header.*--x 1 --y 2 .*--weight"),
        ("A,n/a,2\nB,3,4\n", 'line 1, column 2: "n/a"'),
        ("1,2\nx,y\n3,4\n", "line 1 looks like a point.*--skip-lines 1"),
        ("a,b\n1,2\n", 'found no coordinates.*"a", "b"'),
        ("x,yy\n1,2\n", "no y column"),
        ("lat,lgn\n1,2\n", "no lon column"),
        ("x,y,X\n1,2,3\n", "could both be x.*--x 1"),
        ("x,y,lat,lon\n1,2,3,4\n", "--x x --y y or --lat lat --lon lon"),
        ("x,y,weight,weight_1\n1,2,3,4\n", "both weights"),
        ("x,y,weight_1,weight_3\n1,2,3,4\n", "not weight_1, weight_3"),
        ("lat,lon,Radius (deg)\n1,2,3\n", "is in degrees, but distances are in kilometres"),
        ("x_m,y_m,radius_nm\n1,2,300\n", "write nmi or nanometres"),
        (b"x,y\n1,2\x00\n", "line 2 holds a zero byte"),
        (codecs.BOM_UTF8 + b"x,y\n1,\xff\n", "line 2 is not valid utf-8"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"\xd0\xcf\x11\xe0", "Excel"),
    ],
)
def test_bad_files_are_explained(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--weight", "people"], '--weight: there is no column "people"'),
        (["--x", "9"], 'no column "9"'),
        (["--x", "x", "--y", "x"], "two coordinates"),
        (["--x", "x", "--lat", "y"], "only one of"),
        (["--decimal", "comma"], '"653.42" does not fit --decimal comma'),
        (["--sheet", "A"], "--sheet does not apply"),
        (["--encoding", "ascii"], "line 2 is not valid ascii"),
    ],
)
def test_flags_that_do_not_fit_the_file(read, flags, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, *flags)


def test_skipped_rows_are_listed(read):
    demand = read("x,y\nnone,none\n1,2\n3,4,5\n6,7\n", "--skip-bad-rows")
    assert demand.problems[0].points.tolist() == [[1, 2], [6, 7]]
    assert "left out 2 bad rows (lines 2, 4)" in demand.table.notes[0]


def test_groups_are_sorted_and_keep_their_rows(read):
    demand = read("x,y,zone\n1,1,z10\n2,2,z2\n3,3, z10\n4,4,Z2\n", "--group-by", "zone")
    found = [(problem.label, problem.points[:, 0].tolist()) for problem in demand.problems]
    assert found == [("Z2", [4]), ("z2", [2]), ("z10", [1, 3])]
    assert "separate groups" in demand.table.notes[0]
    with pytest.raises(InputError, match='line 3, column "zone": the cell is empty'):
        read("x,y,zone\n1,1,a\n2,2,\n", "--group-by", "zone")


def test_a_fault_deep_in_a_long_file_names_its_line(read):
    rows = "1234.5,6789.25\n" * 200_000
    with pytest.raises(InputError, match='line 200003, column "y"'):
        read(f"x,y\n{rows}\n1,oops\n{rows}")


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_on_terminals_only_and_is_wiped(monkeypatch, on_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: on_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(_terminal, "DELAY_SECONDS", 0)
    with _terminal.Progress() as shown:
        shown.show("Reading", 1, 4)
    assert stream.getvalue() == (f"\rReading: 25%\r{' ' * 12}\r" if on_terminal else "")
