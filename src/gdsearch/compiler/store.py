"""What callers may ask about the compiled code on disk."""

from collections.abc import Callable
from typing import Any

from numba.core import event

from gdsearch.compiler.internals import code_cache
from gdsearch.compiler.kernels import COMPILING


def must_compile(kernel: Any) -> bool:
    """Whether a call of this kernel would wait for the compiler, and `interpreting` can avoid that."""
    return COMPILING and not kernel.signatures and not kernel._cache.is_on_disk()


def fill_once(fill: Callable[[], None]) -> None:
    """Have `fill` compile everything, unless that is known to be done for the kernels as they are now."""
    if COMPILING:
        code_cache.fill_once(fill)


def on_compiling(callback: Callable[[], None]) -> None:
    """From now on, call back whenever code has to be compiled because it is not on disk."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            callback()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Listener())
