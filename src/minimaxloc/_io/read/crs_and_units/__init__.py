"""What a table's numbers stand for: their coordinate system, their angles and their units."""
