"""The `minimaxloc` command. `command.py` lists its steps in order."""

from minimaxloc._cli.solve import main

__all__ = ["main"]
