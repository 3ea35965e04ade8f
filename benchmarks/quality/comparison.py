"""The side-by-side table: like is compared with like, and a missing plan is never averaged away."""

from collections.abc import Callable, Iterator
from statistics import fmean

from benchmarks.quality.experiments import (
    AIRLIFT_SETS,
    COMPARED_SETS,
    REFERENCE_PEERS,
    standard_seconds,
)
from benchmarks.quality.runs import Outcome, Results
from benchmarks.quality.solvers import OURS, SOLVERS

# One solver's outcomes on one set, by instance and seed.
Column = dict[tuple[str, int], Outcome]
Columns = dict[str, Column]

_SAME_VALUE = 1e-9


def columns(results: Results, set_name: str, share: float = 1.0, threads: int = 1) -> Columns:
    found: Columns = {}
    for run, outcome in results.items():
        if (
            (run.set_name, run.threads) == (set_name, threads)
            and run.seconds == standard_seconds(set_name, run.stops, share)
            and not run.until_complete
        ):
            found.setdefault(run.solver, {})[run.instance, run.seed] = outcome
    return found


def on_shared_instances(found: Columns) -> Columns:
    shared = set.intersection(*map(set, found.values())) if found else set()
    return {solver: {key: found[solver][key] for key in sorted(shared)} for solver in found}


def mean_gap(column: Column) -> float | None:
    gaps = [outcome.gap for outcome in column.values() if outcome.gap is not None]
    return fmean(gaps) if gaps else None


def percent(gap: float | None) -> str:
    return "no plan" if gap is None else f"{round(gap, 2) + 0.0:.2f}%"


def comparison_rows(results: Results) -> Iterator[list[str]]:
    yield ["Set", "Instances", *(label for label, _ in SOLVERS.values()), "Target", "Met"]
    for set_name in COMPARED_SETS:
        if found := columns(results, set_name):
            shared = on_shared_instances(found)
            cells = [_cell(set_name, shared, solver) for solver in SOLVERS]
            count = len(next(iter(shared.values())))
            wording, is_met = _TARGETS[set_name]
            verdict = {True: "yes", False: "no", None: "not run"}[
                is_met(found) if OURS in found else None
            ]
            ours = found.get(OURS, {}).keys()
            if set_name in REFERENCE_PEERS:
                ours &= found.get(REFERENCE_PEERS[set_name], {}).keys()
            if len(ours) > count:
                cells[0] += f"; {_cell(set_name, found, OURS)} on {len(ours)}"
            yield [f"`{set_name}`", str(count), *cells, wording, verdict]


def _cell(set_name: str, found: Columns, solver: str) -> str:
    if not found.get(solver):
        return "not run"
    if set_name in REFERENCE_PEERS:
        ratios = _ratios(found[solver], found.get(REFERENCE_PEERS[set_name], {}))
        text = f"{fmean(ratios):.3f} (worst {max(ratios):.3f})" if ratios else "no ratio"
    else:
        text = percent(mean_gap(found[solver]))
    missed = sum(outcome.value is None for outcome in found[solver].values())
    return f"{text} ({missed} missed)" if missed else text


def _both_valid(first: Column, second: Column) -> tuple[Column, Column]:
    keys = [k for k in first if k in second and None not in (first[k].value, second[k].value)]
    return {key: first[key] for key in keys}, {key: second[key] for key in keys}


def _ratios(column: Column, reference: Column) -> list[float]:
    column, reference = _both_valid(column, reference)
    return [column[key].value / reference[key].value for key in column]


def _within(found: Columns, most: float) -> bool:
    ours = found[OURS]
    return all(outcome.value is not None for outcome in ours.values()) and mean_gap(ours) <= most


def _ahead(found: Columns, peer: str, share: float = 1.0) -> bool | None:
    """No more plans missed than the peer, and a lower mean gap where both have a plan."""
    pair = on_shared_instances({solver: found.get(solver, {}) for solver in (OURS, peer)})
    if not pair[peer]:
        return None
    ours_missed, peer_missed = (sum(o.value is None for o in c.values()) for c in pair.values())
    ours, theirs = map(mean_gap, _both_valid(pair[OURS], pair[peer]))
    if ours is None or theirs is None:
        return ours_missed < peer_missed
    return ours_missed <= peer_missed and ours < min(theirs, share * theirs) - _SAME_VALUE


def _all(*verdicts: bool | None) -> bool | None:
    return False if False in verdicts else None if None in verdicts else True


def _ratios_within(found: Columns, peer: str, mean: float, worst: float) -> bool | None:
    if any(outcome.value is None for outcome in found[OURS].values()):
        return False
    ratios = _ratios(found[OURS], found.get(peer, {}))
    return fmean(ratios) <= mean and max(ratios) <= worst if ratios else None


_Target = tuple[str, Callable[[Columns], bool | None]]
_BEAT_BOTH = ("hfvrp_x", "avci_hvrpspd", "mcvrp_abdulkader", "wang_chen", "jd", "mdvrp_cordeau")
_TARGETS: dict[str, _Target] = {
    "dethloff": ("≤ 0.02%", lambda found: _within(found, 0.02)),
    **dict.fromkeys(
        ("salhi_nagy", "montane_galvao"),
        ("≤ 0.4% and half of PyVRP's", lambda f: _all(_within(f, 0.4), _ahead(f, "pyvrp", 0.5))),
    ),
    "cvrp_x": ("≤ half of PyVRP's", lambda found: _ahead(found, "pyvrp", 0.5)),
    **dict.fromkeys(
        _BEAT_BOTH,
        ("below PyVRP and VROOM", lambda f: _all(_ahead(f, "pyvrp"), _ahead(f, "vroom"))),
    ),
    "minmax_mtsp": ("≤ 1%", lambda found: _within(found, 1)),
    "cvrp_xxl": ("≤ 3%", lambda found: _within(found, 3)),
    **dict.fromkeys(
        AIRLIFT_SETS, ("≤ 0.97, worst ≤ 1.003", lambda f: _ratios_within(f, "pyvrp", 0.97, 1.003))
    ),
    **dict.fromkeys(
        ("li_lim", "sartori_buriol"),
        (
            "≤ 0.7 of PyVRP's, below VROOM",
            lambda f: _all(_ahead(f, "pyvrp", 0.7), _ahead(f, "vroom")),
        ),
    ),
    "mtvrptwr": ("≤ 0.7 of PyVRP's", lambda found: _ahead(found, "pyvrp", 0.7)),
    **dict.fromkeys(
        ("pcvrptw", "vrptw_gh1000"), ("≤ 0.4 of PyVRP's", lambda found: _ahead(found, "pyvrp", 0.4))
    ),
    "vrptw_solomon": ("≤ 0.1%", lambda found: _within(found, 0.1)),
    "breaks": ("below VROOM", lambda found: _ratios_within(found, "vroom", 1, 1 - _SAME_VALUE)),
}
