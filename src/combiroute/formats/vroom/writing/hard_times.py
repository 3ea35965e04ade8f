"""When each step of a valid route begins: the earliest end, and for that the latest departure."""

from collections.abc import Sequence

from combiroute.formats.vroom.model import first_chance
from combiroute.formats.vroom.writing.itinerary import Slot


def punctual_times(slots: Sequence[Slot]) -> list[int]:
    end = _as_soon_as_possible(slots, 0)[-1]
    return _as_soon_as_possible(slots, _latest_departure(slots, end))


def _as_soon_as_possible(slots: Sequence[Slot], clock: int) -> list[int]:
    times, driven = [], 0
    for slot in slots:
        ready = clock + max((slot.travel or 0) - driven, 0)
        begin = first_chance(slot.windows, ready) or ready
        driven = driven + begin - clock if slot.travel is None else 0
        times.append(begin)
        clock = begin + slot.work
    return times


def _latest_departure(slots: Sequence[Slot], clock: int) -> int:
    to_drive = 0
    for slot in reversed(slots):
        due = clock - slot.work - (0 if slot.travel is None else max(to_drive, 0))
        clock = next((min(end, due) for start, end in reversed(slot.windows) if start <= due), due)
        to_drive = to_drive - (due - clock) if slot.travel is None else slot.travel
    return clock
