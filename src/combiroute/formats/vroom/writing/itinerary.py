"""A route before it is timed: its steps in order, with their legs and their work."""

from collections.abc import Sequence
from typing import NamedTuple

from combiroute.formats.vroom.model import LARGEST, TICKS, Break, Place, Step, Task, Vehicle, Window


class Leg(NamedTuple):
    """`cost` is from a costs matrix."""

    ticks: int = 0
    distance: int = 0
    cost: int = 0


class Slot(NamedTuple):
    """What a step's time depends on, in ticks.

    `travel` is the leg that it ends. A break has None, since it is on a leg.
    """

    travel: int | None
    work: int
    windows: Sequence[Window]
    earliest: int
    latest: int | None


class Call(NamedTuple):
    """A step, with what it refers to. `leg` is the one that it ends or, for a break, is on."""

    step: Step
    subject: Task | Break | None
    place: Place | None
    leg: Leg
    setup: int = 0
    service: int = 0
    windows: Sequence[Window] = ()

    @property
    def slot(self) -> Slot:
        return Slot(
            None if isinstance(self.subject, Break) else self.leg.ticks,
            (self.setup + self.service) * TICKS,
            [(start * TICKS, end * TICKS) for start, end in self.windows],
            self.step.earliest * TICKS,
            None if self.step.latest is None else self.step.latest * TICKS,
        )


def places_of(vehicle: Vehicle, steps: Sequence[Step], tasks: dict[str, Task]) -> list[Place]:
    """What it drives through."""
    called = (tasks[step.name].place for step in steps if step.name in tasks)
    return [place for place in (vehicle.start, *called, vehicle.end) if place]


def itinerary(
    vehicle: Vehicle, steps: Sequence[Step], tasks: dict[str, Task], legs: Sequence[Leg]
) -> list[Call]:
    """`legs` join its `places_of`. The steps need not have a start and an end."""
    places = places_of(vehicle, steps, tasks)
    breaks = {pause.id: pause for pause in vehicle.breaks}
    ends = {"start": Step("start"), "end": Step("end")} | {step.type: step for step in steps}
    ahead = iter([*([] if vehicle.start else [Leg()]), *legs])
    leg, previous = next(ahead, Leg()), vehicle.start
    opens, closes = vehicle.time_window or (0, LARGEST)
    calls = [Call(ends["start"], None, places[0], Leg(), windows=[(opens, LARGEST)])]
    for step in steps:
        if step.type == "break" and step.id is not None:
            pause = breaks[step.id]
            calls.append(Call(step, pause, None, leg, 0, pause.service, pause.time_windows))
        elif task := tasks.get(step.name):
            setup = 0 if previous and previous.key == task.place.key else task.setup_for(vehicle)
            service = task.service_for(vehicle)
            calls.append(Call(step, task, task.place, leg, setup, service, task.time_windows))
            leg, previous = next(ahead, Leg()), task.place
    return [*calls, Call(ends["end"], None, places[-1], leg, windows=[(0, closes)])]
