"""A result or an evaluation, for people. The verdict comes last, where the eye ends up."""

from rich.console import Console
from rich.text import Text

from combiroute.cli.console.route_table import ELSEWHERE, MOST_PRINTED, counted, print_routes
from combiroute.cli.console.terminal import figure, standard_output, styled
from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.times import moment, unix_instant
from combiroute.formats.exports.verdict import has_wide_gap, standing

_VERDICTS = {
    "optimal": ("Proven optimal", "bold green"),
    "feasible": ("Feasible", "bold"),
    "infeasible": ("Proven infeasible", "bold red"),
    "unknown": ("No complete plan was found, and none was ruled out", "bold yellow"),
}


def print_result(request: Json, result: Json) -> None:
    console, plan = standard_output(), PlanView(request, result)
    print_routes(console, plan)
    left_out = [f"{it['stop']} ({it['reason']}): {it['detail']}" for it in result["unassigned"]]
    _print_list(console, "Unassigned", "bold yellow", left_out)
    _print_list(console, "Warnings", "bold yellow", [it["detail"] for it in plan.warnings])
    console.print(_summary(plan))
    words, style = ("Valid plan", "bold") if has_wide_gap(result) else _VERDICTS[result["status"]]
    solver, objective = result["solver"], result["objective"]
    facts = [solver["method"], f"{solver['seconds']:.2f} s"]
    if result["status"] == "feasible" and not has_wide_gap(result):
        facts[:0] = [
            f"lower bound {figure(objective['lower_bound'])}",
            f"gap {objective['gap']:.2%}",
        ]
    console.print(styled(words + _value(result), style), styled(f"({', '.join(facts)})", "dim"))
    if remarks := result["explanation"] or " ".join(standing(plan)):
        console.print(styled(remarks))


def print_evaluation(request: Json, evaluation: Json) -> None:
    console, plan = standard_output(), PlanView(request, evaluation)
    print_routes(console, plan)
    violations = [
        f"{it['code']}, by {figure(it['excess'])}: {it['detail']}" for it in plan.violations
    ]
    _print_list(console, "Warnings", "bold yellow", [it["detail"] for it in plan.warnings])
    _print_list(console, "Violations", "bold red", violations)
    console.print(_summary(plan))
    if violations:
        console.print(styled(f"Not feasible: {counted(len(violations), 'violation')}", "bold red"))
    else:
        console.print(styled(f"Feasible{_value(evaluation)}", "bold green"))


def _print_list(console: Console, title: str, style: str, items: list[str]) -> None:
    if items:
        lines = [styled(title, style), *(styled(f"  {item}") for item in items[:MOST_PRINTED])]
        if len(items) > MOST_PRINTED:
            lines.append(styled(f"  And {len(items) - MOST_PRINTED:,} more. {ELSEWHERE}"))
        console.print(Text("\n").join(lines), end="\n\n")


def _summary(plan: PlanView) -> Text:
    summary, units = plan.result["summary"], plan.result["units"]
    facts = [
        counted(summary["stops_served"], "stop"),
        counted(summary["vehicles_used"], "vehicle"),
        f"{figure(summary['distance'])} {units['distance']}",
    ]
    if unix_instant(plan, summary["makespan"]):
        facts.append(f"all done by {moment(plan, summary['makespan'])} UTC")
    elif summary["makespan"]:
        facts.append(f"all done after {figure(summary['makespan'])} {units['time']}")
    return styled(", ".join(facts))


def _value(answer: Json) -> str:
    name, value, units = answer["objective"]["name"], answer["objective"]["value"], answer["units"]
    unit = {"distance": units["distance"], "makespan": units["time"]}.get(name, "")
    return "" if value is None else f": {name} {figure(value)} {unit}".rstrip()
