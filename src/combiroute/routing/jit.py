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
from numba.core import caching, codegen, compiler

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A cached kernel that Python calls. It releases the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A function for kernels only. It cannot allocate, so it pays for no reference counts."""
    return _linked(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A `subroutine` so small that calling it would cost more than its work."""
    return _linked(function, forceinline=True)


def _linked(function: Function, *, forceinline: bool) -> Function:
    decorate = numba.njit(
        _nrt=False,
        error_model="numpy",
        forceinline=forceinline,
        no_cfunc_wrapper=True,
        no_cpython_wrapper=True,
        pipeline_class=_LinkOnlyCompiler,
    )
    return cast(Function, decorate(function))


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and emitting machine code to the kernel that links this in.

    Numba would do both for every function and all that it calls, at each level of the call tree.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for own, shared in zip(
            self._final_module.functions, self._shared_module.functions, strict=True
        ):
            if not own.is_declaration and own.linkage.name in ("external", "linkonce_odr"):
                own.linkage, shared.linkage = "available_externally", "linkonce_odr"


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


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
