"""What each method cannot model. The API asks this, so it loads neither Numba nor CBC."""

from combiroute.routing.options import Method
from combiroute.routing.problem import Problem


def unsupported(problem: Problem, method: Method) -> list[tuple[str, str]]:
    """The JSON pointer of each field that rules the method out, with the reason."""
    if method is not Method.ARC_FLOW:
        return []
    detail = "The method arc_flow cannot model time_windows. Use auto, route_model or search."
    return [
        (f"/stops/{index}/time_windows", detail)
        for index, stop in enumerate(problem.stops)
        if stop.time_windows
    ]
