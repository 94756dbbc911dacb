"""Numba pipelines that compile a kernel, with all that it calls, as one unit.

Numba optimises each function together with its callees, and makes machine code of it. So the last
kernel in a chain of ten calls would be compiled ten times. Here the inner ones are only translated,
and the entry links each of them once.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler

from albp_rllib.model.kernels.references import Members


class _KernelLibrary(codegen.JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)

    def _optimize_functions(self, module: Any) -> None:
        """A light first pass. Numba's own is the whole optimiser, which the entry runs anyway."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._pass_builder())

    def _pass_builder(self) -> Any:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = False
        return llvm.create_pass_builder(self._codegen._tm, options)

    def _keep_apart(self, module: Any) -> None:
        """Forbid inlining, and let LLVM keep the members of references in registers."""
        for function in (function for function in module.functions if function.blocks):
            function.attributes.add("noinline")
            for argument in function.args:
                if isinstance(members := getattr(argument.type, "pointee", None), Members):
                    argument.add_attribute("noalias")
                    argument.attributes.align = 8
                    size = members.get_abi_size(self._codegen.target_data)
                    argument.attributes.dereferenceable = size


class _InnerLibrary(_KernelLibrary):
    @property
    def codegen(self) -> Any:
        """Numba would store the function's environment in machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def finalize(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _CalledLibrary(_InnerLibrary):
    def add_ir_module(self, module: Any) -> None:
        """LLVM would inline whatever has one caller, and then take minutes over the result."""
        self._keep_apart(module)
        super().add_ir_module(module)


class _OuterLibrary(_KernelLibrary):
    def add_ir_module(self, module: Any) -> None:
        self._keep_apart(module)
        super().add_ir_module(module)

    def finalize(self) -> None:
        """Link the callees, and theirs. Callers go first, or the linker drops what seems unused."""
        callees_first: dict[Any, None] = {}

        def visit(library: Any) -> None:
            for callee in library._linking_libraries:
                if callee not in callees_first:
                    if isinstance(callee, _InnerLibrary):
                        visit(callee)
                    callees_first[callee] = None

        visit(self)
        self._linking_libraries = list(reversed(callees_first))
        super().finalize()

    def serialize_using_object_code(self) -> tuple[str, str, tuple[bytes, bytes]]:
        """Cache stubs in place of the bitcode, which loads slowly. Numba needs only its names."""
        self._ensure_finalized()
        names = (function.name for function in self.get_defined_functions())
        stubs = llvm.parse_assembly("".join(f'define void @"{n}"() {{ ret void }}' for n in names))
        return self.name, "object", (self._get_compiled_object(), stubs.as_bitcode())

    def _optimize_final_module(self) -> None:
        """Nothing else calls its callees, so LLVM may drop the arguments that they ignore."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        builder = self._pass_builder()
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
