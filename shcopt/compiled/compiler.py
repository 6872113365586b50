"""Numba's compiler, less the work that makes no kernel faster.

This builds on Numba's private classes. If one is missing, importing this module fails, and `inlining.py` falls back
to plain compiling. If only a step that is overridden here is renamed, it runs again. Either is slower, but right.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.registry import cpu_target

_CALL_TYPE: Any = types.Function.get_call_type
_signatures: dict[tuple[Any, ...], Any] = {}


class _WithPlainWrapper(JITCodeLibrary):
    """The wrapper that unpacks Python's arguments is longer than most kernels, and its time goes in calls to Python."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks and function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@contextmanager
def _not_collecting() -> Iterator[None]:
    """Little of what compiling allocates is garbage, so collections would only go over it again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    if (call := (function, *arguments, *dict(keywords).items())) not in _signatures:
        _signatures[call] = _CALL_TYPE(function, context, arguments, keywords)
    return _signatures[call]


@contextmanager
def _remembering_calls() -> Iterator[None]:
    """Numba asks again and again what `+` gives for two integers, and tries every overload each time.

    Asking also picks the overload's code for the present flags, so answers are forgotten on going into a callee and on
    coming out. Numba holds its compiler's lock meanwhile, so no other thread's compiling sees the change.
    """
    kind: Any = types.Function
    before, kind.get_call_type = kind.get_call_type, _remembered
    _signatures.clear()
    try:
        yield
    finally:
        kind.get_call_type = before
        _signatures.clear()


class KernelCompiler(Compiler):
    library: type[JITCodeLibrary] = _WithPlainWrapper

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _not_collecting(), _remembering_calls():
            return super().compile_extra(function)


class _PartCompiler(KernelCompiler):
    """It makes no machine code."""

    library = _ForLinking


def compile_part(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Translate a function for these types to LLVM's language, to be linked into a kernel and inlined there."""
    flags: Any = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    return compile_extra(typing, target, function, arguments, None, flags, {}, pipeline_class=_PartCompiler)
