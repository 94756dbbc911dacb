"""Numba pipelines that compile a kernel, with all that it calls, as one unit.

Numba optimises each function together with its callees, and makes machine code of it. So the last
kernel in a chain of ten calls would be compiled ten times. Here the inner ones are only translated.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler


class _InnerLibrary(codegen.JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """Numba would store the function's environment in machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _CalledLibrary(_InnerLibrary):
    def add_ir_module(self, module: Any) -> None:
        """LLVM would inline whatever has one caller, and then take minutes over the result."""
        for function in (own for own in module.functions if own.blocks):
            function.attributes.add("noinline")
        super().add_ir_module(module)


class _OuterLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Nothing else calls its callees, so LLVM may drop the many arguments that they ignore."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _pipeline_with(library_class: type) -> type:
    class Pipeline(compiler.Compiler):
        def compile_extra(self, function: Any) -> Any:
            library = library_class(self.state.targetctx.codegen(), function.__qualname__)
            library.enable_object_caching()
            self.state.library = library
            return super().compile_extra(function)

    return Pipeline


OUTER, CALLED, INLINED = map(_pipeline_with, (_OuterLibrary, _CalledLibrary, _InnerLibrary))
