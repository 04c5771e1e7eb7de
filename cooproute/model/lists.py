"""A list of lists of integers, packed into two arrays so that kernels can read it."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Indices


class Lists(NamedTuple):
    """Row i is items[first[i] : first[i + 1]], as in a compressed sparse row matrix."""

    first: Indices
    items: Indices

    def row(self, index: int) -> Indices:
        return self.items[self.first[index] : self.first[index + 1]]


def lists_of(rows: Iterable[Iterable[int]]) -> Lists:
    lists = [[*row] for row in rows]
    first = np.cumsum([0, *map(len, lists)], dtype=np.intp)
    return Lists(first, np.array([item for row in lists for item in row], np.intp))


def rows_of(lists: Lists) -> list[list[int]]:
    items = lists.items.tolist()
    return [items[start:stop] for start, stop in pairwise(lists.first.tolist())]


def owners_of(lists: Lists) -> Indices:
    """Give the row of each item."""
    return np.repeat(np.arange(len(lists.first) - 1), np.diff(lists.first))


def grouped(keys: Indices, count: int) -> Lists:
    """For each key below `count`, list the positions in `keys` that hold it, in rising order."""
    order = np.argsort(keys, kind="stable")
    return Lists(np.searchsorted(keys[order], np.arange(count + 1)), order)
