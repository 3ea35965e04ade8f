"""Combiroute. In Python, only `solve`, `evaluate` and `InvalidInput` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["InvalidInput", "evaluate", "solve"]

if TYPE_CHECKING:
    from combiroute.library.api import InvalidInput, evaluate, solve
else:

    def __getattr__(name: str) -> object:
        """Every process of the service imports this package, and none needs these names."""
        if name in __all__:
            return getattr(import_module("combiroute.library.api"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
