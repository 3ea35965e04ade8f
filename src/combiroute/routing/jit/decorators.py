"""The three ways to compile a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import codegen, compiler

from combiroute.routing.jit.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A cached kernel that Python calls. It releases the GIL."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    dispatcher._cache = KernelCache(function)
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
