"""Coordinates and matrices that look wrong. Each finder yields a sentence per suspect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from combiroute.routing.model.arrays import Flags, Floats
from combiroute.routing.model.network import DEFAULT_PROFILE, KM_PER_UNIT, Network
from combiroute.routing.model.problem import Problem, Vehicle
from combiroute.routing.model.rounding import Rounding
from combiroute.routing.model.wording import amount

# Multiples of the radius that holds most locations. A depot is often well outside its district.
_FAR_STOP, _FAR_DEPOT = 10, 100
_MAX_OUTLIERS = 50
# Swapping must bring a location this many times nearer, from at least this far away.
_SWAP_GAIN, _SWAP_KM = 10, 50
_POLAR_SOUTH, _POLAR_NORTH = -65, 80
# Road distance over great-circle distance, and km/h, beyond which a unit is the likely cause.
_DETOURS, _SPEEDS = (0.7, 30), (1.5, 1_500)


class Places:
    """Looks only at the locations that a stop or a vehicle uses."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network
        self._stop_at = {stop.location: stop.id for stop in reversed(problem.stops)}
        self._depots = [place for vehicle in problem.vehicles for place in _depots(vehicle)]
        self._used = np.array(sorted({*self._depots, *self._stop_at}), np.intp)
        coordinates = self._network.coordinates
        self._points = None
        if coordinates is not None and len(self._used):
            points = coordinates[self._used]
            self._points = None if np.isnan(points).any() else points
        self._geographic = self._points is not None and self._network.geographic
        straight = replace(self._network, matrices={}, rounding=Rounding.NONE)
        self._map = self._network if self._points is None else straight
        self._profile = problem.vehicles[0].profile if problem.vehicles else DEFAULT_PROFILE
        self._swapped = self._find_swapped()

    def swapped(self) -> Iterator[str]:
        if self._points is None or not self._geographic:
            return
        latitudes = self._points[:, 0]
        if latitudes.max() < _POLAR_SOUTH or latitudes.min() > _POLAR_NORTH:
            yield (
                f"Every location is in a polar region, such as {self._name(0)} at lat "
                f"{amount(latitudes[0])}. Are lat and lon swapped?"
            )
        for row in np.flatnonzero(self._swapped).tolist():
            lat, lon = map(amount, self._points[row])
            yield (
                f"The {self._name(row)} is far from the others at lat {lat}, lon {lon}, and would "
                "be near them with lat and lon swapped."
            )

    def at_null_island(self) -> Iterator[str]:
        for row in np.flatnonzero(self._at_origin()).tolist():
            yield f"The {self._name(row)} is at lat 0, lon 0, as after a failed look-up."

    def far_from_the_rest(self) -> Iterator[str]:
        if len(self._used) < 4 or not self._problem.vehicles:
            return
        from_centre = self._distances_from(self._centre())
        known = np.isfinite(from_centre) & ~self._swapped & ~self._at_origin()
        spread = np.sort(from_centre[known & (from_centre > 0)])
        if len(spread) < 3:
            return
        radius = spread[int(0.9 * (len(spread) - 1))]
        far = np.flatnonzero(known & (from_centre > _FAR_STOP * radius))
        for row in far[np.argsort(-from_centre[far])][:_MAX_OUTLIERS]:
            nearest = np.delete(self._distances_from(row), row).min()
            if nearest > radius * (_FAR_STOP if self._used[row] in self._stop_at else _FAR_DEPOT):
                yield (
                    f"The {self._name(row)} is {self._length(nearest)} from the nearest other, "
                    f"while most lie within {self._length(radius)} of one place."
                )

    def at_no_distance(self) -> Iterator[str]:
        """A row or column of zeros is how many tools write "unknown"."""
        for profile, matrices in self._network.matrices.items():
            matrix, used = matrices.distances, self._used
            probes = np.ix_(used, used[:: max(1, len(used) // 8)])
            if len(used) < 4 or not matrix[probes].any():
                continue
            for word, table in (("from", matrix), ("to", matrix.T)):
                for row in np.flatnonzero(~table[probes].any(axis=1)).tolist():
                    if not table[used[row], used].any():
                        yield (
                            f"Every distance {word} the {self._name(row)} is 0 in the {profile} "
                            "matrix. A leg that does not exist is null."
                        )

    def matrices_out_of_scale(self) -> Iterator[str]:
        """Judged on the legs between consecutive locations, and only on the globe."""
        if not self._geographic:
            return
        units, legs = self._network.units, (self._used[:-1], self._used[1:])
        for profile, matrices in self._network.matrices.items():
            distances = matrices.distances[legs]
            detour = _median_ratio(distances, self._map.distances(profile, *legs))
            if detour is not None and not _DETOURS[0] <= detour <= _DETOURS[1]:
                yield (
                    f"Distances in the {profile} matrix are typically {_rounded(detour)} times "
                    f"those between the coordinates. Are they in {units.distance}?"
                )
            elif matrices.durations is not None:
                kilometres = distances * KM_PER_UNIT[units.distance]
                speed = _median_ratio(kilometres, matrices.durations[legs] / units.hour)
                if speed is not None and not _SPEEDS[0] <= speed <= _SPEEDS[1]:
                    yield (
                        f"The {profile} matrices give a typical speed of {_rounded(speed)} km/h. "
                        f"Are the durations in {units.time}?"
                    )

    def _find_swapped(self) -> Flags:
        if self._points is None or not self._geographic or len(self._used) < 3:
            return np.zeros(len(self._used), np.bool_)
        centre = self._centre()
        turned = np.vstack([self._points[:, ::-1], self._points[centre]])
        globe = Network((), turned, geographic=True, units=self._network.units)
        if_swapped = globe.distances(DEFAULT_PROFILE, len(turned) - 1, np.arange(len(turned) - 1))
        as_given = self._distances_from(centre)
        far = max(_SWAP_KM / KM_PER_UNIT[globe.units.distance], 3 * float(np.median(as_given)))
        possible = np.abs(self._points[:, 1]) <= 90
        return np.asarray(possible & (as_given > far) & (as_given > _SWAP_GAIN * if_swapped))

    def _at_origin(self) -> Flags:
        if self._points is None or not self._geographic:
            return np.zeros(len(self._used), np.bool_)
        at_origin = ~self._points.any(axis=1)
        # Beside other places in the Gulf of Guinea, it is meant.
        return np.asarray(at_origin & (np.abs(self._points[~at_origin]).max(axis=1) > 2).all())

    def _centre(self) -> int:
        """The row nearest the median point or, without coordinates, the first depot."""
        if self._points is None:
            return int(np.searchsorted(self._used, self._depots[0])) if self._depots else 0
        points = self._points
        if self._geographic:
            lat, lon = np.radians(points).T
            points = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        return int(np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin())

    def _distances_from(self, row: int) -> Floats:
        """In the shorter direction."""
        out = self._map.distances(self._profile, self._used[row], self._used)
        if self._points is not None:
            return out
        return np.minimum(out, self._map.distances(self._profile, self._used, self._used[row]))

    def _name(self, row: int) -> str:
        place = int(self._used[row])
        name, stop = self._network.location_ids[place], self._stop_at.get(place)
        return f"location {name}" if stop in (None, name) else f"location {name} (stop {stop})"

    def _length(self, distance: float) -> str:
        return f"{_rounded(distance)} {self._network.units.distance}"


def _depots(vehicle: Vehicle) -> tuple[int, ...]:
    start = () if vehicle.open_start else (vehicle.start,)
    return (*start, *vehicle.ends, *(vehicle.reload.locations if vehicle.reload else ()))


def _median_ratio(above: Floats, below: Floats) -> float | None:
    known = np.isfinite(above) & np.isfinite(below) & (below > 0)
    return float(np.median(above[known] / below[known])) if known.any() else None


def _rounded(value: float) -> str:
    return amount(float(f"{value:.3g}"))
