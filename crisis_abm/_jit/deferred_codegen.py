"""Compile a function that other compiled code calls only as far as LLVM's input.

Numba would optimise each one, make its machine code and wrap it for Python, and then do the
first two again inside every caller, and inside their callers. That took over half of the time
to compile the model. A draft is optimised once, in the function that Python calls.
"""

import types
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, registry

from crisis_abm._jit.cache_files import Cache
from crisis_abm._jit.versions import config


class _Draft(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Without machine code, there is no place to note the function's Python environment."""
        return types.SimpleNamespace(set_env=lambda name, environment: None)


class _Whole(codegen.JITCodeLibrary):
    is_kernel = False

    def _optimize_final_module(self) -> None:
        """No other code calls these drafts, so LLVM may merge them and drop unused arguments."""
        for function in self._final_module.functions:
            is_runtime = function.name.startswith("NRT_")
            if function.linkage == binding.Linkage.linkonce_odr and not is_runtime:
                function.linkage = binding.Linkage.internal
        if self.is_kernel and config.OPT != 0:
            self._optimize_kernel()
        else:
            super()._optimize_final_module()

    def _optimize_kernel(self) -> None:
        """Our loops are too short to unroll. Not doing so saves a tenth of a large step."""
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Finishing(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        library = _Whole(target.codegen(), "whole")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)
        library.is_kernel = not self.state.flags.nrt


class _Drafting(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Draft(target.codegen(), "draft"), *rest)


class Deferred(registry.CPUDispatcher):
    """To Python it is an ordinary compiled function, and to compiled code a draft."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, {}, dict(options), pipeline_class=_Finishing)
        self._cache = Cache(function, self.targetoptions)
        options = options | {"no_cpython_wrapper": True}
        self.draft: Any = registry.CPUDispatcher(function, {}, options, pipeline_class=_Drafting)

    @property
    def _numba_type_(self) -> Any:
        return super()._numba_type_ if self.draft is None else self.draft._numba_type_
