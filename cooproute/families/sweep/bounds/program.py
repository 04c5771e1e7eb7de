"""The integer program for two days of sweeping (Dussault, 2.4).

Connectivity cuts replace his constraints 2.10 to 2.13, and parity cuts strengthen it.
"""

import numpy as np

from cooproute.exact.closed_walks import ClosedWalkCuts
from cooproute.exact.cut import Cut
from cooproute.exact.cutting_planes import cutting_planes
from cooproute.exact.mip_builder import MipBuilder
from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.families.sweep.graph import NONE, SweepGraph
from cooproute.model.arrays import Floats, Indices

MIN_GAIN = 2e-5
MAX_COLUMNS = 40_000  # beyond this, only the relaxation is solved


class SweepingProgram:
    """A column counts how often an arc is driven on one day."""

    def __init__(self, graph: SweepGraph, proof: Proof) -> None:
        self._graph, self._proof, self._program = graph, proof, MipBuilder()
        self._columns = self._build()
        arcs, sides, size = np.arange(len(graph.tail)), len(graph.twin), len(self._program.costs)
        states = np.c_[graph.tail, graph.head], arcs < sides, arcs
        shape, depots = (len(graph.leaving.first) - 1, size), [graph.source, graph.sink]
        self._tours = [ClosedWalkCuts(*states, day, depots, shape) for day in self._columns]
        ends, shape = np.c_[graph.start, graph.end], (len(graph.onward.first) - 1, size)
        # Exactly one of two twins is swept on each day, so for parity they are one edge.
        streets, paired = arcs.copy(), np.flatnonzero(graph.twin > arcs[:sides])
        streets[paired] = graph.twin[paired]
        self._parities = [
            ClosedWalkCuts(ends, arcs < sides, edges, columns, [0], shape)
            for edges, columns in [
                *((streets, day) for day in self._columns),
                (arcs, self._columns),
            ]
        ]

    def _build(self) -> Indices:
        graph, program = self._graph, self._program
        sides, days = len(graph.twin), np.arange(2)[:, None]
        may_sweep = ~graph.fixed | (graph.default_day == days)
        if graph.max_changes >= (graph.sign != NONE).sum() and graph.max_changes:
            may_sweep[1, np.flatnonzero(~graph.fixed)[:1]] = False  # break the days' symmetry
        most = np.c_[may_sweep, np.full((2, len(graph.tail) - sides), sides + 1)]
        most[:, np.arange(len(graph.tail)) == graph.dummy_arc] = 0
        x = program.add_columns(most, graph.cost, integer=True)
        supply = np.zeros(len(graph.leaving.first) - 1)
        np.add.at(supply, [graph.source, graph.sink], [1, -1])
        balance = program.add_rows((2, len(supply)), supply, equal=True)
        program.add_terms(balance[:, graph.tail], x)
        program.add_terms(balance[:, graph.head], x, -1)
        program.add_terms(program.add_rows(sides, 1.0, equal=True), x[:, :sides])
        twins = np.flatnonzero(graph.twin > np.arange(sides))
        program.add_terms(
            program.add_rows(len(twins), 1.0, equal=True), x[0, [twins, graph.twin[twins]]]
        )
        signed = np.flatnonzero(graph.sign != NONE)
        program.add_terms(
            program.add_rows((), -graph.max_changes), x[1 - graph.sign[signed], signed], -1
        )
        return x

    def run(self) -> Resumable:
        cuts = yield from cutting_planes(self._program, self._separate, self._proof, MIN_GAIN)
        if not self._proof.closed and len(self._program.costs) <= MAX_COLUMNS:
            branching = self._program.branch_and_cut(self._proof)
            branching.add_rows(cuts, removable=True)
            yield from branching.run(self._separate, self._arc_counts)

    def _separate(self, values: Floats) -> list[Cut]:
        whole = np.abs(values - values.round()).max() < 1e-6
        rng = None if whole else self._proof.rng
        cuts = [cut for tour in self._tours for cut in tour.connectivity_cuts(values, rng)]
        if not whole:
            cuts += [cut for walks in self._parities for cut in walks.parity_cuts(values)]
        return cuts

    def _arc_counts(self, values: Floats) -> Routes:
        return [*np.r_[values, 0].round().astype(np.intp)[self._columns]]
