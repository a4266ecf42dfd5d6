"""What the heading of a column says, in a file or in a data frame: its role and its unit."""
