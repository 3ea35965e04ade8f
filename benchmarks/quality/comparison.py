"""The side-by-side table: like is compared with like, and a missing plan is never averaged away."""

from collections.abc import Callable, Iterator
from math import inf, isclose
from statistics import fmean

from benchmarks.quality.experiments import (
    AIRLIFT_SETS,
    COMPARED_SETS,
    REFERENCE_PEERS,
    pace,
    standard_seconds,
)
from benchmarks.quality.runs import Outcome, Results, Verdict
from benchmarks.quality.solvers import OURS, SOLVERS

# One solver's outcomes on one set: for each instance, those of its seeds.
Column = dict[str, list[Outcome]]
Columns = dict[str, Column]

_SAME_VALUE = 1e-9


def columns(results: Results, set_name: str, share: float = 1.0, threads: int = 1) -> Columns:
    """Leaves out a run that did not have the time which FILO2 has taken since."""
    found: Columns = {}
    own = {run: outcome for run, outcome in results.items() if run.set_name == set_name}
    for run, outcome in own.items():
        if (
            (run.threads, run.seconds) == (threads, standard_seconds(set_name, run.stops, share))
            and isclose(outcome.pace, pace(run, own))
            and not (run.until_complete or outcome.verdict == Verdict.UNSUITED)
        ):
            found.setdefault(run.solver, {}).setdefault(run.instance, []).append(outcome)
    return found


def on_shared_instances(found: Columns) -> Columns:
    shared = set.intersection(*map(set, found.values())) if found else set()
    return {solver: {key: found[solver][key] for key in sorted(shared)} for solver in found}


def mean_gap(column: Column) -> float | None:
    """Each instance counts once, with the mean of its seeds."""
    gaps = _means(column, "gap")
    return fmean(gaps.values()) if gaps else None


def missed(column: Column) -> int:
    return sum(outcome.value is None for seeds in column.values() for outcome in seeds)


def percent(gap: float | None) -> str:
    return "no plan" if gap is None else f"{round(gap, 2) + 0.0:.2f}%"


def comparison_rows(results: Results) -> Iterator[list[str]]:
    solvers = [solver for solver in SOLVERS if any(run.solver == solver for run in results)]
    labels = (SOLVERS[solver][0] for solver in solvers)
    yield ["Set", "Instances", "Seeds", *labels, "Our worst run", "Target", "Met"]
    for set_name in COMPARED_SETS:
        if found := columns(results, set_name):
            shared, ours = on_shared_instances(found), found.get(OURS, {})
            count = len(next(iter(shared.values())))
            cells = [_cell(set_name, shared, found, solver) for solver in solvers]
            seeds = sorted({len(own) for own in ours.values()} or {0})
            worst = "" if _worst_gap(ours) is None else percent(_worst_gap(ours))
            wording, is_met = _TARGETS[set_name]
            verdict = {True: "yes", False: "no", None: "not run"}[is_met(found) if ours else None]
            sizes = [str(count), " or ".join(map(str, seeds))]
            yield [f"`{set_name}`", *sizes, *cells, worst, wording, verdict]


def loss_rows(results: Results) -> Iterator[list[str]]:
    yield ["Set", "Instance", "Combiroute", "Best peer", "Its gap"]
    for set_name in COMPARED_SETS:
        gaps = {name: _means(own, "gap") for name, own in columns(results, set_name).items()}
        for instance, ours in sorted(gaps.pop(OURS, {}).items()):
            peers = [(own[instance], peer) for peer, own in gaps.items() if instance in own]
            best, peer = min(peers, default=(inf, ""))
            if round(best, 2) < round(ours, 2):
                yield [f"`{set_name}`", instance, percent(ours), SOLVERS[peer][0], percent(best)]


def _cell(set_name: str, shared: Columns, found: Columns, solver: str) -> str:
    """On the instances that all ran, and then on the solver's own if they are more."""
    if not shared.get(solver):
        return "not run"
    own = found[solver].keys()
    if set_name in REFERENCE_PEERS:
        own &= found.get(REFERENCE_PEERS[set_name], {}).keys()
    text = _figure(set_name, shared, solver)
    if len(own) > len(shared[solver]):
        text += f"; {_figure(set_name, found, solver)} on {len(own)}"
    return text


