"""What makes a table of cells: its header, the roles of its columns, and its numbers."""
