"""Time windows and shifts, from their two columns."""

from combiroute.formats.tables.assembly.origins import Mention
from combiroute.formats.tables.findings import Findings


def read_windows(
    row: Mention, latest_time: float, findings: Findings, name: str = "window"
) -> list[list[float]]:
    """`latest_time` closes a window that has a beginning only."""
    windows = []
    for first, last in ((f"{name}_from", f"{name}_to"), (f"{name}_from_2", f"{name}_to_2")):
        opens, closes = row.get(first) or [None], row.get(last) or [None]
        if len(opens) != len(closes):
            reason = f"There are {len(opens)} beginnings of windows, but {len(closes)} ends."
            findings.fault(row.cell(last), reason)
        for begin, end in zip(opens, closes, strict=False):
            if (begin, end) != (None, None):
                _check_order(begin or 0, end, row, last, findings)
                windows.append([begin or 0, latest_time if end is None else end])
    return windows


def read_period(row: Mention, name: str, findings: Findings) -> tuple[float, float | None] | None:
    if not row.pick(f"{name}_from {name}_to"):
        return None
    begin = read_time(row, f"{name}_from", findings) or 0
    end = read_time(row, f"{name}_to", findings)
    _check_order(begin, end, row, f"{name}_to", findings)
    return begin, end


def read_time(row: Mention, name: str, findings: Findings) -> float | None:
    times: list[float | None] = row.get(name, [None])
    if len(times) > 1:
        is_shift = name.startswith("shift")
        reason = "A vehicle has one shift only." if is_shift else "This takes one time only."
        findings.fault(row.cell(name), reason)
    return times[0]


def _check_order(
    begin: float, end: float | None, row: Mention, name: str, findings: Findings
) -> None:
    if end is not None and end < begin:
        reason = "The end is before the beginning. Count on past midnight: 02:00 next day is 26:00."
        findings.fault(row.cell(name), reason)
