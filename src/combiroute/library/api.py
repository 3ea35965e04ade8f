"""The public Python names, which `combiroute` itself offers. docs/python.md describes them."""

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import orjson

from combiroute.jobs.job import Progress
from combiroute.jobs.settings import Settings
from combiroute.library.local import WarmSolvers, solve_here
from combiroute.library.outcome import Watcher
from combiroute.library.plain_data import as_json
from combiroute.library.remote import RemoteService
from combiroute.roads.plans import evaluation_of
from combiroute.roads.routers.directory import Routers
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import load_plan_to_evaluate, load_request

InvalidInput = InvalidInputError

_solvers = WarmSolvers()


def solve(
    request: Mapping[str, Any],
    *,
    url: str | None = None,
    api_key: str | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> dict[str, Any]:
    """Solves a request, here or on the service at `url`, and gives the result.

    `on_progress` is called in the caller's thread with `value`, `lower_bound`, `gap` and `seconds`.
    Raises `InvalidInput` for a faulty request, and `RuntimeError` if the solve or a service fails.
    """
    text, watcher = as_json(request), _Callback(on_progress)
    if url is None:
        settings = Settings.from_environment()
        limits = Limits.of(settings)
        load_request(parse_json(text, limits), limits)
        with _solvers.borrow(settings) as solver:
            outcome = solve_here(solver, text, watcher)
    else:
        outcome = RemoteService(url, api_key).solve(text, watcher, threading.Event())
    if outcome.failure or not outcome.result:
        raise RuntimeError(outcome.failure or "The job was canceled before it had a plan.")
    result: dict[str, Any] = orjson.loads(outcome.result)
    return result


def evaluate(problem: Mapping[str, Any], routes: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Checks a plan against every rule of a request. Those that it breaks are in `violations`.

    Raises `InvalidInput` for faulty input, and `RuntimeError` if a road router fails.
    """
    settings = Settings.from_environment()
    limits = Limits.of(settings)
    body = parse_json(as_json({"problem": problem, "routes": routes}), limits)
    answer = evaluation_of(*load_plan_to_evaluate(body, limits), Routers.of(settings))
    plain: dict[str, Any] = orjson.loads(orjson.dumps(answer))
    return plain


class _Callback(Watcher):
    poll_seconds = 0.25

    def __init__(self, on_progress: Callable[[Progress], object] | None) -> None:
        self._on_progress = on_progress
        self._last: Progress | None = None
        if on_progress is None:
            self.poll_seconds = 20.0

    def show(self, progress: Progress | None) -> None:
        if self._on_progress and progress and progress != self._last:
            self._last = progress.copy()
            self._on_progress(progress)
