"""Runs the models that bound a routing problem. Importing this imports Numba and SCIP."""

import math
from functools import partial
from itertools import chain, islice

import numpy as np

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.exact.resolution import Resolution, resolution_of
from cooproute.families.routing.bounds.capacity import in_vehicles
from cooproute.families.routing.bounds.complete_graph import CompleteGraph
from cooproute.families.routing.bounds.location_heuristic import location_based_solutions
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.families.routing.bounds.one_index import OneIndexModel
from cooproute.families.routing.bounds.two_index import TwoIndexModel
from cooproute.families.routing.bounds.vehicle_flow import VehicleFlowModel
from cooproute.families.shared.resumable_prover import ResumableProver
from cooproute.families.shared.search.candidates import candidate, serves_each_task_once
from cooproute.graph.traversal import dense_dijkstra
from cooproute.heuristics.route.costs import UNROUNDED, Matrix, Points, legs
from cooproute.heuristics.route.sequences import join_routes, sequence_columns
from cooproute.heuristics.route.tasks import EDGE, Tasks, task_count
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate

PARTITIONS = 2  # solutions that the location-based heuristic builds
HEAD_START = 8  # pauses for which the one-index integer program runs alone


class RoutingProver(ResumableProver):
    """Bounds a street problem if `graph` is given, and a node problem otherwise.

    Without `prove` it ends after the first phase.
    """

    def __init__(
        self, data: Tasks, graph: MixedGraph | None, rng: np.random.Generator, *, prove: bool
    ) -> None:
        self._data, self._graph, self._prove = data, graph, prove
        resolution = _node_resolution(data) if graph is None else graph.resolution
        super().__init__(Proof(resolution, rng), task_count(data))

    def _begin(self) -> Resumable:
        if self._data.longest:
            yield from self._farthest_trip()
        yield from self._on_nodes() if self._graph is None else self._on_streets(self._graph)

    def _on_nodes(self) -> Resumable:
        data, costs = self._data, self._data.costs
        graph = CompleteGraph(
            travel=partial(legs, data.costs),
            forbidden=data.forbidden,
            symmetric=data.symmetric,
            triangle_slack=float(costs.rounding != UNROUNDED)
            if isinstance(costs, Points)
            else math.inf,
            load=in_vehicles(data.demand[:-1], data.capacity),
            service=data.service[:-1],
            vehicles=data.vehicles,
            max_length=data.max_length,
            longest=data.longest,
        )
        model = VehicleFlowModel(graph, self._proof)
        yield from model.relax()
        if self._prove:
            yield from model.branch()

    def _on_streets(self, graph: MixedGraph) -> Resumable:
        """Run the two phases of Bode et al. (2014).

        In the end the one-index and two-index integer programs take turns. The latter starts again
        whenever a better solution shows that fewer vehicles suffice.
        """
        proof = self._proof
        first_phase = OneIndexModel(graph, proof)
        yield from first_phase.relax()
        integer_phase = first_phase.branch()
        yield from islice(integer_phase, HEAD_START) if self._prove else integer_phase
        if not self._prove:
            return
        for found in islice(
            location_based_solutions(
                self._data, proof.bound, proof.rng, lambda: proof.budget.stopped()
            ),
            PARTITIONS,
        ):
            self._keep(found)
            yield
        second_phase, fleet, sized_at = iter(list[None]()), math.inf, math.nan
        while True:
            if sized_at != proof.best:
                sized_at, vehicles = proof.best, (yield from first_phase.max_routes())
                if vehicles < fleet:
                    fleet = vehicles
                    second_phase = TwoIndexModel(graph, proof, first_phase, vehicles).branch()
            ended = next(second_phase, True)
            yield
            if next(integer_phase, True) and ended:
                return
            yield

    def _farthest_trip(self) -> Resumable:
        """Bound the longest route by the longest of the shortest round trips to single tasks."""
        # Where serving is cheaper than driving, other tasks shorten the trip.
        data, trips = self._data, self._data.service + self._data.service.clip(max=0).sum()
        everyone = np.arange(data.depot + 1, dtype=np.uint32)
        for forward in (True, False):
            distance = np.where(everyone == data.depot, 0, np.inf)
            # Between streets a leg is a shortest path already, so one step is enough. Between nodes
            # a detour may be shorter.
            for node in dense_dijkstra(distance) if self._graph is None else [data.depot]:
                nearest = everyone[node : node + 1]
                ends = (nearest, everyone) if forward else (everyone, nearest)
                np.minimum(distance, distance[node] + legs(data.costs, *ends), out=distance)
                if node % 100 == 0:
                    yield
            trips += distance
        self._proof.raise_to(float(np.minimum.reduceat(trips[:-1], data.first[:-1]).max()))

    def _candidate(self, routes: Routes) -> Candidate | None:
        data = self._data
        visits = [data.first[r // 2] + (r % 2) * (data.kind[r // 2] == EDGE) for r in routes]
        sequence = join_routes(data, [route.astype(np.uint32) for route in visits])
        return candidate(data, sequence) if serves_each_task_once(data, sequence) else None

    def _columns(self, solution: Candidate) -> Columns:
        return sequence_columns(self._data, solution.code)


def _node_resolution(data: Tasks) -> Resolution:
    costs, service = data.costs, data.service * data.longest
    if isinstance(costs, Points):
        unrounded = costs.rounding == UNROUNDED
        return Resolution(0.0) if unrounded else resolution_of([np.ones(1), service])
    assert isinstance(costs, Matrix)
    return resolution_of(chain([service], (row[row < data.forbidden] for row in costs.leaving)))
