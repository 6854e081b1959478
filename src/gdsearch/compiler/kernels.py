"""The decorators for kernels.

Kernels allocate nothing: their callers pass every array in. That lets Numba leave out reference counting, which
otherwise dominates calls that pass tuples of arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from gdsearch.compiler.internals import references, tuned
from gdsearch.compiler.interpreter import without_float_warnings

Function = TypeVar("Function", bound=Callable[..., Any])
Fields = TypeVar("Fields")

COMPILING = not numba.config.DISABLE_JIT  # NUMBA_DISABLE_JIT leaves every kernel as Python, for debugging.


def compiled(function: Function) -> Function:
    """For a kernel that Python calls. It is compiled on the first call, and kept on disk where possible."""
    if not COMPILING:
        return cast(Function, without_float_warnings(function))
    return cast(Function, tuned.dispatcher(function, called_from_python=True))


def inner(function: Function) -> Function:
    """For a kernel that only other kernels may call. It gets no Python wrapper, which is slow to compile."""
    if not COMPILING:
        return function
    return cast(Function, tuned.dispatcher(function, called_from_python=False))


def _by_value(fields: Fields) -> Fields:
    return fields


# In a kernel, `by_reference(fields)` stands for a named tuple of arrays, and is passed on as one address. Its fields
# read as the tuple's do. It is valid until the kernel that made it returns.
by_reference = cast(Callable[[Fields], Fields], references.address_of if COMPILING else _by_value)

# Numba compiles a callee anew for each literal that it is passed. This makes a literal a plain integer.
whole = cast(Callable[[int], int], np.int64)
