"""A plan's times as people read them."""

from datetime import UTC, datetime, timedelta

from combiroute.formats.exports.plan_view import PlanView

# Nobody plans 31 years ahead, so a later time counts from 1970.
_UNIX_TIMES_FROM = timedelta(seconds=1e9)
_EPOCH = datetime.fromtimestamp(0, UTC)


def number(value: float, decimals: int = 3) -> str:
    if 0 < abs(value) < 1:
        return f"{value:.{max(decimals, 3)}g}"
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def unix_instant(plan: PlanView, time: float | None) -> datetime | None:
    """None unless the request's windows or shifts are Unix times."""
    clock = plan.clock(time)
    if clock is None or plan.request.get("start_time") or not plan.has_clock:
        return None
    return _EPOCH + clock if clock >= _UNIX_TIMES_FROM else None


def moment(plan: PlanView, time: float | None) -> str:
    """A date and time in the zone of `start_time` or in UTC, or a clock that starts at 00:00."""
    minutes = _minutes(plan, time)
    if time is None or minutes is None:
        return "\u2013" if time is None else f"{number(time)} {plan.units.time}"
    start = plan.request.get("start_time")
    if start or unix_instant(plan, time):
        try:
            origin = datetime.fromisoformat(start.upper()) if start else _EPOCH
            instant = origin + timedelta(minutes=minutes)
            return f"{instant.day} {instant:%b %H:%M}"
        except (OverflowError, ValueError):
            pass
    days, minutes = divmod(minutes, 24 * 60) if plan.has_clock else (0, minutes)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" +{days}d" if days else "")


def span(plan: PlanView, time: float | None) -> str:
    clock, minutes = plan.clock(time), _minutes(plan, time)
    if clock is None or minutes is None:
        return moment(plan, time)
    if 0 < clock.total_seconds() < 60:
        return f"{clock.seconds} s"
    return f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes} min"


def _minutes(plan: PlanView, time: float | None) -> int | None:
    clock = plan.clock(time)
    return None if clock is None else (clock + timedelta(seconds=30)) // timedelta(minutes=1)
