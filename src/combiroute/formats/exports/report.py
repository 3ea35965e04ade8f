"""The plan as one HTML file that needs nothing else, and prints a manifest per vehicle."""

from datetime import datetime, timedelta
from functools import cache, partial

from jinja2 import Environment, PackageLoader, Template

from combiroute.formats.exports import report_map
from combiroute.formats.exports.plan_view import PlanView
from combiroute.formats.exports.verdict import verdict

_COLOURS = ("#1f6fd6", "#d9600b", "#12886a", "#a23fb8", "#c4314b", "#0b8ba3", "#8a6d0b", "#5a55d6")


def write_report(plan: PlanView) -> bytes:
    page = _template().render(
        plan=plan,
        result=plan.result,
        verdict=verdict(plan.result),
        report_map=report_map,
        layout=report_map.lay_out(plan) if plan.routes else {},
        colours=_COLOURS,
        number=_number,
        moment=partial(_moment, plan),
        span=partial(_span, plan),
    )
    return page.encode()


@cache
def _template() -> Template:
    loader = PackageLoader("combiroute.formats.exports")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template("report.html")


def _number(value: float, decimals: int = 3) -> str:
    if 0 < abs(value) < 1:
        return f"{value:.{max(decimals, 3)}g}"
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def _minutes(plan: PlanView, time: float | None) -> int | None:
    clock = plan.clock(time)
    return None if clock is None else (clock + timedelta(seconds=30)) // timedelta(minutes=1)


def _moment(plan: PlanView, time: float | None) -> str:
    """A date and time in the zone of `start_time` or, without one, a clock that starts at 00:00."""
    minutes = _minutes(plan, time)
    if time is None or minutes is None:
        return "\u2013" if time is None else f"{_number(time)} {plan.units.time}"
    if start := plan.request.get("start_time"):
        try:
            moment = datetime.fromisoformat(start.upper()) + timedelta(minutes=minutes)
            return f"{moment.day} {moment:%b %H:%M}"
        except (OverflowError, ValueError):
            pass
    days, minutes = divmod(minutes, 24 * 60) if plan.has_clock else (0, minutes)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" +{days}d" if days else "")


def _span(plan: PlanView, time: float | None) -> str:
    minutes = _minutes(plan, time)
    if minutes is None:
        return _moment(plan, time)
    return f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes} min"
