"""Quality against time. Each point comes from separate runs with that time limit."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.quality.comparison import columns, mean_gap, missed, on_shared_instances
from benchmarks.quality.experiments import CURVE_SHARES, SECONDS_PER_STOP, TIMING_SETS
from benchmarks.quality.runs import Results
from benchmarks.quality.solvers import OURS, SOLVERS

# Okabe and Ito's colours, and a marker each, so that the lines differ in print too.
_STYLES = {
    OURS: ("#0072B2", "o"),
    "pyvrp": ("#D55E00", "s"),
    "vroom": ("#009E73", "^"),
    "ortools": ("#777777", "D"),
}


def draw(results: Results, path: Path) -> None:
    sets = [name for name in TIMING_SETS if columns(results, name, CURVE_SHARES[0])]
    if not sets:
        raise ValueError("The results hold no runs of the part `curve`.")
    figure = Figure(figsize=(1 + 4 * len(sets), 3.8), dpi=150, layout="constrained")
    panels = figure.subplots(1, len(sets), squeeze=False)[0]
    for axes, set_name in zip(panels, sets, strict=True):
        _panel(axes, results, set_name)
    panels[0].set_ylabel("Mean gap to best known")
    lines = {line.get_label(): line for axes in panels for line in axes.lines}
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path)


def _panel(axes: Axes, results: Results, set_name: str) -> None:
    solvers = columns(results, set_name, CURVE_SHARES[0])
    points = on_shared_instances(
        {
            (solver, share): column
            for share in CURVE_SHARES
            for solver, column in columns(results, set_name, share).items()
            if solver in solvers
        }
    )
    limits = [1000 * SECONDS_PER_STOP * share for share in CURVE_SHARES]
    for solver in (solver for solver in SOLVERS if solver in solvers):
        own = [points.get((solver, share), {}) for share in CURVE_SHARES]
        # A mean over fewer instances would not be comparable, so such a point is left out.
        gaps = [None if missed(c) else mean_gap(c) for c in own]
        colour, marker = _STYLES[solver]
        axes.plot(limits, gaps, color=colour, marker=marker, label=SOLVERS[solver][0])
    axes.set_title(f"{set_name}, {len(next(iter(points.values())))} instances", fontsize=10)
    axes.set_xscale("log")
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    axes.minorticks_off()
    axes.set_xlabel("Time limit (ms per stop)")
    axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
