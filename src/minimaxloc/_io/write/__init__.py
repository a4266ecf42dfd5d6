"""One file per output, and the replacing of all output files or none.

A file's content matches its name. A suffix of another known format is refused, as in `--costs
a.xlsx`, `--geojson a.shp`, or `-o a.json` without `--json`. Any unknown suffix will do, and so will
`.txt` for text. Text is compressed if the name ends in `.gz`. JSON may also be named `.yaml`, and
is one line in a `.jsonl` or `.ndjson` file. Whatever its name, an existing database, workbook, zip
archive, shapefile or MapInfo table is never overwritten.

A run replaces all of its files or none. On Windows, a file that another program holds open, as
Excel does, stops the run before the input is read. If a write fails later, the old files are put
back. Should even that fail, the error says where the old file is.

Text that goes to a pipe or a file is UTF-8 on every system. For a reader that expects a code page,
set `PYTHONIOENCODING`, as in `PYTHONIOENCODING=cp1252`. That applies to the summary on standard
output and to standard error; letters that the summary cannot hold become `?`.

The CSV of costs is UTF-8, with a byte-order mark for Excel if any text is not ASCII.

RFC 7946 allows GeoJSON only in degrees on WGS84. In any other system it has a `crs` member, which
GDAL heeds and web maps do not, and a note says so. For a layer that is solved on the ground, the
polygon of `--reach` is in its projection, and cut at that projection's seam.

`--gpkg` works on a copy in the temporary folder. Before the input is read, it refuses:

- a file with a `-wal`, `-shm` or `-journal` file beside it, which means that a GIS has it open;
- a file whose layer of that name has other columns or roles than an answer has;
- a file that is not a GeoPackage.
"""
