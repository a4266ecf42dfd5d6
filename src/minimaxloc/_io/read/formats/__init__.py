"""One file per format. Each makes a table."""
