"""Prints the soak's table, and exits with 1 if a job was lost or finished twice."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.hardware import describe
from benchmarks.soak.run import soak
from benchmarks.soak.site import FAULTS


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"jobs": 10_000, "kills": 300, "workers": 3, "seed": 0}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report = soak(Path(folder), **vars(arguments))
    rows = {
        "Jobs": f"{arguments.jobs:,}",
        "Faults": ", ".join(f"{report.faults[fault]} {fault}" for fault in FAULTS),
        "Resumed": report.resumed,
        "Succeeded": f"{report.outcomes['succeeded']:,}",
        "Failed": report.outcomes["failed"],
        "Lost": report.lost,
        "Finished twice": report.finished_twice,
        "From a failover until a new job is done, at worst": f"{report.recovery_seconds:.1f} s",
        "Time": f"{report.seconds:.0f} s",
    }
    print("| Measure | Result |\n|---|---|")
    for measure, result in rows.items():
        print(f"| {measure} | {result} |")
    print(f"\n{describe()}.")
    sys.exit(1 if report.lost or report.finished_twice else 0)


if __name__ == "__main__":
    main()
