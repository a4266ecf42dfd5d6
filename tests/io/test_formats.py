"""GeoJSON, .npy, xlsx and Parquet."""

import datetime
import io
import json
import zipfile
from decimal import Decimal

import numpy as np
import pytest

from minimaxloc import InputError
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE

SHEET = "xl/worksheets/sheet1.xml"


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def xlsx(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def edit_sheet(workbook, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(buffer, "w") as target:
        assert old in source.read(SHEET)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def parquet(**columns):
    arrow = pytest.importorskip("pyarrow")
    buffer = io.BytesIO()
    pytest.importorskip("pyarrow.parquet").write_table(arrow.table(columns), buffer)
    return buffer.getvalue()


def test_geojson_puts_longitude_first_and_geometry_before_properties(read):
    demand = read(
        collection(
            feature([-6, 53, 20], name="A", weight=2, lat=0, lon=0),
            feature([[-8, 52], [-9, 51]], "MultiPoint", Name="B", Weight="3.5"),
        )
    )
    (problem,) = demand.problems
    assert demand.table.columns.space is GLOBE
    assert problem.points.tolist() == [[53, -6], [52, -8], [51, -9]]
    assert problem.weights.tolist() == [2, 3.5, 3.5]
    assert demand.names(problem.rows) == ["A", "B", "B"]


def test_projected_geojson_is_a_plane(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2157"}}
    demand = read(collection(feature([715_000, 734_000]), crs=crs))
    assert demand.table.columns.space is PLANE
    assert demand.problems[0].points.tolist() == [[715_000, 734_000]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(feature([1, 2]), feature([], "Polygon")), 'feature 2: it is a "Polygon"'),
        (collection({"type": "Feature", "geometry": None}), "feature 1: it has no geometry"),
        (collection(feature([1])), "lacks two coordinates"),
        (collection(feature([1, 2], weight=1), feature([1, 2])), 'feature 2, column "weight"'),
        (collection(feature([1, 2], weight=True)), '"True" is not a number'),
        (collection(feature([10**400, 2])), "not finite"),
        (collection(), "no data"),
        ('{"type": "FeatureCollection"}', 'no list of "features"'),
        ('{"type": \n', "line 2, column 1: this is not valid JSON"),
        ('[{"x": 1}]', "not GeoJSON"),
        ("[" * 100_000, "cannot be read"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_geojson(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["towns.json", "towns.GeoJSON"])
def test_damaged_json_is_not_taken_for_a_table(run, save, name):
    result = run("solve", save("// Towns\n" + collection(feature([1, 2])), name))
    assert "line 1, column 1: this is not valid JSON" in result.err


def test_npy_columns_are_coordinates_unless_flags_claim_them(read):
    array = np.arange(10, dtype=">i2").reshape(2, 5)
    assert read(npy(array)).problems[0].points.tolist() == array.tolist()
    problem = read(npy(np.asfortranarray(array)), "--weight", "5").problems[0]
    assert problem.points.tolist() == array[:, :4].tolist()
    assert problem.weights.tolist() == [4, 9]
    assert read(npy(np.arange(3.0))).problems[0].points.shape == (3, 1)


def test_structured_npy(read):
    demand = read(npy(np.array([("A", 1, 2)], dtype=[("name", "S4"), ("y", "f4"), ("x", "i8")])))
    assert demand.problems[0].points.tolist() == [[2, 1]]
    assert demand.names(np.array([0])) == ["A"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([[1, 2], [3, np.nan]])), "row 2, column 2: the cell is empty or NaN"),
        (npy(np.zeros((2, 2, 2))), "one row per point"),
        (npy(np.zeros((2, 2), complex)), "real numbers"),
        (npy(np.zeros((0, 2))), "empty"),
        (npy(np.array([{}])), "not a readable .npy"),
        (npy(np.zeros((9, 2)))[:-8], "not a readable .npy"),
    ],
    ids=["nan", "3-d", "complex", "empty", "pickle", "cut short"],
)
def test_bad_npy(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_xlsx_with_a_cover_sheet_a_title_and_numbers_as_text(read):
    rows = [["Towns"], [], [None, "Name", "X", "Y"], [None, "A", 1.234, "2,5"], [], [None, 7, 3, 4]]
    demand = read(xlsx(Cover=[["Read me"]], Data=rows))
    (problem,) = demand.problems
    assert problem.points.tolist() == [[1.234, 2.5], [3, 4]]
    assert demand.names(problem.rows) == ["A", "7"]
    assert demand.table.lines.tolist() == [4, 6]


def test_xlsx_asks_which_sheet(read):
    book = xlsx(Old=[["x", "y"], [1, 2]], New=[["x", "y"], [3, 4]])
    with pytest.raises(InputError, match=r'--sheet.*"Old", "New"'):
        read(book)
    with pytest.raises(InputError, match='no sheet "Next"'):
        read(book, "--sheet", "Next")
    assert read(book, "--sheet", "new").problems[0].points.tolist() == [[3, 4]]


def test_xlsx_formulas_give_their_saved_results_or_an_error(read):
    """Without a saved result a row of formulas looks empty, and must not vanish."""
    book = xlsx(Data=[["x", "y"], [1, 2], ["=A2+5", "=A2+5"]])
    with pytest.raises(InputError, match=r'row 3, column "x": the formula .* no saved result'):
        read(book)
    empty = (
        b"<v />" if b"<v />" in zipfile.Path(io.BytesIO(book), SHEET).read_bytes() else b"<v></v>"
    )
    assert read(edit_sheet(book, empty, b"<v>6</v>")).problems[0].points.tolist() == [
        [1, 2],
        [6, 6],
    ]


def test_xlsx_that_understates_its_size_is_read_whole(read):
    book = edit_sheet(xlsx(Data=[["x", "y"], [1, 2], [3, 4]]), b'"A1:B3"', b'"A1:B2"')
    assert len(read(book).problems[0].points) == 2


def test_bad_xlsx(read):
    book = xlsx(Data=[["x", "y"], [1, 2], [datetime.date(2024, 5, 1), 2]])
    with pytest.raises(InputError, match=r'row 3, column "x": "2024-05-01.* is not a number'):
        read(book)
    with pytest.raises(InputError, match="not a readable xlsx"):
        read(book[:200])


def test_parquet(read):
    content = parquet(
        x=[1, 2],
        y=[Decimal("0.5"), Decimal(3)],
        weight=["1.250", "2"],
        zone=[7, 7],
        other=[[], [1]],
    )
    (problem,) = read(content, "--group-by", "zone").problems
    assert problem.points.tolist() == [[1, 0.5], [2, 3]]
    assert (problem.weights.tolist(), problem.label) == ([1.25, 2], "7")


def test_bad_parquet(read):
    totalled = parquet(town=["A", "B", "Total"], x=[1, 2, 3], y=[1, 1, 2], other=[[], [], []])
    with pytest.raises(InputError, match='row 3: "Total" sums up'):
        read(totalled, "--name", "town")
    content = parquet(x=[1, None], y=[1.0, 2.0])
    with pytest.raises(InputError, match='row 2, column "x": the cell is empty'):
        read(content)
    with pytest.raises(InputError, match="not a readable Parquet"):
        read(content[:-20])
