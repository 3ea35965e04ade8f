"""A result or an evaluation, for people. The verdict comes last, where the eye ends up."""

from rich.console import Console
from rich.text import Text

from combiroute.cli.console.route_table import counted, print_routes
from combiroute.cli.console.terminal import figure, standard_output, styled
from combiroute.schemas.result import Json

_VERDICTS = {
    "optimal": ("Proven optimal", "bold green"),
    "feasible": ("Feasible", "bold"),
    "infeasible": ("Proven infeasible", "bold red"),
    "unknown": ("No complete plan was found, and none was ruled out", "bold yellow"),
}


def print_result(request: Json, result: Json) -> None:
    console = standard_output()
    print_routes(console, request, result)
    left_out = [f"{it['stop']} ({it['reason']}): {it['detail']}" for it in result["unassigned"]]
    _print_list(console, "Unassigned", "bold yellow", left_out)
    _print_list(console, "Warnings", "bold yellow", [it["detail"] for it in result["warnings"]])
    console.print(_summary(result))
    words, style = _VERDICTS[result["status"]]
    solver, objective = result["solver"], result["objective"]
    facts = [solver["method"], f"{solver['seconds']:.2f} s"]
    if result["status"] == "feasible" and objective["gap"] is not None:
        facts[:0] = [
            f"lower bound {figure(objective['lower_bound'])}",
            f"gap {objective['gap']:.2%}",
        ]
    console.print(styled(words + _value(result), style), styled(f"({', '.join(facts)})", "dim"))
    if result["explanation"]:
        console.print(styled(result["explanation"]))


def print_evaluation(request: Json, evaluation: Json) -> None:
    console = standard_output()
    print_routes(console, request, evaluation)
    violations = [
        f"{it['code']}, by {figure(it['excess'])}: {it['detail']}"
        for it in evaluation["violations"]
    ]
    _print_list(console, "Violations", "bold red", violations)
    console.print(_summary(evaluation))
    if violations:
        console.print(styled(f"Not feasible: {counted(len(violations), 'violation')}", "bold red"))
    else:
        console.print(styled(f"Feasible{_value(evaluation)}", "bold green"))


def _print_list(console: Console, title: str, style: str, items: list[str]) -> None:
    if items:
        lines = [styled(title, style), *(styled(f"  {item}") for item in items)]
        console.print(Text("\n").join(lines), end="\n\n")


def _summary(answer: Json) -> Text:
    summary, units = answer["summary"], answer["units"]
    facts = [
        counted(summary["stops_served"], "stop"),
        counted(summary["vehicles_used"], "vehicle"),
        f"{figure(summary['distance'])} {units['distance']}",
    ]
    if summary["makespan"]:
        facts.append(f"all done after {figure(summary['makespan'])} {units['time']}")
    return styled(", ".join(facts))


def _value(answer: Json) -> str:
    name, value, units = answer["objective"]["name"], answer["objective"]["value"], answer["units"]
    unit = {"distance": units["distance"], "makespan": units["time"]}.get(name, "")
    return "" if value is None else f": {name} {figure(value)} {unit}".rstrip()
