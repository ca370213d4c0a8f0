"""``python -m benchmarks [NAME...]`` prints the table of docs/performance.md."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import scenarios
from benchmarks.cycles import cycles
from benchmarks.review import review

BENCHMARKS = {
    "first": scenarios.first,
    "disk": scenarios.disk,
    "twenty": scenarios.twenty,
    "large": scenarios.large,
    "many": scenarios.many,
    "query": scenarios.query,
    "imported": scenarios.imported,
    "cycles": cycles,
    "review": review,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(BENCHMARKS)}; all by default")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
    print(f"{os.cpu_count()} cores, {system}\n")
    print("| Measurement | Ratio | Target | Met | Measured, s | Against, s | Peak memory, MB |")
    print("|---|--:|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory(prefix="cftlab-bench-") as scratch:
        for name in names:
            for row in BENCHMARKS[name](Path(scratch)):
                memory = "" if row.megabytes is None else f"{row.megabytes:.0f}"
                times = (f"{seconds:.3g}" for seconds in (row.seconds, row.against))
                cells = (row.what, f"{row.ratio:.3g}", row.target, row.met, *times, memory)
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
