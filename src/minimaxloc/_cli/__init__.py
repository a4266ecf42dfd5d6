"""The `minimaxloc` command: its flags, a file for each subcommand, and the summary.
It may import `_io` and the layers below."""

from minimaxloc._cli.program import main

__all__ = ["main"]
