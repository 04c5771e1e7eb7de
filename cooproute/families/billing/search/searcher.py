"""Divides one rank's jobs among the meter readers. Importing this imports Numba."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cooproute.families.billing.readers import Readers
from cooproute.families.shared.search.candidates import candidates
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome, Part, Searcher


class BillingSearcher:
    def __init__(self, family: Readers, rng: np.random.Generator) -> None:
        self._family = family
        self._searchers = [reader.searcher(rng) for reader in family.readers]
        self._starts: dict[int, Candidate] = {}  # the first solution of each reader

    def start(self, budget: Budget) -> Outcome:
        family = self._family
        for number, searcher, share in self._turns(budget):
            if number not in self._starts:
                even = candidates(family.readers[number].tasks.data, [family.even[number]])
                if found := [*searcher.start(share).solutions, *even]:
                    self._starts[number] = min(found, key=lambda part: part.cost)
        if len(self._starts) < len(family.readers):
            return Outcome()
        return Outcome([family.joined([part for _, part in sorted(self._starts.items())])])

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        if len(self._searchers) == 1:
            return self._searchers[0].improve(heuristic, solution, part, budget)
        parts = self._family.parts(solution.code)
        for number, searcher, share in self._turns(budget):
            found = searcher.improve(heuristic, parts[number], None, share).solutions
            parts[number] = min([parts[number], *found], key=lambda part: part.cost)
        return Outcome([self._family.joined(parts)])

    def _turns(self, budget: Budget) -> Iterator[tuple[int, Searcher, Budget]]:
        """Divide a job among the readers by their sizes. All shares span the job's temperatures."""
        whole, sizes = budget.allowance, [len(sequence) for sequence in self._family.even]
        for number, searcher in enumerate(self._searchers):
            part = sizes[number] / sum(sizes)
            own = replace(whole, seconds=whole.seconds * part, steps=whole.steps * part)
            yield number, searcher, (share := Budget(own, budget.stopped))
            budget.steps += share.steps
