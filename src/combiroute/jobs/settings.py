"""A deployment's settings. Each field is the environment variable `COMBIROUTE_<FIELD>`."""

import base64
import binascii
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import urlsplit

from combiroute.jobs.cores import usable_cores

PREFIX = "COMBIROUTE_"
_CHOICES = {"fsync": ("always", "everysec"), "log_level": ("debug", "info", "warning", "error")}
_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_REDIS_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://")
LARGEST_NUMBER = 1e15
PATH_PREFIX = r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*/?"
_ORIGIN = r"[a-z][a-z\d+.-]*://([\w.-]+|\[[\da-f:]+\])(:\d+)?"
MAP_PROFILES = ("car", "bicycle", "foot")
_HTTP_URL = r"https?://(?:[^\s/@]+@)?(?:[\w.-]+|\[[\da-fA-F:]+\])(?::\d{1,5})?(?:[/?][!-~]*)?"
_ROUTER = re.compile(rf"([\w-]+) *= *((?:osrm|valhalla)\+{_HTTP_URL})")


class SettingsError(ValueError):
    """Its message names the variable, and never quotes a secret."""


@dataclass(frozen=True)
class Settings:
    redis_url: str | None = field(default=None, repr=False)
    redis_timeout_seconds: float = 2.0
    fsync: str = "always"
    log_level: str = "info"

    api_keys: tuple[str, ...] = field(default=(), repr=False)
    allow_unauthenticated: bool = False
    allowed_hosts: tuple[str, ...] = ()
    cors_origins: tuple[str, ...] = ()
    path_prefix: str | None = None
    callback_hosts: tuple[str, ...] = ()
    callback_secret: str | None = field(default=None, repr=False)
    callback_retry_seconds: float = 5.0
    tile_url: str | None = None
    tile_attribution: str | None = None

    routers: tuple[str, ...] = field(default=(), repr=False)
    map_url: str | None = None
    map_cache_dir: str | None = None
    router_patience_seconds: float = 30.0
    max_road_locations: int = 6_000

    max_stops: int = 100_000
    max_vehicles: int = 20_000
    max_commodities: int = 32
    max_body_bytes: int = 128 * 2**20
    max_time_limit_seconds: float = 3600.0
    max_value: float = 1e12
    max_queued_jobs: int = 10_000
    max_queued_jobs_per_key: int = 1_000
    retention_seconds: float = 7 * 24 * 3600.0

    api_processes: int = 2
    api_threads: int = 32
    threads: int = 2
    max_threads: int = field(default_factory=usable_cores)
    solver_memory_mb: int = 4096
    lease_seconds: float = 10.0
    heartbeat_file: str | None = None

    def __post_init__(self) -> None:
        if self.redis_url and not self.redis_url.startswith(_REDIS_SCHEMES):
            raise SettingsError(
                f"{PREFIX}REDIS_URL must begin with one of {', '.join(_REDIS_SCHEMES)}."
            )
        if self.callback_hosts and not _is_webhook_secret(self.callback_secret or ""):
            raise SettingsError(
                f"{PREFIX}CALLBACK_HOSTS needs {PREFIX}CALLBACK_SECRET: whsec_ and then at least "
                "24 random bytes in base64."
            )
        if self.path_prefix and not re.fullmatch(PATH_PREFIX, self.path_prefix):
            raise SettingsError(f"{PREFIX}PATH_PREFIX, or SCRIPT_NAME, must look like /routing.")
        for origin in self.cors_origins:
            if not (re.fullmatch(_ORIGIN, origin) or (origin == "*" and self.api_keys)):
                raise SettingsError(
                    f"{PREFIX}CORS_ORIGINS must hold origins like https://app.example.com, in "
                    f"lower case and with no path, or * if there are API keys; not {origin!r}."
                )
        if self.map_url and not re.fullmatch(_HTTP_URL, self.map_url):
            raise SettingsError(f"{PREFIX}MAP_URL must look like http://host:5000.")
        for position, entry in enumerate(self.routers, 1):
            if not _ROUTER.fullmatch(entry):
                raise SettingsError(
                    f"Entry {position} of {PREFIX}ROUTERS must look like "
                    "car=osrm+http://host:5000 or truck=valhalla+http://host:8002."
                )

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        """An empty variable counts as unset, which is how compose passes one on."""
        values: dict[str, Any] = {"path_prefix": environment.get("SCRIPT_NAME") or None}
        for setting in fields(cls):
            if text := environment.get(PREFIX + setting.name.upper(), "").strip():
                values[setting.name] = _parse(setting.name, setting.type, text)
        return cls(**values)

    @property
    def default_threads(self) -> int:
        return min(self.threads, self.max_threads)

    @property
    def router_urls(self) -> dict[str, str]:
        """By profile, each like osrm+http://host:5000. A named router replaces the map's own."""
        base = (self.map_url or "").rstrip("/")
        of_map = {profile: f"map+{base}/{profile}" for profile in MAP_PROFILES if base}
        return of_map | {match[1]: match[2] for match in map(_ROUTER.match, self.routers) if match}

    @property
    def road_profiles(self) -> tuple[str, ...]:
        return tuple(self.router_urls)

    def allows_origin(self, origin: str | None) -> bool:
        return origin is not None and (origin in self.cors_origins or "*" in self.cors_origins)

    def callback_refusal(self, url: str) -> str | None:
        """Why a webhook may not go to `url`, or None if it may."""
        if not self.callback_hosts:
            return f"This service sends no callbacks: {PREFIX}CALLBACK_HOSTS is not set."
        try:
            parts = urlsplit(url)
            port = parts.port or (443 if parts.scheme == "https" else 80)
        except ValueError:
            return "Not a valid URL."
        plain = url.isascii() and url.isprintable() and not set(url) & set(" \\")
        if not plain or parts.scheme not in ("http", "https") or not parts.hostname:
            return "Not a valid http or https URL."
        if "@" in parts.netloc:
            return "A callback URL may not hold a user name or password."
        host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
        if not {host, f"{host}:{port}"} & {allowed.lower() for allowed in self.callback_hosts}:
            return f"{host}:{port} is not listed in {PREFIX}CALLBACK_HOSTS."
        return None


def _parse(name: str, kind: Any, text: str) -> Any:
    variable = PREFIX + name.upper()
    if kind == tuple[str, ...]:
        if items := tuple(item.strip() for item in text.split(",") if item.strip()):
            return items
        raise SettingsError(f"{variable} must be a comma-separated list, but holds only commas.")
    if kind is bool:
        return _SWITCHES[_one_of(variable, text, tuple(_SWITCHES))]
    if kind in (int, float):
        return _positive(variable, kind, text)
    return _one_of(variable, text, _CHOICES[name]) if name in _CHOICES else text


def _one_of(variable: str, text: str, choices: tuple[str, ...]) -> str:
    if text.lower() not in choices:
        raise SettingsError(f"{variable} must be one of {', '.join(choices)}, not {text!r}.")
    return text.lower()


def _positive(variable: str, kind: type[float], text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number <= LARGEST_NUMBER or kind(number) != number:
        noun = "whole number" if kind is int else "number"
        raise SettingsError(f"{variable} must be a {noun} above 0 and up to 1e15, not {text!r}.")
    return kind(number)


def _is_webhook_secret(secret: str) -> bool:
    try:
        return len(base64.b64decode(secret.removeprefix("whsec_"), validate=True)) >= 24
    except (binascii.Error, ValueError):
        return False
