"""What a deployment allows in one request."""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Limits:
    """A request's `threads` is lowered to `max_threads`. Past any other limit it is refused.

    `road_profiles` is `None` where no router is asked, and any name will do.
    """

    max_stops: int = 100_000
    max_vehicles: int = 20_000
    max_commodities: int = 32
    max_body_bytes: int = 128 * 2**20
    max_time_limit_seconds: float = 3_600.0
    max_value: float = 1e12
    default_threads: int = 1
    max_threads: int = 256
    max_road_locations: int = 6_000
    road_profiles: tuple[str, ...] | None = None

    @classmethod
    def of(cls, settings: object) -> "Limits":
        """The deployment's settings have the same names."""
        return cls(**{limit.name: getattr(settings, limit.name) for limit in fields(cls)})

    @property
    def max_locations(self) -> int:
        """Room for a standing list of places, of which a day's request uses only some."""
        return 2 * (self.max_stops + self.max_vehicles)

    @property
    def max_json_parts(self) -> int:
        """Objects, lists and keys in a body. Parsed, each takes many times its size in the text."""
        return (40 + 2 * self.max_commodities) * (self.max_stops + self.max_vehicles)
