"""Compare minimaxloc with other tools, and write the tables and chart of docs/performance.md.

python benchmarks/run.py            every row, and rewrite the docs
python benchmarks/run.py TABLE      one of comparison, small and multiples, and rewrite that
python benchmarks/run.py PATTERN    print the rows whose work or peers match
"""

import argparse
import re

from suite import report
from suite.rows import TABLES
from suite.timing import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression")
    pattern = parser.parse_args().pattern
    print(report.machine())
    for table, rows in TABLES.items():
        lines, results = report.header(table), []
        for row in rows:
            if pattern == table or re.search(
                pattern, " ".join([row.work, *(p.name for p in row.peers)])
            ):
                results.append(measure(row))
                lines.append(report.line(table, results[-1]))
                print(lines[-1], flush=True)
        if pattern in ("", table):
            if table == "comparison":
                lines += ["", report.machine()]
                report.draw(results)
            report.replace_section(table, lines)


if __name__ == "__main__":
    main()
