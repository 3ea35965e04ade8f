"""A deployment's routers, by profile."""

from dataclasses import dataclass, field, replace
from math import inf
from typing import Self

from combiroute.jobs.settings import PREFIX, Settings
from combiroute.roads.errors import RouterError
from combiroute.roads.routers.connection import Connection, Patience
from combiroute.roads.routers.memory import Memory
from combiroute.roads.routers.osrm import MapOsrm, Osrm
from combiroute.roads.routers.router import Router
from combiroute.roads.routers.valhalla import Valhalla

_KINDS: dict[str, type[Router]] = {"map": MapOsrm, "osrm": Osrm, "valhalla": Valhalla}
# Long enough for a router that has crashed to be started again.
_BRIEF_SECONDS = 2.0


@dataclass(frozen=True)
class Routers:
    urls: dict[str, str] = field(repr=False)
    patience: Patience
    memory: Memory | None = None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """For a job or a command, which waits for a graph however long it takes to build."""
        seconds = settings.router_patience_seconds
        return cls(settings.router_urls, Patience(seconds, seconds, inf))

    def hurried(self) -> Self:
        """For a caller that must answer soon, and can ask again later."""
        seconds = min(self.patience.outage_seconds, _BRIEF_SECONDS)
        patience = self.patience._replace(outage_seconds=seconds, build_seconds=_BRIEF_SECONDS)
        return replace(self, patience=patience)

    def open(self, profile: str) -> Router:
        if profile not in self.urls:
            raise RouterError(profile, f"is not among those that {PREFIX}ROUTERS names here")
        kind, _, url = self.urls[profile].partition("+")
        return _KINDS[kind](Connection(profile, url, self.patience), self.memory or Memory())
