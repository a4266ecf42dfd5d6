"""Small files in each format, and distances that owe nothing to the solver."""

import io
import json
import zipfile

import numpy as np
import pytest

SHEET = "xl/worksheets/sheet1.xml"
# Three towns. The first two decide, so the answer is half the geodesic between them.
NAMES = ["Sligo", "Cork", "Galway"]
LAT, LON = [54.2766, 51.8985, 53.2707], [-8.4761, -8.4756, -9.0568]
PLACES = [list(place) for place in zip(LAT, LON, strict=True)]


def towns(header, row):
    """`row` is a format with the fields name, lat, lon and number."""
    fields = enumerate(zip(NAMES, LAT, LON, strict=True), 1)
    rows = (row.format(number=i, name=name, lat=lat, lon=lon) for i, (name, lat, lon) in fields)
    return "\n".join([header, *rows, ""] if header else [*rows, ""])


TOWNS_CSV = towns("name,lat,lon", "{name},{lat},{lon}")


def kilometres(first, second):
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    return geod.inv(first[1], first[0], second[1], second[0])[2] / 1000


def towns_radius():
    return kilometres(*PLACES[:2]) / 2


def projected(places, crs):
    way = pytest.importorskip("pyproj").Transformer.from_crs(4326, crs, always_xy=True)
    return [list(way.transform(lon, lat)) for lat, lon in places]


def named_crs(name):
    return {"type": "name", "properties": {"name": name}}


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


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
