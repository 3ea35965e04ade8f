"""One job inside the solver process: read the request, solve it, report along the way."""

import threading
import time
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, Self

import orjson

from combiroute.jobs.job import Progress
from combiroute.jobs.settings import LARGEST_NUMBER
from combiroute.routing.evaluation.evaluator import evaluate
from combiroute.routing.evaluation.result import Reason, Result, Status, Unassigned
from combiroute.routing.model.options import Options
from combiroute.routing.solver import solve
from combiroute.schemas.faults import InvalidInputError
from combiroute.schemas.json_text import BrokenJsonError, parse_json
from combiroute.schemas.limits import Limits
from combiroute.schemas.request import Request, load_request
from combiroute.schemas.result import dump_result
from combiroute.worker.messages import Failed, Order, Report, Solved, Started, Update
from combiroute.worker.resumption import Resumption

# Plans that follow each other faster than this are stored as one, the latest. The pause grows
# with the result, so that writing it takes little from the search and from Redis.
_SHORTEST_PAUSE_SECONDS = 0.1
_BYTES_PER_SECOND = 1e6
_NOTICEABLE_SECONDS = 0.2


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
    earlier = Resumption(request, order.best, order.spent_seconds)

    def write(result: Result) -> Update:
        return _update(request, earlier.merge(result))

    fallback = write(_no_plan(request))
    options = _less_reading_time(earlier.options, time.monotonic() - began)
    send(Started(options.time_limit_seconds, fallback))
    with _Publisher(write, send) as publisher:
        result = solve(earlier.problem, options, publisher.offer, stop)
        send(Solved())
    send(write(result)._replace(final=True))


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
        Limits(**lifted), default_threads=order.default_threads, max_threads=order.max_threads
    )
    return load_request(parse_json(order.request, limits), limits)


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


def _update(request: Request, result: Result) -> Update:
    data = dump_result(request, result)
    figures = data["objective"]
    progress = Progress(
        value=figures["value"],
        lower_bound=figures["lower_bound"],
        gap=figures["gap"],
        seconds=float(result.seconds),
    )
    return Update(progress, orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY))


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
            update = self._write(result)
            self._send(update)
            # The first plan must not wait behind a result that has none.
            size = len(update.result) if result.evaluation.routes else 0
            self._closed.wait(max(_SHORTEST_PAUSE_SECONDS, size / _BYTES_PER_SECOND))
