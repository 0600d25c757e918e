"""Run suites and print their table. Exits with 1 if any objectives disagree."""

import argparse
import importlib
import pkgutil
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks import report, suites
from benchmarks.harness import measure


def main(arguments: Sequence[str] | None = None) -> int:
    known = sorted(module.name for module in pkgutil.iter_modules(suites.__path__))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(known)}")
    parser.add_argument("--rows", default="", metavar="PATTERN", help="a regular expression")
    parser.add_argument("--quick", action="store_true", help="small sizes, as a smoke test")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("build/benchmarks"), metavar="STEM",
        help="write STEM.md and STEM.csv (default: %(default)s)",
    )  # fmt: skip
    options = parser.parse_args(arguments)
    for name in set(options.suites) - set(known):
        parser.error(f"there is no suite {name!r}; choose from {', '.join(known)}")
    try:
        wanted = re.compile(options.rows, re.IGNORECASE)
    except re.error as error:
        parser.error(f"--rows is not a regular expression: {error}")

    findings = []
    print(report.markdown_head(options.cpu))
    for name in options.suites or known:
        for row in importlib.import_module(f"{suites.__name__}.{name}").rows(options.quick):
            if wanted.search(row.name):
                findings.append(measure(name, row, options.cpu))
                print(report.markdown_row(findings[-1]), flush=True)
                report.write(findings, options.output, options.cpu)
    return int(not all(finding.agreed for finding in findings))


if __name__ == "__main__":
    sys.exit(main())
