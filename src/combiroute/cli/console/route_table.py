"""One vehicle's route as a table, with each compartment's load against its capacity."""

from rich.console import Console
from rich.text import Text

from combiroute.cli.console.terminal import GAP, aligned, figure, styled
from combiroute.formats.exports.plan_view import Json, PlanView
from combiroute.formats.exports.times import unix_instant
from combiroute.routing.model.problem import exceeds

# More takes minutes to print, and no terminal keeps it.
MOST_PRINTED = 10_000
ELSEWHERE = "To see them all, give --output plan.csv or --json."
_SHORTEST_BAR, _LONGEST_BAR = 4, 12
_SPANS = {"Wait": "waiting", "Set-up": "setup", "Late": "late"}


def print_routes(console: Console, plan: PlanView) -> None:
    if plan.result["summary"]["stops_served"] > MOST_PRINTED:
        remark = f"The routes have over {MOST_PRINTED:,} stops. {ELSEWHERE}"
        console.print(styled(remark), end="\n\n")
        return
    ends = [route["visits"][at] for route in plan.routes for at in (0, -1)]
    instants = {_instant(plan, visit, "departure") for visit in ends}
    with_dates = len({instant[:10] for instant in instants if instant}) > 1
    for route in plan.routes:
        columns = _place_and_times(plan, route, with_dates)
        compartments = {name: plan.capacity(route, name) for name in plan.carried(route)}
        loads = [
            _loads(route, name, plan.commodities[name].get("unit"), size)
            for name, size in compartments.items()
        ]
        if cells := _bar_cells(console, columns, loads):
            for (name, size), column in zip(compartments.items(), loads, strict=True):
                for visit, text in zip(route["visits"], column[1:], strict=True):
                    text.append(_bar(visit["load"][name], size, cells))
        header, *rows = aligned(list(zip(*columns, *loads, strict=True))).split("\n")
        lines = [_heading(plan, route), *_hold(route), header]
        for visit, row in zip(route["visits"], rows, strict=True):
            lines += [row, *_metadata(plan, visit)]
        console.print(Text("\n").join(lines), end="\n\n")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _heading(plan: PlanView, route: Json) -> Text:
    vehicle = plan.vehicles[route["vehicle"]]
    copy = f" #{route['copy']}" if vehicle.get("count", 1) > 1 else ""
    facts = [
        counted(len(route["stops"]), "stop"),
        f"{figure(route['distance'])} {plan.units.distance}",
    ]
    if route["duration"] is not None:
        facts.append(f"{figure(route['duration'])} {plan.units.time}")
    if "costs" in vehicle:
        facts.append(f"cost {figure(route['cost'])}")
    return styled(f"Vehicle {route['vehicle']}{copy}", "bold") + Text(f": {', '.join(facts)}")


def _hold(route: Json) -> list[Text]:
    if route.get("layout"):
        return [styled(f"  Layout: {route['layout']}")]
    uses = [f"{name}: {use or 'empty'}" for name, use in route.get("compartments", {}).items()]
    return [styled(f"  Compartments: {', '.join(uses)}")] if uses else []


def _metadata(plan: PlanView, visit: Json) -> list[Text]:
    notes = [f"{key}: {text}" for key, text in plan.metadata(visit.get("stop")).items() if text]
    return [styled(f"    {', '.join(notes)}", "dim")] if notes else []


def _place_and_times(plan: PlanView, route: Json, with_dates: bool) -> list[list[Text]]:
    visits = route["visits"]

    def times(event: str, but_for: str) -> list[str]:
        return ["" if v["type"] == but_for else _time(plan, v, event, with_dates) for v in visits]

    columns = {"Stop": [_place(plan, visit) for visit in visits]}
    if route["duration"] is not None:
        columns["Arrive"] = times("arrival", but_for="start")
        for title, member in _SPANS.items():
            columns[title] = [f"{v[member]:,.2f}" if v.get(member) else "" for v in visits]
        columns["Leave"] = times("departure", but_for="end")
    return [
        [styled(title, "dim"), *map(styled, cells)]
        for title, cells in columns.items()
        if any(cells)
    ]


def _place(plan: PlanView, visit: Json) -> str:
    if "shipment" in visit:
        return f"{visit['stop']} ({plan.shipment_step(visit)} {visit['shipment']})"
    return visit.get("stop") or f"{visit.get('break', visit['location'])} ({visit['type']})"


def _instant(plan: PlanView, visit: Json, event: str) -> str | None:
    unix = unix_instant(plan, visit[event])
    return unix.isoformat() if unix else visit.get(f"{event}_at")


def _time(plan: PlanView, visit: Json, event: str, with_date: bool) -> str:
    if instant := _instant(plan, visit, event):
        return f"{instant[:10]} {instant[11:16]}" if with_date else instant[11:16]
    return f"{visit[event]:,.2f}"


def _loads(route: Json, name: str, unit: str | None, capacity: float) -> list[Text]:
    column = [styled(f"{name} ({unit})" if unit else name, "dim")]
    for load in (visit["load"][name] for visit in route["visits"]):
        level = (f"over: {figure(load)}", "bold red") if exceeds(load, capacity) else figure(load)
        column.append(Text.assemble(level, (f" / {figure(capacity)}", "dim")))
    return column


def _bar_cells(console: Console, columns: list[list[Text]], loads: list[list[Text]]) -> int:
    """As long as the line has room for, or 0 for no bars."""
    if not loads or not console.encoding.startswith("utf"):
        return 0
    room = console.width - sum(_width(column) + GAP for column in columns)
    for cells in range(_LONGEST_BAR, _SHORTEST_BAR - 1, -1):
        widths = (max(_width(column[:1]), _width(column[1:]) + 1 + cells) for column in loads)
        if sum(width + GAP for width in widths) <= room:
            return cells
    return 0


def _width(column: list[Text]) -> int:
    return max(text.cell_len for text in column)


def _bar(load: float, capacity: float, cells: int) -> Text:
    filled = cells if load >= capacity else round(cells * load / capacity)
    colour = "red" if exceeds(load, capacity) else "cyan"
    return Text.assemble(" ", ("━" * filled, colour), ("·" * (cells - filled), "dim"))
