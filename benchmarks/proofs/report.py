"""The tables, and the check that no bound is above a plan."""

from statistics import mean, median

from benchmarks.proofs.rows import ROWS
from benchmarks.proofs.runs import SEARCH, SOLVERS, THREADS, Outcome

# Published values are rounded to two decimals.
PUBLISHED_PRECISION = 0.01


def false_bounds(outcomes: list[Outcome]) -> list[Outcome]:
    """Ours that are above a published value, or above any plan that any run found."""

    def ceiling(outcome: Outcome) -> float:
        values = [o.value for o in outcomes if o.instance == outcome.instance]
        limits = [value * (1 + 1e-6) for value in values if value is not None]
        if outcome.known is not None:
            limits.append(outcome.known + PUBLISHED_PRECISION)
        return min(limits, default=float("inf"))

    ours = [outcome for outcome in outcomes if outcome.solver == "combiroute"]
    return [o for o in ours if o.withdrawn or (o.bound or 0.0) > ceiling(o)]


def table(outcomes: list[Outcome]) -> str:
    heads = [f"{name}: proven | Median, longest proof | Mean gap" for name in SOLVERS.values()]
    lines = [f"| Problem | Limit | {' | '.join(heads)} |", "|---" + "|--:" * 7 + "|"]
    for row in ROWS:
        runs = [[o for o in outcomes if (o.row, o.solver) == (row.title, s)] for s in SOLVERS]
        if any(runs):
            lines.append(f"| {row.title} | {row.seconds:g} s | {' | '.join(map(cells, runs))} |")
    if costs := plan_costs(outcomes):
        lines += ["", "| Problem | Runs | `auto` above `search` |", "|---|--:|--:|"]
        costs["All"] = [cost for own in costs.values() for cost in own]
        lines += [f"| {row} | {len(own)} | {mean(own):+.2%} |" for row, own in costs.items()]
    machines = "; ".join(sorted({outcome.machine for outcome in outcomes}))
    return "\n".join([*lines, "", f"{THREADS} threads on {machines}."])


def plan_costs(outcomes: list[Outcome]) -> dict[str, list[float]]:
    """By row: how much worse each plan is than that of the search alone, as a share."""
    alone = {(o.row, o.instance): o.value for o in outcomes if o.solver == SEARCH}
    costs: dict[str, list[float]] = {}
    for run in outcomes:
        if run.solver == "combiroute" and run.value and (best := alone.get(run[:2])):
            costs.setdefault(run.row, []).append(run.value / best - 1)
    return costs


def cells(runs: list[Outcome]) -> str:
    if not runs:
        return " | | "
    times = [run.seconds for run in runs if run.proven]
    gaps = [1 - (run.bound or 0.0) / run.value for run in runs if run.value]
    timing = f"{median(times):.2f} s, {max(times):.2f} s" if times else "none"
    missing = [f"{len(runs) - len(gaps)} without a plan"] if len(gaps) < len(runs) else []
    gap = ", ".join([f"{mean(gaps):.2%}", *missing] if gaps else missing)
    return f"{len(times)} of {len(runs)} | {timing} | {gap}"
