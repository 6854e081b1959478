"""Runs kernels as the Python functions that they were made from: hundreds of times slower, but at once."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from types import CellType, FunctionType
from typing import Any

import numpy as np
from numba.extending import is_jitted

_CALLS_LEFT: ContextVar[dict[Any, float] | None] = ContextVar("calls left", default=None)  # For each kernel.


@contextmanager
def interpreting(calls: float = math.inf) -> Iterator[None]:
    """Within this, a kernel is interpreted so many times before it is compiled. One on disk is loaded as ever."""
    token = _CALLS_LEFT.set(defaultdict(lambda: calls))
    try:
        yield
    finally:
        _CALLS_LEFT.reset(token)


def may_interpret(kernel: Any) -> bool:
    """Counts as a call."""
    calls_left = _CALLS_LEFT.get()
    if calls_left is None:
        return False
    calls_left[kernel] -= 1
    return calls_left[kernel] >= 0


def without_float_warnings(function: Callable[..., Any]) -> Callable[..., Any]:
    """Machine code overflows and divides by zero in silence, and kernels rely on that."""

    @wraps(function)
    def silent(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return silent


@cache
def interpreted(kernel: Any) -> Callable[..., Any]:
    """The kernel, and all that it calls, as Python. Tests reach `inner` kernels this way."""
    return without_float_warnings(_as_python(kernel))


def _as_python(value: Any) -> Any:
    return _python_copy(value.py_func) if is_jitted(value) else value


@cache
def _python_copy(function: FunctionType) -> FunctionType:
    used = {name: function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__}
    names = function.__globals__ | {name: _as_python(value) for name, value in used.items()}
    names["by_reference"] = lambda fields: fields
    cells = tuple(CellType(_as_python(cell.cell_contents)) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__, cells)
