"""Parts of kernels that are quick to compile.

Numba optimises every function, and makes its machine code, with all its callees inside, so code five calls deep
is compiled five times. A part is only translated to LLVM's language, and is optimised once, inside its kernel.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from numba import extending, types

try:
    from shcopt.compiled.compiler import KernelCompiler, compile_part

    PIPELINE = {"pipeline_class": KernelCompiler}  # the options that give a kernel our compiler
except (ImportError, AttributeError):  # this Numba lacks a private class that ours builds on
    PIPELINE = {}

# To a type checker, Numba's own seems to leave the typing context among the arguments that callers must pass.
intrinsic: Any = extending.intrinsic


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let kernels call this function, with positional arguments. It may not allocate, and Python shouldn't call it."""
    if not PIPELINE:
        return extending.register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)
    translated = cache(partial(compile_part, function))

    def typer(*arguments: Any) -> Any:
        return translated(arguments).signature

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        part = translated(signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, arguments)

    typer.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    extending.type_callable(function)(lambda context: typer)
    extending.lower_builtin(function, types.VarArg(types.Any))(generate)
    return function
