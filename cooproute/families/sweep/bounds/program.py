"""The integer program for two days of sweeping (Dussault, 2.4).

Connectivity cuts replace his constraints 2.10 to 2.13, and parity cuts strengthen it.
"""

import numpy as np

from cooproute.exact.closed_walks import ClosedWalks
from cooproute.exact.cut import Cut
from cooproute.exact.program import Program
from cooproute.exact.proof import Proof, Routes, Stage
from cooproute.exact.tightening import tighten
from cooproute.families.sweep.graph import NONE, Town
from cooproute.model.arrays import Floats, Indices

MIN_GAIN = 2e-5
MAX_COLUMNS = 40_000  # for branching


class SweepingProgram:
    """A column counts how often an arc is driven on one day."""

    def __init__(self, town: Town, proof: Proof) -> None:
        self._town, self._proof, self._program = town, proof, Program()
        self._columns = self._state()
        arcs, sides, size = np.arange(len(town.tail)), len(town.twin), len(self._program.costs)
        states = np.c_[town.tail, town.head], arcs < sides, arcs
        shape, depots = (len(town.leaving.first) - 1, size), [town.source, town.sink]
        self._tours = [ClosedWalks(*states, day, depots, shape) for day in self._columns]
        ends, shape = np.c_[town.start, town.end], (len(town.onward.first) - 1, size)
        # On one day, exactly one of two twins is swept, so they are one edge.
        streets, paired = arcs.copy(), np.flatnonzero(town.twin > arcs[:sides])
        streets[paired] = town.twin[paired]
        self._parities = [
            ClosedWalks(ends, arcs < sides, edges, columns, [0], shape)
            for edges, columns in [
                *((streets, day) for day in self._columns),
                (arcs, self._columns),
            ]
        ]

    def _state(self) -> Indices:
        town, program = self._town, self._program
        sides, days = len(town.twin), np.arange(2)[:, None]
        may_sweep = ~town.fixed | (town.usual == days)
        if town.max_changes >= (town.sign != NONE).sum() and town.max_changes:
            may_sweep[1, np.flatnonzero(~town.fixed)[:1]] = False  # the days could be exchanged
        most = np.c_[may_sweep, np.full((2, len(town.tail) - sides), sides + 1)]
        most[:, np.arange(len(town.tail)) == town.gate] = 0
        x = program.columns(most, town.cost, whole=True)
        supply = np.zeros(len(town.leaving.first) - 1)
        np.add.at(supply, [town.source, town.sink], [1, -1])
        balance = program.rows((2, len(supply)), supply, equal=True)
        program.put(balance[:, town.tail], x)
        program.put(balance[:, town.head], x, -1)
        program.put(program.rows(sides, 1.0, equal=True), x[:, :sides])
        twins = np.flatnonzero(town.twin > np.arange(sides))
        program.put(program.rows(len(twins), 1.0, equal=True), x[0, [twins, town.twin[twins]]])
        signed = np.flatnonzero(town.sign != NONE)
        program.put(program.rows((), -town.max_changes), x[1 - town.sign[signed], signed], -1)
        return x

    def run(self) -> Stage:
        cuts = yield from tighten(self._program, self._separate, self._proof, MIN_GAIN)
        if not self._proof.closed and len(self._program.costs) <= MAX_COLUMNS:
            branching = self._program.branching(self._proof)
            branching.state(cuts, ages=True)
            yield from branching.run(self._separate, self._drives)

    def _separate(self, values: Floats) -> list[Cut]:
        whole = np.abs(values - values.round()).max() < 1e-6
        rng = None if whole else self._proof.rng
        cuts = [cut for tour in self._tours for cut in tour.connectivity_cuts(values, rng)]
        return cuts + [
            c for walks in self._parities * (not whole) for c in walks.parity_cuts(values)
        ]

    def _drives(self, values: Floats) -> Routes:
        return [*np.r_[values, 0].round().astype(np.intp)[self._columns]]