def _figure(set_name: str, found: Columns, solver: str) -> str:
    if set_name in REFERENCE_PEERS:
        ratios = _ratios(found[solver], found.get(REFERENCE_PEERS[set_name], {}))
        text = f"{fmean(ratios):.3f} (worst {max(ratios):.3f})" if ratios else "no ratio"
    else:
        text = percent(mean_gap(found[solver]))
    return f"{text} ({count} missed)" if (count := missed(found[solver])) else text


def _means(column: Column, figure: str) -> dict[str, float]:
    """By instance, over the seeds that have the figure."""
    known = {
        instance: [each for outcome in seeds if (each := getattr(outcome, figure)) is not None]
        for instance, seeds in column.items()
    }
    return {instance: fmean(figures) for instance, figures in known.items() if figures}


def _pairs(first: Column, second: Column, figure: str) -> list[tuple[float, float]]:
    ours, theirs = _means(first, figure), _means(second, figure)
    return [(ours[instance], theirs[instance]) for instance in ours if instance in theirs]


def _ratios(column: Column, reference: Column) -> list[float]:
    return [own / other for own, other in _pairs(column, reference, "value")]


def _worst_gap(column: Column) -> float | None:
    gaps = (outcome.gap for seeds in column.values() for outcome in seeds)
    return max((gap for gap in gaps if gap is not None), default=None)


def _within(found: Columns, mean: float, worst: float = inf) -> bool:
    ours = found[OURS]
    return not missed(ours) and mean_gap(ours) <= mean and _worst_gap(ours) <= worst


def _ahead(found: Columns, peer: str, share: float = 1.0, behind: float = inf) -> bool | None:
    """Plans missed no more often than the peer, and a lower mean gap where both have a plan.

    On no instance is the gap `behind` points above the peer's.
    """
    pair = on_shared_instances({solver: found.get(solver, {}) for solver in (OURS, peer)})
    if not pair[peer]:
        return None
    ours_missed, peer_missed = (missed(c) / sum(map(len, c.values())) for c in pair.values())
    if not (gaps := _pairs(pair[OURS], pair[peer], "gap")):
        return ours_missed < peer_missed
    ours, theirs = map(fmean, zip(*gaps, strict=True))
    return (
        ours_missed <= peer_missed
        and ours < min(theirs, share * theirs) - _SAME_VALUE
        and all(own - other < behind for own, other in gaps)
    )


def _all(*verdicts: bool | None) -> bool | None:
    return False if False in verdicts else None if None in verdicts else True


def _ratios_within(found: Columns, peer: str, mean: float, worst: float) -> bool | None:
    if missed(found[OURS]):
        return False
    ratios = _ratios(found[OURS], found.get(peer, {}))
    return fmean(ratios) <= mean and max(ratios) <= worst if ratios else None


_Target = tuple[str, Callable[[Columns], bool | None]]
_BEAT_BOTH = ("hfvrp_x", "avci_hvrpspd", "mcvrp_abdulkader", "wang_chen", "jd", "mdvrp_cordeau")
_TARGETS: dict[str, _Target] = {
    "dethloff": ("≤ 0.02%, no run above 0.5%", lambda found: _within(found, 0.02, 0.5)),
    **dict.fromkeys(
        ("salhi_nagy", "montane_galvao"),
        ("≤ 0.4% and half of PyVRP's", lambda f: _all(_within(f, 0.4), _ahead(f, "pyvrp", 0.5))),
    ),
    "cvrp_x": ("below FILO2 and AILS-II", lambda f: _all(_ahead(f, "filo2"), _ahead(f, "ails2"))),
    **dict.fromkeys(
        _BEAT_BOTH,
        ("below PyVRP and VROOM", lambda f: _all(_ahead(f, "pyvrp"), _ahead(f, "vroom"))),
    ),
    "minmax_mtsp": ("≤ 1%", lambda found: _within(found, 1)),
    **dict.fromkeys(("cvrp_xxl", "cvrp_huge"), ("below FILO2", lambda f: _ahead(f, "filo2"))),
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
        ("pcvrptw", "vrptw_gh1000", "sdvrptw", "mdvrptw", "ortec"),
        ("≤ 0.4 of PyVRP's, nowhere 0.5 points behind", lambda f: _ahead(f, "pyvrp", 0.4, 0.5)),
    ),
    "vrptw_solomon": ("≤ 0.1%, no run above 0.5%", lambda found: _within(found, 0.1, 0.5)),
    "breaks": ("below VROOM", lambda found: _ratios_within(found, "vroom", 1, 1 - _SAME_VALUE)),
}
