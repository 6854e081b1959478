"""A Numba dispatcher that links and caches as this package does, and that can leave a call to the interpreter."""

from collections.abc import Callable
from typing import Any

import numba

from gdsearch.compiler.internals.code_cache import CodeCache, digest, enclosed
from gdsearch.compiler.internals.linking import Compiler
from gdsearch.compiler.interpreter import interpreted, may_interpret

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def dispatcher(function: Callable[..., Any], called_from_python: bool) -> Any:
    if values := enclosed(function):  # Machine code is linked by name, so each closure needs its own.
        function.__qualname__ += f"_{digest(values)}"
    kernel = numba.njit(pipeline_class=Compiler, no_cpython_wrapper=not called_from_python, **OPTIONS)(function)
    kernel._cache = CodeCache(kernel)
    load_or_compile = kernel._compile_for_args

    def code_for(*arguments: Any) -> Any:
        """Numba asks for this when it has no code in memory for a call, and calls whatever it gets."""
        if may_interpret(kernel) and not kernel._cache.is_on_disk():
            return interpreted(kernel)
        return load_or_compile(*arguments)

    kernel._compile_for_args = code_for
    return kernel
