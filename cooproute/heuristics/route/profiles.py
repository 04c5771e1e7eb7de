"""Compiles kernels in two profiles: plain, and with the rules of a working day.

A kernel's first argument is the `Tasks`. Numba chooses the body by the type of its `rules`, so a
plain problem neither runs nor compiles any code for them.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from numba import types
from numba.extending import lower_builtin, overload, type_callable

from cooproute.compiled.jit import CALLED, inlined_as

F = TypeVar("F", bound=Callable[..., Any])


def kernel_or(with_rules: Callable[..., Any]) -> Callable[[F], F]:
    """Like `kernel`, but a problem with rules gets the other body."""
    return lambda plain: inlined_as(plain, _chooser(plain, with_rules))


def subroutine_or(with_rules: Callable[..., Any]) -> Callable[[F], F]:
    def decorate(plain: F) -> F:
        cast(Any, overload)(plain, jit_options=CALLED, strict=False)(_chooser(plain, with_rules))
        return plain

    return decorate


def only_with_rules(function: F) -> F:
    """Compile a subroutine that returns nothing. For a plain problem its calls are left out."""

    @wraps(function)  # Numba matches the arguments to this signature
    def result_type(data: Any, *_: Any) -> Any:
        return None if _has_rules(data) else types.none

    cast(Any, overload)(function, jit_options=CALLED, strict=False)(_chooser(None, function))
    cast(Any, type_callable)(function)(lambda _: result_type)
    lower = cast(Any, lower_builtin)(function, types.VarArg(types.Any))
    lower(lambda context, *_: context.get_dummy_value())
    return function


def _chooser(plain: Any, with_rules: Any) -> Callable[..., Any]:
    return lambda data, *_: with_rules if _has_rules(data) else plain


def _has_rules(data: Any) -> bool:
    return bool(data.types[data.fields.index("rules")] != types.none)
