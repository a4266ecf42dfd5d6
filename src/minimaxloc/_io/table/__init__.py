"""What makes a table of cells: its header, the roles of its columns, and its numbers.
It may import the modules beside it, and neither `read` nor `write`."""
