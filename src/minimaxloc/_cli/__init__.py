"""The `minimaxloc` command: its flags, a file for each subcommand, and the summary."""

from minimaxloc._cli.program import main

__all__ = ["main"]
