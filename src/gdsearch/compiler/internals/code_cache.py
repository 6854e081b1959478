"""Keeps compiled code on disk, in place of Numba's own cache.

That one misses a change to a callee or a constant in another file, can mix up signatures when two processes save at
once, and loads the whole compiler before any code. Here each entry is one file, named after all that it was made from.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.core import caching, compiler, registry, serialize

from gdsearch.compiler.folders import folders, writable_folder
from gdsearch.compiler.internals.linking import Compiler

COMPLETE = "complete-"
_dispatchers: list[Any] = []


def fill_once(fill: Callable[[], None]) -> None:
    """Have `fill` compile everything, unless it has done so for the compiled functions as they are now."""
    functions = sorted(_dispatchers, key=lambda dispatcher: (dispatcher.__module__, dispatcher.__qualname__))
    name = f"{COMPLETE}{digest((Compiler, functions))}-{_tools(registry.cpu_target.target_context.codegen())}"
    if any(os.access(folder / name, os.R_OK) for folder in folders()):
        return
    fill()
    if folder := writable_folder():
        with contextlib.suppress(OSError):
            (folder / name).touch()


class CodeCache(caching.NullCache):  # type: ignore[misc]
    """Of one function."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        _dispatchers.append(dispatcher)
        self._name = f"{dispatcher.__module__}.{dispatcher.__qualname__}".replace("<locals>.", "")

    def is_on_disk(self) -> bool:
        """Whether there is code for the function as it is now, for any types of arguments."""
        pattern = f"{self._stem}{_tools(self._dispatcher.targetctx.codegen())}-*.nbc"
        return any(any(folder.glob(pattern)) for folder in folders() if os.access(folder, os.R_OK))

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file_name(signature, context.codegen())
        for folder in folders():
            try:
                symbols, code = pickle.loads((folder / name).read_bytes())
            except Exception:  # Absent or damaged: it is compiled again.
                continue
            if not all(map(llvmlite.binding.address_of_symbol, symbols)):
                context.refresh()
            return compiler.CompileResult._rebuild(context, *code)
        context.refresh()  # The compiler is about to be used.
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        folder = writable_folder()
        stem = self._stem
        if folder is None or result.library.has_dynamic_globals:
            return
        module = result.library._final_module
        needed = [value.name for value in (*module.functions, *module.global_variables) if value.is_declaration]
        entry = serialize.dumps(([name for name in needed if not name.startswith("llvm.")], result._reduce()))
        file = folder / self._file_name(signature, result.codegen)
        partial = file.with_suffix(f".{os.urandom(8).hex()}.part")
        with contextlib.suppress(OSError):  # A full disk only costs the next run time.
            for outdated in folder.glob(f"{self._name}-*"):
                if not outdated.name.startswith(stem):
                    for obsolete in (*folder.glob(f"{COMPLETE}*"), outdated):
                        obsolete.unlink(missing_ok=True)
            partial.write_bytes(entry)
            partial.replace(file)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        return f"{self._stem}{_tools(codegen)}-{digest(tuple(signature))}.nbc"

    @cached_property
    def _stem(self) -> str:
        return f"{self._name}-{digest((Compiler, self._dispatcher))}-"


def digest(value: object) -> str:
    return hashlib.sha256("\0".join(_ingredients(value, set())).encode(errors="replace")).hexdigest()[:16]


def _tools(codegen: Any) -> str:
    return digest((numba.__version__, np.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple()))


def _ingredients(value: Any, seen: set[int]) -> Iterator[str]:
    """All that compiled code takes from a value: from a compiled function, its code and whatever that names."""
    if isinstance(value, str | bytes | int | float | None):
        yield repr(value)
    elif isinstance(value, numba.core.dispatcher.Dispatcher):
        yield value.py_func.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            yield from _ingredients((sys.version, sorted(value.targetoptions.items()), _parts(value.py_func)), seen)
    elif isinstance(value, CodeType):
        yield from _ingredients((value.co_code, value.co_consts, repr((value.co_names, value.co_varnames))), seen)
    elif isinstance(value, numba.types.BaseTuple):
        yield from _ingredients((value.name, repr(getattr(value, "fields", ())), value.types), seen)
    elif isinstance(value, numba.types.Type):
        yield value.name
    elif isinstance(value, tuple | list | frozenset):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in sorted(value, key=repr) if isinstance(value, frozenset) else value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield repr((value.__name__, value._fields, getattr(value, "_field_defaults", None)))
    elif callable(value) and str(getattr(value, "__module__", "")).startswith("gdsearch."):
        yield inspect.getsource(sys.modules[value.__module__])  # Such as an intrinsic, or an overloaded function.
    else:
        yield getattr(value, "__name__", None) or repr(value).partition(" at 0x")[0]


def _parts(function: FunctionType) -> list[object]:
    names = sorted(_names(function.__code__))
    named = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [
        vars(value) for value in named if isinstance(value, ModuleType) and value.__name__.startswith("gdsearch")
    ]
    named += [module[name] for module in modules for name in names if name in module]
    return [function.__code__, function.__defaults__, named, enclosed(function)]


def enclosed(function: Any) -> list[object]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
