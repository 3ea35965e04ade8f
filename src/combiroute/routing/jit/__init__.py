"""Compiles the functions in the `kernels` folders with Numba, and keeps them compiled."""

from combiroute.routing.jit.decorators import inlined, kernel, subroutine
from combiroute.routing.jit.reference import by_reference

__all__ = ["by_reference", "inlined", "kernel", "subroutine"]
