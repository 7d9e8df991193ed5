"""Compiling the sampler once, and keeping it on disk.

numba would optimise every function, and make machine code of it, and then do both again inside each of its callers.
Here a function that only compiled code calls stays a `_Part`, and all parts are optimised once, inside their `entry`.

numba's own cache trusts a damaged file, fails if it cannot save, and sees only the source of the outermost function.
This one lies in the same folder, and is sealed with a digest of its content and of all the sources.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import caching, codegen, compiler, registry, serialize
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}  # The sampler allocates nothing.


def inlined(function: F) -> F:
    """Let compiled code call a function, at no cost."""
    return _register(function, inline=True)


def compiled(function: F) -> F:
    """Let compiled code call a function that is long or seldom needed."""
    return _register(function, inline=False)


def entry(function: F) -> F:
    """Let Python call a compiled function, which frees the GIL. It is compiled or loaded on the first call."""
    with _jit_enabled():
        dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    dispatcher._cache = _Cache(function)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return dispatcher


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Override NUMBA_DISABLE_JIT. The sampler follows addresses, which Python cannot do."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


class _Part(codegen.JITCodeLibrary):
    """The code of a function that is only linked into others."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _register(function: F, *, inline: bool) -> F:
    """Teach numba the type of a call to `function`, and the code of that call."""

    @cache
    def part(*arguments: types.Type) -> Any:
        target, flags = registry.cpu_target, compiler.Flags()
        target.options.parse_as_flags(flags, _OPTIONS | {"nopython": True, "forceinline": inline})
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _Part(target.target_context.codegen(), function.__name__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library=library)

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[types.Type, ...], keywords: dict[str, types.Type]) -> Any:
            return part(*map(types.unliteral, arguments)).signature

    infer_global(function, types.Function(Call))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = part(*signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    return function


class _Cache(caching.NullCache):
    """Whatever goes wrong here costs a compilation and nothing else."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def _path(self, context: Any) -> Path:
        machine = repr((sys.implementation.cache_tag, numba.__version__, context.codegen().magic_tuple()))
        folder = caching.FunctionCache(self.function).cache_path
        return Path(folder, f"{self.function.__name__}-{hashlib.sha256(machine.encode()).hexdigest()[:12]}.nbc")

    def _sealed(self, content: bytes) -> bytes:
        sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
        return hashlib.sha256(sources + content).digest() + content

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            stored = self._path(context).read_bytes()
            if stored == self._sealed(stored[32:]):
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored[32:]))
        with suppress(Exception):
            sys.stderr.write("Compiling the sampler, which takes some seconds and is kept for later runs.\n")
            sys.stderr.flush()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            path = self._path(result.target_context)
            part = path.with_suffix(f".{uuid.uuid4().hex}")
            try:
                part.write_bytes(self._sealed(serialize.dumps(result._reduce())))
                os.replace(part, path)
            finally:
                part.unlink(missing_ok=True)
