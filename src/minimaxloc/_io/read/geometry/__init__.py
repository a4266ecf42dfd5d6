"""Points, lines and polygons, however they are written, as a table's coordinates."""
