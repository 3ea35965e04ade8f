"""The connection to Redis, and the Lua scripts that run there."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.exceptions import NoScriptError
from redis.retry import Retry

from combiroute.jobs.errors import StoreUnavailableError
from combiroute.jobs.job import FORMAT
from combiroute.jobs.primary import NotPrimaryError, Primary
from combiroute.jobs.settings import Settings

MICROSECONDS = 1_000_000
_LARGE_BYTES = 2**22


class Connection:
    """Connects on first use. Safe to share between threads."""

    def __init__(self, settings: Settings) -> None:
        primary = Primary(settings.redis_url)
        self._redis = _client(primary, settings.redis_timeout_seconds)
        self._patient = _client(primary, settings.redis_timeout_seconds + 30)
        self._scripts: dict[str, Script] = {}
        self._thread = threading.local()

    def command(self, *arguments: str | int) -> Any:
        return _guarded(lambda: self._redis.execute_command(*arguments))  # type: ignore[no-untyped-call]

    def run(self, script: str, *arguments: str | bytes | float) -> Any:
        """Runs lua/<script>.lua, and loads it again if a restart has emptied the script cache."""
        client = self._redis
        if any(isinstance(value, bytes) and len(value) > _LARGE_BYTES for value in arguments):
            # Sending and syncing this takes time, so first see that there is someone to wait for.
            self.command("PING")
            client = self._patient
        return _guarded(lambda: self._script(script)(args=arguments, client=client))

    def read(self, script: str, *arguments: str) -> Any:
        """`run` for a script that writes nothing, past the pool, which slows the status polls."""
        return _guarded(lambda: self._read(self._script(script), arguments))

    def _read(self, script: Script, arguments: tuple[str, ...]) -> Any:
        if not hasattr(self._thread, "connection"):
            pool = self._redis.connection_pool
            self._thread.connection = pool.connection_class(**pool.connection_kwargs)
        # A restart leaves the socket stale and the script unknown. A read is safe to repeat.
        with suppress(redis.ConnectionError, NoScriptError):
            self._thread.connection.send_command("EVALSHA", script.sha, 0, *arguments)
            return self._thread.connection.read_response()
        return script(args=arguments)

    def _script(self, name: str) -> Script:
        if name not in self._scripts:
            self._scripts[name] = self._redis.register_script(_source(name))
        return self._scripts[name]


def _client(primary: Primary, timeout: float) -> redis.Redis:
    options: dict[str, Any] = {
        "socket_timeout": timeout,
        "socket_connect_timeout": timeout,
        # redis-py would retry ten times, and hold a request for a minute before its 503.
        "retry": Retry(NoBackoff(), 0),
    }
    # The threads are the limit. The default of 100 would turn further long polls into 503s.
    pool = redis.ConnectionPool(primary.connection_class, sys.maxsize, **options | primary.options)
    return redis.Redis.from_pool(pool)


def _guarded(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except redis.OutOfMemoryError as error:
        raise StoreUnavailableError("The job store is full.") from error
    except NotPrimaryError as error:
        raise StoreUnavailableError("The job store is a replica, not the primary.") from error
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
