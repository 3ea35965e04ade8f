"""The connection to Redis, and the Lua scripts that run there."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry

from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.job import FORMAT
from combiroute.jobs.settings import PREFIX, Settings, SettingsError

MICROSECONDS = 1_000_000


class Connection:
    """Connects on first use. Safe to share between threads."""

    def __init__(self, settings: Settings) -> None:
        if not settings.redis_url:
            raise SettingsError(f"{PREFIX}REDIS_URL is not set. Try redis://localhost:6379/0.")
        try:
            self._redis = redis.Redis.from_url(
                settings.redis_url,
                socket_timeout=settings.redis_timeout_seconds,
                socket_connect_timeout=settings.redis_timeout_seconds,
                # redis-py would retry ten times, and hold a request for a minute before its 503.
                retry=Retry(NoBackoff(), 0),
            )
        except ValueError:
            # The parser's own message may quote part of the password.
            raise SettingsError(f"{PREFIX}REDIS_URL is not a valid URL.") from None
        self._scripts: dict[str, Script] = {}

    def command(self, *arguments: str | int) -> Any:
        return _guarded(lambda: self._redis.execute_command(*arguments))  # type: ignore[no-untyped-call]

    def run(self, script: str, *arguments: str | bytes | float) -> Any:
        """Runs lua/<script>.lua, and loads it again if a restart has emptied the script cache."""
        if script not in self._scripts:
            self._scripts[script] = self._redis.register_script(_source(script))
        return _guarded(lambda: self._scripts[script](args=arguments))


def _guarded(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except redis.OutOfMemoryError as error:
        raise StoreUnavailableError("The job store is full.") from error
    except redis.AuthenticationError as error:
        raise StoreUnavailableError("The job store refuses this service's password.") from error
    except redis.ResponseError as error:
        reason = "cannot write to its disk" if "MISCONF" in str(error) else "refused a command"
        raise StoreUnavailableError(f"The job store {reason}.") from error
    except (redis.RedisError, OSError) as error:
        raise StoreUnavailableError("The job store cannot be reached.") from error


@cache
def _source(script: str) -> str:
    """The script with the shared functions put in, after the line of flags that must be first."""
    folder = files("combiroute.jobs") / "lua"
    flags, body = (folder / f"{script}.lua").read_text("utf-8").split("\n", 1)
    shared = (folder / "shared.lua").read_text("utf-8")
    return f"{flags}\nlocal FORMAT = {FORMAT}\n{shared}\n{body}"
