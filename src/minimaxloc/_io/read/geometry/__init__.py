"""Points, lines and polygons, however they are written, as a table's coordinates.
It may import `table` and the modules beside that."""
