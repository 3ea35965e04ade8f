"""Keeps kernels compiled between runs.

Numba's own cache is keyed by the path and text of a function's own file. It goes stale when a
callee or a constant in another file changes, and it needs a writable install. This one is keyed by
the text of every file that the kernel's module imports, in whichever folder.
"""

import ast
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching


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
def _fingerprint(module: str, file: Path) -> str:
    """Covers the module, and all that it imports from its own top package, however indirectly."""
    parts = module.split(".")
    top = file.parents[len(parts) - 2] if len(parts) > 1 else file.parent
    sources, waiting = set(), [file, *Path(__file__).parent.glob("*.py")]
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources.add(path)
            waiting += _imported_files(path, top)
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for text in sorted(path.read_bytes() for path in sources):
        digest.update(text)
    return digest.hexdigest()[:16]


@cache
def _imported_files(path: Path, top: Path) -> list[Path]:
    names: list[Path] = []
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.Import):
            names += [top.parent.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[node.level - 1] if node.level else top.parent
            package = base.joinpath(*(node.module or "").split("."))
            names += [package, *(package / alias.name for alias in node.names)]
    files = [file for name in names for file in (Path(f"{name}.py"), name / "__init__.py")]
    return [file for file in files if file.is_relative_to(top) and file.is_file()]


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._module = function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_directory() / f"{Path(self._py_file).stem}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return _fingerprint(self._module, Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImpl

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:
            # A damaged file can fail to unpickle in any way. An empty index has it written anew.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        # A cache that cannot be mended or written costs the next start a compilation, no more.
        with suppress(Exception):
            super().save_overload(signature, compiled)
