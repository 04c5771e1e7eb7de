"""The decorators that compile kernels.

The search's kernels never allocate. That lets them run without Numba's reference counting,
which would cost two atomic operations for each array in each named tuple at each call.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys
from numba.core.typing.templates import infer, infer_global, make_overload_template
from numba.extending import register_jitable

from cooproute.compiled.cache import kernel_folder
from cooproute.compiled.store import Store

F = TypeVar("F", bound=Callable[..., Any])

CALLED: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINED = {**CALLED, "forceinline": True}
_ALLOCATING = {**CALLED, "_nrt": True}
_config: Any = numba.config


# Ids are stored unsigned, which spares Numba's test for negative indices. Its arithmetic makes a
# float of a mix of signed and unsigned, so kernels convert an id before they compute with it.
signed = cast(Callable[[Any], int], np.int64)


def kernel(function: F) -> F:
    """Compile a function into the kernels that call it."""
    return inlined_as(function, lambda *_: function)


def inlined_as(function: F, choose: Callable[..., Any]) -> F:
    """Like `kernel`, but `choose` gives the body for the types of the arguments.

    Numba's own `overload` would compile it anew for each kind of caller, which costs a fifth of the
    compilation. A version of Numba that is built otherwise keeps its own way.
    """
    options = {**INLINED, "no_cpython_wrapper": True}
    template = cast(Any, make_overload_template)(function, choose, options, False, "never")
    compiled, compile_for = {}, getattr(template, "_get_impl", None)

    def compile_once(self: Any, types: Any, keywords: Any) -> Any:
        if (key := (*types, *keywords.items())) not in compiled:
            compiled[key] = cast(Any, compile_for)(self, types, keywords)
        return compiled[key]

    template._get_impl = compile_once
    cast(Any, infer_global)(function, numba.types.Function(cast(Any, infer)(template)))
    return function


def subroutine(function: F) -> F:
    """Compile a function that is called too seldom to be worth inlining."""
    return cast(F, cast(Any, register_jitable)(**CALLED)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _cached(function, CALLED)


def allocating(function: F) -> F:
    """Like `subroutine`, for a function that makes arrays or is given such."""
    return cast(F, cast(Any, register_jitable)(**_ALLOCATING)(function))


def allocating_entry(function: F) -> F:
    return _cached(function, _ALLOCATING)


def _cached(function: F, options: dict[str, Any]) -> F:
    # Numba reads the setting when it decorates, so the user's own functions are not affected.
    previous, _config.CACHE_DIR = _config.CACHE_DIR, str(kernel_folder())
    try:
        compiled = numba.njit(cache=True, nogil=True, **options)(function)
    finally:
        _config.CACHE_DIR = previous
    _load_lightly(compiled, Store(function))
    return cast(F, compiled)


def _load_lightly(compiled: Any, store: Store) -> None:
    """Load machine code without first readying the compiler, which takes a second on each rank.

    This reaches into Numba, so a version that is built otherwise keeps its own way.
    """
    cache = getattr(compiled, "_cache", None)
    if cache is None or not hasattr(cache, "_load_overload"):
        return

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    cache.load_overload, cache._cache_file = load, store
