"""VROOM itself, through pyvroom."""

import json

import vroom

REFUSAL = vroom._vroom.VroomInputException


def _input(request):
    problem = vroom.Input()
    problem._from_json(json.dumps(request), False)
    # pyvroom notices distances only when they are set by a call, and otherwise writes none.
    problem._distances = any("distances" in given for given in request.get("matrices", {}).values())
    return problem


def solve(request, threads=1, effort=5):
    return _input(request).solve(effort, threads).to_dict()


def check(request):
    """Plan mode."""
    return _input(request).check(1).to_dict()


def pinned(request, answer):
    """The request with the answer's routes as its steps, each at the time that the answer gives."""
    routes = {route["vehicle"]: route["steps"] for route in answer["routes"]}
    vehicles = [
        vehicle | {"steps": [_pin(step, vehicle) for step in routes.get(vehicle["id"], [])]}
        for vehicle in request["vehicles"]
    ]
    return request | {"vehicles": vehicles}


def _pin(step, vehicle):
    """An answer leaves out fractions of a second, which only a speed factor can bring in."""
    begin = step["arrival"] + step["waiting_time"]
    named = {name: step[name] for name in ("type", "id") if name in step}
    if step["type"] == "break":
        return named  # VROOM refuses a time for a break that is part of the way along a leg.
    if has_fractions(vehicle):
        return named | {"service_after": begin, "service_before": begin + 1}
    return named | {"service_at": begin}


def has_fractions(vehicle):
    return not (1 / vehicle.get("speed_factor", 1)).is_integer()


def disagreement(request, answer):
    """None if plan mode finds no violation in the answer, and gives it the same figures."""
    ours, theirs = comparable(answer), comparable(check(pinned(request, answer)))
    if ours["summary"]["violations"] or theirs["summary"]["violations"]:
        return ours["summary"]["violations"], theirs["summary"]["violations"]
    if ours["unassigned"] != theirs["unassigned"]:
        return ours["unassigned"], theirs["unassigned"]
    vehicles = {vehicle["id"]: vehicle for vehicle in request["vehicles"]}
    for route, checked in zip(ours["routes"], theirs["routes"], strict=True):
        if has_fractions(vehicles[route["vehicle"]]):
            # Each wait drops a fraction of a second, and the pins leave VROOM a choice of which.
            if abs(route["duration"] - checked["duration"]) > len(route["steps"]):
                return route, checked
            if route["duration"] == checked["duration"] and route["cost"] != checked["cost"]:
                return route, checked
        elif route != checked:
            return route, checked
    return None


def rank(answer):
    """Less is better."""
    summary = answer["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def comparable(answer):
    """Without what VROOM leaves to chance: its timings, and the order of sets."""
    if isinstance(answer, list):
        return [comparable(item) for item in answer]
    if not isinstance(answer, dict):
        return answer
    tidy = {name: comparable(value) for name, value in answer.items() if name != "computing_times"}
    for name in ("violations", "unassigned"):
        if isinstance(tidy.get(name), list):
            tidy[name].sort(key=lambda item: sorted(item.items()))
    return tidy
