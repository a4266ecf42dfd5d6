"""One file per format. Each makes a table.

- xlsx: A formula gives its saved result; one that was never calculated is a bad row. A cell
  formatted as a duration or a time is text, as in `25:30:00`.
- Parquet: Columns headed `x` and `y` or `lat` and `lon` come before a geometry, which may be WKB,
  GeoArrow, or of Parquet's own geometry types.
- GeoPackage: A table without geometry is read like a CSV file. The key, usually `fid`, is the last
  column.
- Shapefile: Without a `.cpg`, text is UTF-8 if it can be; else in the `.dbf`'s code page, or in
  Windows-1252 with a note. A `.dbf` alone is a table without geometry.
- KML: The folders' names are in the column `folder`. `--layer` takes subfolders too.

Meshes, rasters and other files that only resemble a table are refused by name.

GDAL reads GeoPackage, shapefile, dBase, KML and FlatGeobuf in a child process, from a temporary
copy, with that one driver. So no file can make it open another path or a URL, or crash the command.

No feature is lost in silence:

- A `.shp`, `.shx` and `.dbf` differ in their number of records, or a header miscounts them, as a
  FlatGeobuf's can. Error.
- A GeoPackage is open in another program. Edits that are saved in its `-wal` file count. A
  half-written one, which its `-journal` file shows, is an error.
- A `.dbf` marks records as deleted. They are left out, with a note.
- A GeoPackage's recorded count is stale, or another of its layers is unreadable. The layer is read
  whole.
- A cell of a GeoPackage does not fit its column's type. It is read as it is stored. In a view
  without a key GDAL converts it, with a note.
- Labels are 64-bit integers. They stay exact. If they come as floats, as a FlatGeobuf's unsigned
  ones do, `--group-by` gives a note.

Circular arcs in a GeoPackage or FlatGeobuf become a chord for each degree, with a note. That moves
them by about 0.004% of their radius. An answer that a curved shape could decide is `stalled`, not
optimal; an enclosing disc is widened to hold the arcs. Curves in WKT, in WKB or inside a geometry
collection are refused.
"""
