"""What a table's numbers stand for: their coordinate system, their angles and their units.
It may import `table` and the modules beside that."""
