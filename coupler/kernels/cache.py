"""The disk cache of compiled kernels.

numba's own cache misses an edit to a helper or a constant in another file, and writes beside the
source, which may be read-only. Ours keys each kernel on all the code and constants that it reaches.
numba adds the CPU and the argument types.
"""

from __future__ import annotations

import functools
import hashlib
import logging
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite.binding import Linkage
from numba.core import caching
from numba.core.compiler import CompilerBase, DefaultPassBuilder

from regrid_weights.store import cache_folder

# Without the runtime, kernels count no references and cannot allocate.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _symbol_for_layout(record: Any) -> tuple[str, tuple[()]]:
    return f"Record_{hashlib.sha256(record.name.encode()).hexdigest()[:16]}", ()


# numba names a record in symbols by a counter that each process starts afresh. One cached kernel
# could then have the same name for different layouts, and the linker would keep either.
numba.types.Record.mangling_args = property(_symbol_for_layout)


def cache_directory() -> Path:
    return cache_folder("kernels")


@functools.cache
def _toolkit_digest() -> bytes:
    plain_python = {"__init__", "replay", "stores", "threads"}  # they shape no code
    sources = sorted(p for p in Path(__file__).parent.glob("*.py") if p.stem not in plain_python)
    settings = f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode()
    return hashlib.sha256(settings + b"".join(path.read_bytes() for path in sources)).digest()


def _describe_code(code: CodeType, scope: dict[str, Any], seen: set[Any]) -> Iterator[bytes]:
    yield code.co_code + repr(code.co_names).encode()
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope, seen)
        elif not isinstance(constant, str):  # docstrings do not count
            yield repr(constant).encode()
    for name in code.co_names:
        value = scope.get(name)
        if isinstance(value, ModuleType):
            for member in code.co_names:
                yield from _describe(vars(value).get(member), seen)
        else:
            yield from _describe(value, seen)


def _describe(value: Any, seen: set[Any]) -> Iterator[bytes]:
    if isinstance(value, FunctionType):
        if value not in seen and hasattr(value, "compiled_as"):
            seen.add(value)
            yield value.compiled_as.encode()
            yield from _describe_code(value.__code__, value.__globals__, seen)
            captured = tuple(cell.cell_contents for cell in value.__closure__ or ())
            yield from _describe((value.__defaults__, captured), seen)
        else:
            yield value.__qualname__.encode()
    elif isinstance(value, np.ndarray | np.generic):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, tuple):
        yield repr(getattr(value, "_fields", len(value))).encode()
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, type):
        yield repr(getattr(value, "_fields", value.__qualname__)).encode()
    elif isinstance(value, int | float | str):
        yield repr(value).encode()


def fingerprint(function: Any) -> str:
    parts = [_toolkit_digest(), *_describe(function, set())]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:20]


class _Locator(caching._CacheLocator):
    """A kernel's own fingerprint is in its name; the toolkit's is here. No entry is ever stale."""

    def get_cache_path(self) -> str:
        return str(cache_directory())

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return _toolkit_digest().hex()[:8]

    @classmethod
    def from_function(cls, function: Any, source: str) -> _Locator:
        locator = cls()
        locator._py_file = source
        return locator


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    _impl_class = _Storage
    take_turns = False
    """Whether a process waits for another that is compiling the same kernel, as ranks should."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Not `super()`, which first spends a third of a second setting up the compiler.
            compiled = self._load_overload(signature, context)
        except Exception:  # a damaged entry only costs a compilation
            compiled = None
        if compiled is None:
            logging.getLogger(__name__).info("Compiling %s", self._py_func.__name__)
        return compiled

    def save_overload(self, signature: Any, result: Any) -> None:
        from filelock import FileLock

        try:
            cache_directory().mkdir(parents=True, exist_ok=True)
            with FileLock(cache_directory() / "lock"):  # two runs may compile at once
                try:
                    self._cache_file._load_index()
                except Exception:  # damaged, or it names a module that is gone
                    self.flush()
                super().save_overload(signature, result)
        except OSError:  # so does a full or read-only disk
            pass


class _SelfContained(CompilerBase):  # type: ignore[misc]
    """Compiles a kernel that calls its own copies of routines, whatever else has been loaded.

    numba leaves those copies weak, so the linker prefers any that the process compiled earlier.
    They may fuse other multiplications, and a first run would differ from later ones by rounding.
    """

    def define_pipelines(self) -> list[Any]:
        library = self.state.targetctx.codegen().create_library("kernel")
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def optimise_and_hide_routines() -> None:
            optimise()
            for function in library._final_module.functions:
                if function.linkage == Linkage.linkonce_odr:
                    function.linkage = Linkage.internal

        library._optimize_final_module = optimise_and_hide_routines
        self.state.library = library
        return [DefaultPassBuilder.define_nopython_pipeline(self.state)]


def _compile_in_turn(compile_now: Any, name: str, signature: Any) -> Any:
    with ExitStack() as stack:
        if KernelCache.take_turns:
            from filelock import FileLock

            with suppress(OSError, NotImplementedError):  # without locks, each compiles for itself
                stack.enter_context(FileLock(cache_directory() / "turns" / name))
        return compile_now(signature)  # which first looks in the cache


def compiled(function: Any) -> Any:
    """A cached numba dispatcher that runs without the interpreter lock."""
    dispatcher = numba.njit(nogil=True, pipeline_class=_SelfContained, **OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    dispatcher.compile = functools.partial(_compile_in_turn, dispatcher.compile, function.__name__)
    return dispatcher
