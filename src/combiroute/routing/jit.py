"""Decorators that compile kernels with Numba, and the cache that keeps them compiled.

Numba's own cache is keyed by the path and text of a function's own file. It goes stale when a
callee in another file changes, and it needs a writable install. This one is keyed by the text of
every kernel file in the function's package, so a kernel may call only kernels of its own package.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

_UNCALLABLE_FROM_PYTHON = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A cached kernel that Python calls. It releases the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A function for kernels only. It cannot allocate, so it pays for no reference counts."""
    options = {"_nrt": False, "error_model": "numpy", **_UNCALLABLE_FROM_PYTHON}
    return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """A `subroutine` so small that passing its tuples of arrays would cost more than its work."""
    options = {"_nrt": False, "error_model": "numpy", **_UNCALLABLE_FROM_PYTHON}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


@cache
def cache_directory() -> Path:
    if configured := os.environ.get("COMBIROUTE_CACHE_DIR"):
        return Path(configured)
    with suppress(OSError, RuntimeError):
        directory = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "combiroute"
        directory.mkdir(parents=True, exist_ok=True)
        return directory
    # The cache holds machine code, so it never goes in a folder that others could have prepared.
    return Path(tempfile.mkdtemp(prefix="combiroute-"))


@cache
def _fingerprint(package: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    digest.update(Path(__file__).read_bytes())
    for path in sorted(package.glob("*.py")):
        source = path.read_bytes()
        if __name__.encode() in source:
            digest.update(source)
    return digest.hexdigest()[:16]


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._package = Path(file).parent

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_directory() / f"{self._package.name}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return _fingerprint(self._package)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImpl

    def save_overload(self, signature: object, compiled: object) -> None:
        # A read-only cache costs the next start a compilation, which is no reason to fail this one.
        with suppress(OSError):
            super().save_overload(signature, compiled)
