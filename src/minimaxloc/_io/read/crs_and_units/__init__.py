"""What a table's numbers stand for: their coordinate system, their angles and their units.

An angle is written as `-6.25`, `6.25°W` or `6°15'0"W`, or in columns such as `lon_deg`, `lon_min`,
`lon_sec` and `lon_dir`. Under `°W`, a column with no number above zero has its signs already.
`--degrees` takes the angles as signed decimal degrees, whatever the headings say. A cell's format
in a workbook is not read. `nm` is nautical miles beside kilometres or miles, and otherwise an
error.

In a wide table of travel times, units count if every site's heading ends in one, as in `Depot
(min)`.

Without the `geo` extra a projected GeoJSON is a plane, with a note, and Web Mercator is refused. A
z column is in the vertical unit of a compound system such as `EPSG:26910+6360`, unless its heading
states another. It is converted to the unit of x and y, with a note, and is answered in that. A
`.prj` beside a table, or a column such as `srid` or `utm_zone`, only gets a note.
"""
