"""Compare minimaxloc with other tools, and write the table and chart of docs/performance.md.

python benchmarks/run.py            every row, and rewrite the docs
python benchmarks/run.py PATTERN    print the rows whose work or peers match
"""

import argparse
import re

from suite import report
from suite.rows import ROWS
from suite.timing import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression")
    pattern = parser.parse_args().pattern
    print(report.machine(), "", *report.HEADER, sep="\n")
    results = []
    for row in ROWS:
        if re.search(pattern, " ".join([row.work, *(peer.name for peer in row.peers)])):
            results.append(measure(row))
            print(report.line(results[-1]), flush=True)
    if not pattern:
        table = [*report.HEADER, *map(report.line, results)]
        report.replace_section("comparison", [*table, "", report.machine()])
        report.draw(results)


if __name__ == "__main__":
    main()
