"""Run the command line as `python -m minimaxloc`."""

import sys

from minimaxloc._cli import main

if __name__ == "__main__":
    sys.exit(main())
