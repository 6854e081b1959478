"""Makes machine code once for each function that Python calls, from all that it calls.

Left alone, Numba optimises every function and makes machine code for it, and again within each of its callers, and
theirs. Most of the time of compiling went into that.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler

ENVIRONMENT = "_ZN08NumbaEnv"  # Numba writes to a variable of this kind for every function.


class Compiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        kind = _Inner if self.state.flags.no_cpython_wrapper else _Entry
        self.state.library = kind(self.state.targetctx.codegen(), "gdsearch")
        self.state.library.enable_object_caching()


class _Entry(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout  # The passes over the whole module do the rest.

    def _optimize_final_module(self) -> None:
        # Callees that are private to it can lose the arguments that they do not use, which is most of a large tuple.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class _Inner(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Callers link to its code as it is. What goes to the machine is only its variables."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        whole = self._final_module
        names = [variable.name for variable in whole.global_variables if variable.name.startswith(ENVIRONMENT)]
        for function in whole.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.linkonce_odr
        self._shared_module = whole
        self._final_module = llvm.parse_assembly("\n".join(f'@"{name}" = common global i8* null' for name in names))
        self._final_module.triple, self._final_module.data_layout = whole.triple, whole.data_layout
