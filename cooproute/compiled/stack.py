"""A list of ids with a fixed capacity, for kernels. Its first cell holds its length."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cooproute.compiled.jit import kernel, signed
from cooproute.model.arrays import Floats

Stack: TypeAlias = NDArray[np.uint32]


def new_stack(room: int) -> Stack:
    return np.zeros(room + 1, np.uint32)


@kernel
def push(stack: Stack, item: int) -> None:
    size = stack[0] + 1
    stack[size] = item
    stack[0] = size


@kernel
def push_new(stack: Stack, item: int) -> None:
    """Push an item unless it is there. This scans the stack, so it is for short ones."""
    if not holds(stack, item):
        push(stack, item)


@kernel
def holds(stack: Stack, item: int) -> bool:
    found = False
    for i in range(length(stack)):
        found |= at(stack, i) == item
    return found


@kernel
def length(stack: Stack) -> int:
    return signed(stack[0])


@kernel
def at(stack: Stack, index: int) -> int:
    return signed(stack[index + 1])


@kernel
def put(stack: Stack, index: int, item: int) -> None:
    stack[index + 1] = item


@kernel
def clear(stack: Stack) -> None:
    stack[0] = 0


@kernel
def truncate(stack: Stack, size: int) -> None:
    stack[0] = size


@kernel
def sort_in(stack: Stack, keys: Floats, place: int, item: int, key: float) -> None:
    """Insert an item among the first `place` items, which are sorted by their `keys`."""
    while place > 0 and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        put(stack, place, at(stack, place - 1))
        place -= 1
    keys[place] = key
    put(stack, place, item)
