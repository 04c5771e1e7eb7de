"""Joins the readers' solutions into one, and takes that apart.

A solution's code is the readers' sequences, one after another. Each has a fixed length, since it
has exactly one route a day.
"""

from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.family import TaskFamily
from cooproute.model.arrays import Ids
from cooproute.parallel.protocol import Candidate


class Readers:
    def __init__(self, readers: Sequence[TaskFamily], even: Sequence[Ids]) -> None:
        """`even` has a sequence for each reader, which meets the limits that were derived."""
        self.readers, self.even = readers, even

    def sequences(self, code: Ids) -> list[Ids]:
        return np.split(code, np.cumsum([len(sequence) for sequence in self.even])[:-1])

    def parts(self, code: Ids) -> list[Candidate]:
        """Give the readers' solutions that are feasible."""
        pairs = zip(self.readers, self.sequences(code), strict=True)
        return [part for reader, own in pairs if (part := candidate(reader.tasks.data, own))]

    def joined(self, parts: Sequence[Candidate]) -> Candidate:
        """Make one solution of the readers' solutions."""
        key = sum(part.key * (2 * number + 1) for number, part in enumerate(parts)) % 2**64
        code = np.concatenate([part.code for part in parts])
        return Candidate(sum(part.cost for part in parts), key, code)
