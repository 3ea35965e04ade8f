"""The request's `options`."""

from collections.abc import Iterator

from combiroute.routing.model.options import Method, Options
from combiroute.routing.model.wording import amount
from combiroute.schemas.faults import Finding
from combiroute.schemas.fields import scope
from combiroute.schemas.fields.structure import Fields, StrictSchema
from combiroute.schemas.fields.values import Choice, Number, Whole


class OptionsSchema(StrictSchema):
    time_limit_seconds = Number("Wall time for solving; 10 by default. A proof ends it sooner.")
    method = Choice("`auto` combines the other three.", Method, load_default="auto")
    threads = Whole("Cores to use. The deployment sets the default and a cap.", 1, allow_none=True)
    gap = Number("Finish once the proven relative gap is at most this.", 0, 1, load_default=0.0)
    seed = Whole("Seeds the search's random choices.", load_default=0)
    max_iterations = Whole("Ends the search after this many iterations.", 1, allow_none=True)

    def conflicts(self, valid: Fields, raw: Fields) -> Iterator[Finding]:
        most = scope.current.get().limits.max_time_limit_seconds
        seconds = valid.get("time_limit_seconds")
        if seconds is not None and not 0 < seconds <= most:
            detail = f"Must be more than 0, and within the limit of {amount(most)} seconds."
            yield Finding(("time_limit_seconds",), detail)

    def build(self, valid: Fields) -> Options:
        limits = scope.current.get().limits
        usual_seconds = min(Options.time_limit_seconds, limits.max_time_limit_seconds)
        return Options(
            time_limit_seconds=valid.get("time_limit_seconds", usual_seconds),
            method=Method(valid["method"]),
            threads=min(valid.get("threads") or limits.default_threads, limits.max_threads),
            gap=valid["gap"],
            seed=valid["seed"],
            max_iterations=valid.get("max_iterations"),
        )
