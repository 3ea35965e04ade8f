"""A map's streets, kept as arrays from which those in a box are picked for drawing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiroute.roads.routers.router import encode

ATTRIBUTION = "© OpenStreetMap contributors"
_MOST_POINTS = 60_000
# The values of OpenStreetMap's `highway`, by rank. The later ranks are the first to be left out.
_RANKS = (
    ("major", "motorway motorway_link trunk trunk_link"),
    ("major", "primary primary_link"),
    ("major", "secondary secondary_link"),
    ("minor", "tertiary tertiary_link"),
    ("minor", "residential unclassified living_street road"),
    ("path", "service pedestrian"),
    ("path", "cycleway footway path steps track"),
)
_RANK_OF = {value: rank for rank, (_, values) in enumerate(_RANKS) for value in values.split()}
_STEPS_PER_DEGREE = 1e5
_WKB_HEADER_BYTES = 9

Integers = NDArray[np.int32]


@dataclass(frozen=True)
class Streets:
    """Way `n` is `points[starts[n]:starts[n + 1]]`, as (lat, lon) in steps of 0.00001 degrees."""

    points: Integers
    starts: Integers
    ranks: Integers
    south_west: Integers
    north_east: Integers

    @classmethod
    def read(cls, map_file: Path) -> Self:
        import osmium  # It comes with the extra `roads`.

        ways = (
            osmium.FileProcessor(map_file, osmium.osm.NODE | osmium.osm.WAY)
            .with_locations()
            .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
            .with_filter(osmium.filter.TagFilter(*(("highway", value) for value in _RANK_OF)))
        )
        shapes, pairs, starts, ranks = osmium.geom.WKBFactory(), bytearray(), [0], []
        way: Any
        for way in ways:
            try:
                pairs += bytes.fromhex(shapes.create_linestring(way))[_WKB_HEADER_BYTES:]
            except (osmium.InvalidLocationError, RuntimeError):
                continue  # The edge of the extract cuts it, or it has one point.
            starts.append(len(pairs) // 16)
            ranks.append(_RANK_OF[way.tags["highway"]])
        degrees = np.frombuffer(pairs, np.float64).reshape(-1, 2)[:, ::-1]
        points = (degrees * _STEPS_PER_DEGREE).round().astype(np.int32)
        firsts = np.array(starts[:-1], np.int32)
        return cls(
            points,
            np.array(starts, np.int32),
            np.array(ranks, np.int32),
            np.minimum.reduceat(points, firsts),
            np.maximum.reduceat(points, firsts),
        )

    @classmethod
    def load(cls, file: Path) -> Self:
        with np.load(file) as arrays:
            return cls(**arrays)

    def save(self, file: Path) -> None:
        np.savez(file, **vars(self))

    def within(self, west: float, south: float, east: float, north: float) -> dict[str, Any]:
        """Whole ways that may touch the box: of as many ranks as fit, or a part of the first."""
        low, high = np.array([[south, west], [north, east]]) * _STEPS_PER_DEGREE
        ways = np.flatnonzero(((self.north_east >= low) & (self.south_west <= high)).all(axis=1))
        ways = ways[np.argsort(self.ranks[ways], kind="stable")]
        totals = np.cumsum(self.starts[ways + 1] - self.starts[ways])
        fitting = int(np.searchsorted(totals, _MOST_POINTS, side="right"))
        complete = fitting == len(ways)
        if not complete:
            ranks = self.ranks[ways]
            ways = ways[: np.searchsorted(ranks, ranks[fitting]) or fitting]
        lines: dict[str, list[str]] = {kind: [] for kind, _ in _RANKS}
        for way in ways.tolist():
            points = self.points[self.starts[way] : self.starts[way + 1]]
            lines[_RANKS[self.ranks[way]][0]].append(encode(points / _STEPS_PER_DEGREE))
        return {"attribution": ATTRIBUTION, "complete": complete, "streets": lines}
