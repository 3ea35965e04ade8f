"""One job inside the solver process: read the request, solve it, report along the way."""

import threading
import time
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, Self

import orjson

from combiroute.jobs.job import Progress
from combiroute.jobs.settings import LARGEST_NUMBER
from combiroute.roads.errors import RouterError
from combiroute.roads.travel import RoadTravel
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.result import Reason, Result, Status, Unassigned
from combiroute.routing.model.options import Options
from combiroute.routing.solver import solve
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import BrokenJsonError, parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import Request, load_request
from combiroute.schemas.result import Json, dump_result
from combiroute.worker.messages import (
    Declined,
    Failed,
    Fetching,
    Order,
    Report,
    Solved,
    Started,
    Update,
)
from combiroute.worker.resumption import Resumption

# Plans that follow each other faster than this are stored as one, the latest. The pause grows
# with the result, so that writing it takes little from the search and from Redis.
_SHORTEST_PAUSE_SECONDS = 0.1
_BYTES_PER_SECOND = 1e6
_REST_PER_WRITING_SECOND = 5
_NOTICEABLE_SECONDS = 0.2
# Building and checking a plan cannot be interrupted. This is a few times what they take.
_HANDOVER_SECONDS_PER_STOP = 2e-4
# These suspect a slip in a client's matrices. On roads, a long detour is just that.
_MATRIX_WARNINGS = ("matrix_scale", "zero_distances")


def fill(order: Order, stop: threading.Event, send: Callable[[Report], None]) -> None:
    began = time.monotonic()
    try:
        request = _read(order)
    except InvalidInputError as error:
        fault = error.errors[0]
        # This is how orjson reports a failed allocation.
        if isinstance(error, BrokenJsonError) and "memory" in fault["detail"]:
            raise MemoryError from error
        detail = f"this worker cannot read the request. {fault['pointer']}: {fault['detail']}"
        send(Failed("invalid_request", detail))
        return
    travel = RoadTravel(request, order.routers) if request.on_roads else None
    if travel:
        send(Fetching())
        fetching_since = time.monotonic()
        if isinstance(fetched := _fetch(travel), Declined):
            send(fetched)
            return
        request, began = fetched, began + time.monotonic() - fetching_since
    earlier = Resumption(request, None if travel else order.best, order.spent_seconds)

    def write(result: Result, final: bool = False) -> Update:
        data = dump_result(request, earlier.merge(result))
        if travel:
            data["warnings"] = [w for w in data["warnings"] if w["code"] not in _MATRIX_WARNINGS]
            travel.draw(data, hurried=not final)
        return _update(data, final)

    fallback = write(_no_plan(request))
    options = _less_reading_time(earlier.options, time.monotonic() - began)
    handover = _HANDOVER_SECONDS_PER_STOP * len(request.problem.stops)
    send(Started(options.time_limit_seconds, handover, fallback))
    with _Publisher(write, send) as publisher:
        result = solve(earlier.problem, options, publisher.offer, stop)
        send(Solved())
    send(write(result, final=True))


def _fetch(travel: RoadTravel) -> Request | Declined:
    try:
        return travel.with_all_legs()
    except RouterError as error:
        return Declined("router_unavailable", error.clause)
    except InvalidInputError as error:
        detail = error.errors[0]["detail"]
        return Declined("depot_off_road", detail[0].lower() + detail[1:], tuple(error.errors))


def _less_reading_time(options: Options, seconds: float) -> Options:
    """A client's clock runs while a large request is read, so the solver gives up some time."""
    limit = options.time_limit_seconds
    if seconds < _NOTICEABLE_SECONDS:
        return options
    return replace(options, time_limit_seconds=limit - min(seconds, limit / 10))


def _read(order: Order) -> Request:
    """A job that was accepted runs, even where the limits have been lowered since."""
    lifted: dict[str, Any] = {limit.name: int(LARGEST_NUMBER) for limit in fields(Limits)}
    limits = replace(
        Limits(**lifted),
        road_profiles=None,
        default_threads=order.default_threads,
        max_threads=order.max_threads,
    )
    data = parse_json(order.request, limits)
    # The roads may have changed since an earlier attempt. Its routes are a start, and its figures
    # and proofs count for nothing.
    if order.best and data.get("travel") == "roads":
        data["initial_routes"] = orjson.loads(order.best)["routes"] or data.get("initial_routes")
    return load_request(data, limits)


def _no_plan(request: Request) -> Result:
    evaluation = evaluate(request.problem, ())
    detail = "The time ran out before this stop was placed."
    unassigned = tuple(
        Unassigned(
            stop, Reason.NO_ROOM if request.problem.is_required(stop) else Reason.PENALTY, detail
        )
        for stop in evaluation.unserved
    )
    status = Status.FEASIBLE if evaluation.feasible else Status.UNKNOWN
    return Result(status, evaluation, None, request.options.method, 0.0, unassigned)


def _update(data: Json, final: bool) -> Update:
    figures = data["objective"]
    progress = Progress(
        value=figures["value"],
        lower_bound=figures["lower_bound"],
        gap=figures["gap"],
        seconds=float(data["solver"]["seconds"]),
    )
    return Update(progress, orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY), final)


class _Publisher:
    """Sends the latest result from a thread of its own, so that the solver never waits."""

    def __init__(self, write: Callable[[Result], Update], send: Callable[[Report], None]) -> None:
        self._write = write
        self._send = send
        self._latest: Result | None = None
        self._news = threading.Event()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._publish, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._closed.set()
        self._news.set()
        self._thread.join()
        if error_type and self._latest:
            self._send(self._write(self._latest))

    def offer(self, result: Result) -> None:
        self._latest = result
        self._news.set()

    def _publish(self) -> None:
        while self._news.wait():
            self._news.clear()
            if self._closed.is_set() or (result := self._latest) is None:
                return
            began = time.monotonic()
            update = self._write(result)
            self._send(update)
            # The first plan must not wait behind a result that has none.
            size = len(update.result) if result.evaluation.routes else 0
            # On roads, writing it also keeps a router busy, perhaps on the same cores.
            rest = _REST_PER_WRITING_SECOND * (time.monotonic() - began) if size else 0.0
            self._closed.wait(max(_SHORTEST_PAUSE_SECONDS, size / _BYTES_PER_SECOND, rest))
