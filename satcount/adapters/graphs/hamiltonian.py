"""Hamiltonian cycles. An undirected cycle counts once, whichever way it is walked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from satcount.adapters.encoding import Encoding
from satcount.adapters.graphs.adjacency import Adjacency, described, read_graph
from satcount.adapters.graphs.direct import Searches, TreeProblem
from satcount.adapters.graphs.factors import factor_searches, matchable_arcs, perfect_matching
from satcount.adapters.graphs.positions import encode_positions
from satcount.adapters.graphs.tours import tour_sampling
from satcount.adapters.problem import Maker
from satcount.kernels.graphs.searches import frontier_order
from satcount.kernels.graphs.sweeps import MOST_SLOTS, CycleSweep, Sweep
from satcount.kernels.stop import Stop
from satcount.schedule.run import Run
from satcount.schedule.task import Task


class Cycles(TreeProblem):
    def __init__(self, graph: Adjacency, directed: bool, stop: Stop, notes: tuple[str, ...] = ()) -> None:
        self.directed, self.notes = directed, notes
        self.graph = _narrowed_arcs(graph, stop) if directed else graph.narrowed(stop)
        self.witness = perfect_matching(_split(self.graph), stop)  # a cover by cycles of any number
        self.impossible = graph.size < (2 if directed else 3) or self.witness is None
        self.impossible = self.impossible or not self.graph.reachable_from(0).all()
        self.impossible = self.impossible or (directed and not self.graph.transposed().reachable_from(0).all())
        self._searches: Searches | None = None

    def encode(self, cnf: Encoding) -> None:
        graph = self.graph
        if self.impossible:
            return cnf.clause([])
        cnf.expect(graph.size * (2 * len(graph.targets) + 14 * graph.size))
        layers, by_vertex = encode_positions(cnf, 0, graph.size - 1, graph.neighbours)
        for vertex in range(graph.size):
            cnf.clause(by_vertex[vertex])
        for vertex, last in layers[-1].items():
            if 0 not in graph.neighbours(vertex):
                cnf.clause([-last])
            elif not self.directed:
                cnf.clause([-last, *(second for other, second in layers[1].items() if other < vertex)])

    def named_samplers(self) -> Mapping[str, Maker]:
        return {"ce": self._cross_entropy}

    def evident(self, run: Run) -> int | None:
        return 0 if self.impossible else None

    def sweep(self, run: Run) -> Sweep | None:
        if self.directed or (slots := self.graph.frontier_slots()).max() >= MOST_SLOTS:
            return None
        return CycleSweep(self.graph, slots)

    def searches(self, run: Run) -> Searches:
        if self._searches is None and self.witness is not None and self.directed:
            split = _split(self.graph)
            split = split.keeping(matchable_arcs(split, self.witness))
            self._searches = factor_searches(split, run.stop, True, mates=np.arange(split.size) ^ 1)
        elif self._searches is None:
            self._searches = factor_searches(self.graph, run.stop, True, need=2, mates=np.arange(self.graph.size))
        return self._searches

    def _cross_entropy(self, run: Run) -> Task:
        return tour_sampling(self.graph, 1 if self.directed else 2, run)


def _split(graph: Adjacency) -> Adjacency:
    """Vertex v becomes 2v, with its arcs out, and 2v + 1, with its arcs in."""
    return Adjacency.of_edges(2 * graph.size, 2 * graph.tails, 2 * graph.targets + 1)


def _narrowed_arcs(graph: Adjacency, stop: Stop) -> Adjacency:
    return graph.on(frontier_order(Adjacency.of_edges(graph.size, graph.tails, graph.targets), stop))


def load(source: Any, run: Run) -> Cycles:
    graph = read_graph(source, run)
    return Cycles(Adjacency.of(graph), graph.directed, run.stop, described(graph))
