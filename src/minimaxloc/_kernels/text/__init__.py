"""The tokeniser for delimited text. It imports no other kernel."""
