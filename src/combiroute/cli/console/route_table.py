"""One vehicle's route as a table, with each compartment's load against its capacity."""

from rich.console import Console
from rich.text import Text

from combiroute.cli.console.terminal import GAP, aligned, figure, styled
from combiroute.routing.model.problem import exceeds
from combiroute.schemas.result import Json

_SHORTEST_BAR, _LONGEST_BAR = 4, 12


def print_routes(console: Console, request: Json, answer: Json) -> None:
    """`request` is valid plain data, and `answer` a result or an evaluation of it."""
    vehicles = {str(vehicle["id"]): vehicle for vehicle in request["vehicles"]}
    units = {str(kind["id"]): kind.get("unit") for kind in request.get("commodities", ())}
    instants = {
        route["visits"][at].get("departure_at") for route in answer["routes"] for at in (0, -1)
    }
    with_dates = len({instant[:10] for instant in instants if instant}) > 1
    for route in answer["routes"]:
        vehicle = vehicles[route["vehicle"]]
        columns = _place_and_times(route, with_dates)
        compartments = _compartments(route, vehicle.get("capacity", {}))
        loads = [_loads(route, name, units[name], size) for name, size in compartments.items()]
        if cells := _bar_cells(console, columns, loads):
            for (name, size), column in zip(compartments.items(), loads, strict=True):
                for visit, text in zip(route["visits"], column[1:], strict=True):
                    text.append(_bar(visit["load"][name], size, cells))
        console.print(_heading(route, vehicle, answer["units"]))
        console.print(aligned(list(zip(*columns, *loads, strict=True))), end="\n\n")


def _heading(route: Json, vehicle: Json, units: Json) -> Text:
    copy = f" #{route['copy']}" if vehicle.get("count", 1) > 1 else ""
    facts = [
        counted(len(route["stops"]), "stop"),
        f"{figure(route['distance'])} {units['distance']}",
    ]
    if route["duration"] is not None:
        facts.append(f"{figure(route['duration'])} {units['time']}")
    if "costs" in vehicle:
        facts.append(f"cost {figure(route['cost'])}")
    return styled(f"Vehicle {route['vehicle']}{copy}", "bold") + Text(f": {', '.join(facts)}")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _place_and_times(route: Json, with_dates: bool) -> list[list[Text]]:
    visits = route["visits"]
    places = [visit.get("stop") or f"{visit['location']} ({visit['type']})" for visit in visits]
    columns = {"Stop": places}
    if route["duration"] is not None:
        arrivals = ["", *(_time(visit, "arrival", with_dates) for visit in visits[1:])]
        leaves = [_time(visit, "departure", with_dates) for visit in visits]
        if visits[-1]["type"] == "end":
            leaves[-1] = ""
        waits = [f"{visit['waiting']:,.2f}" if visit.get("waiting") else "" for visit in visits]
        columns |= {"Arrive": arrivals, "Wait": waits, "Leave": leaves}
    return [
        [styled(title, "dim"), *map(styled, cells)]
        for title, cells in columns.items()
        if any(cells)
    ]


def _time(visit: Json, event: str, with_date: bool) -> str:
    if instant := visit.get(f"{event}_at"):
        return f"{instant[:10]} {instant[11:16]}" if with_date else str(instant[11:16])
    return f"{visit[event]:,.2f}"


def _compartments(route: Json, capacities: Json) -> dict[str, float]:
    return {
        name: capacities.get(name, 0)
        for name in route["visits"][0]["load"]
        if capacities.get(name) or any(visit["load"][name] for visit in route["visits"])
    }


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
