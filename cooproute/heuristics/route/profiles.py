"""Compiles kernels in two profiles: plain, and with the rules of a working day.

A kernel's first argument is the `Tasks`. Numba chooses the body by the type of its `rules`, so a
plain problem neither runs nor compiles any code for them.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from numba import types
from numba.extending import lower_builtin, overload, type_callable

from cooproute.compiled.jit import CALLED, INLINED

F = TypeVar("F", bound=Callable[..., Any])


def kernel_or(with_rules: Callable[..., Any]) -> Callable[[F], F]:
    """Like `kernel`, but a problem with rules gets the other body."""
    return lambda plain: _choose_between(plain, with_rules, INLINED)


def subroutine_or(with_rules: Callable[..., Any]) -> Callable[[F], F]:
    return lambda plain: _choose_between(plain, with_rules, CALLED)


def only_with_rules(function: F) -> F:
    """Compile a subroutine that returns nothing. For a plain problem its calls are left out."""

    def body(data: Any, *_: Any) -> Any:
        return function if _has_rules(data) else None

    @wraps(function)  # Numba matches the arguments to this signature
    def result_type(data: Any, *_: Any) -> Any:
        return None if _has_rules(data) else types.none

    cast(Any, overload)(function, jit_options=CALLED, strict=False)(body)
    cast(Any, type_callable)(function)(lambda _: result_type)
    lower = cast(Any, lower_builtin)(function, types.VarArg(types.Any))
    lower(lambda context, *_: context.get_dummy_value())
    return function


def _choose_between(plain: F, with_rules: Callable[..., Any], options: Any) -> F:
    def body(data: Any, *_: Any) -> Any:
        return with_rules if _has_rules(data) else plain

    cast(Any, overload)(plain, jit_options=options, strict=False)(body)
    return plain


def _has_rules(data: Any) -> bool:
    return bool(data.types[data.fields.index("rules")] != types.none)
