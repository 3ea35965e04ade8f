"""Sends seeded requests to VROOM and then to `POST /vroom`, with the time that VROOM took."""

import argparse
import json
import statistics
import tempfile
import time

from benchmarks.hardware import describe
from tests.support import vroom_judge
from tests.support.stack import Stack
from tests.support.vroom_requests import FEATURES, random_request

# Each kind's features, and its tasks for each vehicle. The last has too few vehicles.
KINDS = {
    "loads": ({"loads"}, 10),
    "windows": ({"loads", "windows"}, 10),
    "shipments": ({"loads", "windows", "shipments"}, 10),
    "everything": (set(FEATURES) - {"caps"}, 25),
}
LEAST_SECONDS = 0.2
HEADER = "| Kind | Tasks | VROOM's `x` | VROOM, s | Ours, s | Priority | Tasks served | Cost |"


def effort_for(tasks):
    """At its default effort, VROOM takes many minutes for a thousand tasks."""
    return 5 if tasks <= 100 else 1 if tasks <= 200 else 0


def timed(call, *arguments):
    began = time.monotonic()
    return call(*arguments), time.monotonic() - began


def compare(stack, kind, tasks, seed, threads, effort):
    """Prints a row, and gives how we differ in priority, tasks and share of the cost."""
    features, tasks_each = KINDS[kind]
    request = random_request(seed, tasks, -(-tasks // tasks_each), features)
    theirs = vroom_judge.solve(request, threads, effort)
    seconds = sum(theirs["summary"]["computing_times"].values()) / 1000
    options = {"l": max(seconds, LEAST_SECONDS), "t": threads}
    body = json.dumps(request | {"options": options}).encode()
    reply, our_seconds = timed(stack.call, "POST", "/vroom", body)
    assert reply.status == 200, reply.body
    assert (fault := vroom_judge.disagreement(request, reply.json())) is None, fault
    ours, theirs = reply.json()["summary"], theirs["summary"]
    priority, served = (
        ours["priority"] - theirs["priority"],
        theirs["unassigned"] - ours["unassigned"],
    )
    cost = ours["cost"] / theirs["cost"] - 1
    print(
        f"| {kind} | {tasks:,} | {effort} | {seconds:.2f} | {our_seconds:.2f} "
        f"| {priority:+} | {served:+} | {cost:+.1%} |",
        flush=True,
    )
    return tasks, priority, served, cost


def print_summary(rows):
    behind = sum((priority, served) < (0, 0) for _, priority, served, _ in rows)
    ahead = sum((priority, served) > (0, 0) for _, priority, served, _ in rows)
    print(f"\nBy priority and then tasks: ahead in {ahead} and behind in {behind} of {len(rows)}.")
    if costs := [cost for tasks, *gains, cost in rows if tasks >= 100 and gains == [0, 0]]:
        mean = statistics.mean(costs)
        print(f"Cost from 100 tasks up, in the {len(costs)} that serve the same: {mean:+.1%}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[10, 30, 100, 200, 500, 1000])
    parser.add_argument("--kinds", choices=KINDS, nargs="+", default=list(KINDS))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--effort", type=int, help="VROOM's x. By default it falls with the size.")
    given = parser.parse_args()
    print(f"{HEADER}\n{'|---' * (HEADER.count('|') - 1)}|")
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        stack.call("POST", "/vroom", random_request(0, 10, 1, ()))  # Waits for a warm worker.
        rows = []
        for tasks in given.tasks:
            effort = effort_for(tasks) if given.effort is None else given.effort
            for kind in given.kinds:
                rows += [compare(stack, kind, tasks, s, given.threads, effort) for s in given.seeds]
        print_summary(rows)
        request = random_request(1, 200, 8, FEATURES)
        _, seconds = timed(stack.call, "POST", "/vroom", request)
        print(f"Without `l`, 200 tasks with every feature are answered in {seconds:.1f} s.")
    print(f"\n{describe()}.")


if __name__ == "__main__":
    main()
