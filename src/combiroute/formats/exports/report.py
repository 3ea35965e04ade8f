"""The plan as one HTML file that needs nothing else, and prints a manifest per vehicle."""

from functools import cache, partial

from jinja2 import Environment, PackageLoader, Template

from combiroute.formats.exports import manifest, report_map, times
from combiroute.formats.exports.plan_view import PlanView
from combiroute.formats.exports.verdict import standing, verdict

_COLOURS = ("#1f6fd6", "#d9600b", "#12886a", "#a23fb8", "#c4314b", "#0b8ba3", "#8a6d0b", "#5a55d6")


def write_report(plan: PlanView) -> bytes:
    page = _template().render(
        plan=plan,
        result=plan.result,
        verdict=verdict(plan.result),
        standing=standing(plan),
        report_map=report_map,
        layout=report_map.lay_out(plan) if plan.routes else None,
        colours=_COLOURS,
        lines=manifest.lines,
        number=times.number,
        moment=partial(times.moment, plan),
        span=partial(times.span, plan),
        in_utc=times.unix_instant(plan, plan.result["summary"]["makespan"]),
    )
    return page.encode()


@cache
def _template() -> Template:
    loader = PackageLoader("combiroute.formats.exports")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template("report.html")
