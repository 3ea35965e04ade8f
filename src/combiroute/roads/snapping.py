"""Where a problem's locations meet the roads of one profile, and which are too far from any."""

from collections.abc import Collection, Iterator

import numpy as np

from combiroute.roads.routers.router import OFF_ROAD_METRES, Router, metres_between
from combiroute.routing.evaluation.result import Notice
from combiroute.routing.model.problem import Problem, Vehicle
from combiroute.schemas.faults import Finding, InvalidInputError, as_faults, quoted

_FAR_METRES = 200
_MOST_NAMED = 20
_OFF_ROAD = f"more than {OFF_ROAD_METRES // 1000} km from"


class Snapping:
    """`points` has a row for each location: NaN if it is off the roads, or was not asked for.

    The vehicles' depots are always asked for. One that is off the roads is `InvalidInputError`.
    """

    def __init__(
        self, problem: Problem, profile: str, router: Router, locations: Collection[int]
    ) -> None:
        self._problem, self._profile = problem, profile
        given = problem.network.coordinates
        assert given is not None
        fleet = [vehicle for vehicle in problem.vehicles if vehicle.profile == profile]
        depots = sorted({place for vehicle in fleet for place in _depots(vehicle)})
        self._asked = np.array(depots + sorted({*locations} - {*depots}), np.intp)
        self.points = np.full_like(given, np.nan)
        if len(self._asked):
            self.points[self._asked] = router.snap(given[self._asked])
        self._gaps = np.nan_to_num(metres_between(given, self.points), nan=np.inf)
        if lost := [place for place in depots if self._gaps[place] > OFF_ROAD_METRES]:
            raise InvalidInputError(as_faults(map(self._lost_depot, lost)))

    def warnings(self) -> Iterator[Notice]:
        places = self._asked[np.argsort(-self._gaps[self._asked], kind="stable")]
        gaps = self._gaps[places]
        for code, found in (
            ("off_road", places[gaps > OFF_ROAD_METRES]),
            ("far_from_road", places[(gaps > _FAR_METRES) & (gaps <= OFF_ROAD_METRES)]),
        ):
            yield from (Notice(code, self._warning(place)) for place in found[:_MOST_NAMED])
            if more := len(found[_MOST_NAMED:]):
                yield Notice(code, f"The same holds for {more:,} more.")

    def _warning(self, place: int) -> str:
        name, road = self._name(place), f"road for the {self._profile} profile"
        if (gap := self._gaps[place]) > OFF_ROAD_METRES:
            return f"Location {name} is {_OFF_ROAD} any {road}, so no leg leads there."
        return (
            f"Location {name} is {gap:,.0f} m from the {road} at which it is served. That stretch "
            "is in no distance or time."
        )

    def _lost_depot(self, place: int) -> Finding:
        detail = (
            f"The depot {self._name(place)} is {_OFF_ROAD} any road for the {self._profile} "
            "profile. Is it on the map, and are lat and lon the right way round?"
        )
        return Finding(("locations", place), detail)

    def _name(self, place: int) -> str:
        network = self._problem.network
        assert network.coordinates is not None
        lat, lon = network.coordinates[place]
        return f"{quoted(network.location_ids[place])} (lat {lat:.7g}, lon {lon:.7g})"


def _depots(vehicle: Vehicle) -> tuple[int, ...]:
    start = () if vehicle.open_start else (vehicle.start,)
    return (*start, *vehicle.ends, *(vehicle.reload.locations if vehicle.reload else ()))
