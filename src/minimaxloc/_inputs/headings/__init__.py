"""What the heading of a column says, in a file or in a data frame: its role and its unit.

Without the usual headings for coordinates, these are tried in turn:

- latitude and longitude: `stop_lat`, `decimalLatitude`, `Latitude (DD)`, `INTPTLAT`, `latitud`,
  `Breitengrad`
- x and y: `POINT_X`, `XCoord`, `utm_e`, `Rechtswert`
- both in one cell: `53.27, -9.05`, `53°16'N 9°3'W`, an address that ends in `(53.27, -9.05)`; WKT,
  WKB in hexadecimal, GeoJSON
- latitude and longitude with a qualifier: `source_lat`, `min_lat`, `acc_lat`; not a length or a
  motion, as in `lat_offset` or `lat_accel`

A pair is latitude first, with a note, unless its heading or its range says otherwise, or it is
written as `[a, b]` or `c(a, b)`. `--order lat,lon`, `lon,lat`, `x,y` or `y,x` settles that, and
also turns a geometry whose axes are swapped. WKT other than points, and WKB, need the `gis` extra.
"""
