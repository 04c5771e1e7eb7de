"""Routes as the columns of a set-covering model, stored together in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cooproute.model.arrays import Floats, Ids, Indices, Keys


@dataclass(frozen=True)
class Columns:
    visits: Ids  # the visits of all routes, concatenated, each route in the order served
    sizes: Indices
    costs: Floats
    keys: Keys  # equal for routes that serve the same tasks, in whatever order or direction
    qualities: Floats  # the cost of the best solution in which each route was seen

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def routes(self) -> list[Ids]:
        return np.split(self.visits, self.starts[1:]) if len(self) else []

    def take(self, chosen: Indices) -> "Columns":
        sizes = self.sizes[chosen]
        shifts = np.repeat(self.starts[chosen] - (np.cumsum(sizes) - sizes), sizes)
        visits = self.visits[shifts + np.arange(len(shifts))]
        return Columns(visits, sizes, self.costs[chosen], self.keys[chosen], self.qualities[chosen])


def joined(parts: Sequence[Columns]) -> Columns:
    return Columns(
        np.concatenate([np.empty(0, np.uint32), *(part.visits for part in parts)]),
        np.concatenate([np.empty(0, np.intp), *(part.sizes for part in parts)]),
        np.concatenate([np.empty(0), *(part.costs for part in parts)]),
        np.concatenate([np.empty(0, np.uint64), *(part.keys for part in parts)]),
        np.concatenate([np.empty(0), *(part.qualities for part in parts)]),
    )


def distinct(columns: Columns) -> Columns:
    """Keep the cheapest order of each set of tasks, with its best quality, sorted by key."""
    if not len(columns):
        return columns
    order = np.lexsort((columns.costs, columns.keys))
    keys = columns.keys[order]
    firsts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    kept = columns.take(order[firsts])
    kept.qualities[:] = np.minimum.reduceat(columns.qualities[order], firsts)
    return kept
