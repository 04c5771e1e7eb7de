"""Arithmetic that many kernels use."""

from cooproute.compiled.jit import kernel


@kernel
def positive(value: float) -> float:
    return value if value > 0.0 else 0.0
