"""One file per format. Each makes a table.
It may import `geometry`, `table` and the modules beside that."""
