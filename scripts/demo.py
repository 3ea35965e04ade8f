"""Starts the whole service, has it solve the paper's example twice over HTTP, and stops it."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

COMBIROUTE = Path(sys.executable).with_name("combiroute")
EXAMPLE = Path(__file__).parent.parent / "examples" / "airlift.json"
TITLES = {"distance": "The least total distance", "makespan": "The earliest last return"}


def main():
    # Settings that are meant for a real deployment must not draw the demo into it.
    for name in list(os.environ):
        if name.startswith("COMBIROUTE_") and name != "COMBIROUTE_CACHE_DIR":
            del os.environ[name]
    os.environ["COMBIROUTE_LOG_LEVEL"] = "warning"
    print("Starting the API, a worker and the job store...", flush=True)
    with tempfile.TemporaryDirectory() as data:
        command = [COMBIROUTE, "serve", "--port", "0", "--workers", "1", "--data-dir", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                solve_both(url_once_ready(server))
            finally:
                server.terminate()
    print("\nStopped. `make serve` keeps the service running, with its page and API reference.")


def url_once_ready(server):
    for line in server.stdout:
        if ready := re.search(r"is ready on (\S+)", line):
            return ready[1]
    sys.exit("The service did not start.")


def solve_both(url):
    for objective, title in TITLES.items():
        print(f"\n=== {title}: POST {url}/v1/jobs ===\n", flush=True)
        command = [COMBIROUTE, "solve", EXAMPLE, "--objective", objective, "--url", url]
        if status := subprocess.call(command):
            sys.exit(status)


if __name__ == "__main__":
    main()
