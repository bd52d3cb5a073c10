"""A graph in the form that kernels read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.adapters.graphs.options import DIRECTED
from satcount.adapters.options import READ_AS
from satcount.errors import InputError, located
from satcount.formats.graph import Columns, Graph, Indices, Topic
from satcount.formats.graphs import load_graph
from satcount.kernels.graphs.searches import frontier_order
from satcount.kernels.stop import Stop
from satcount.schedule.run import Run

MAX_EDGES = 20_000_000

Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Adjacency:
    """The arcs of vertex v are those from `starts[v]` to `starts[v + 1]`, by rising target. An edge is two arcs."""

    starts: Indices
    targets: Indices
    values: Reals  # by arc: a weight or a length

    @staticmethod
    def of_arcs(size: int, tails: ArrayLike, heads: ArrayLike, values: ArrayLike = 1.0) -> "Adjacency":
        tails, heads = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
        order = np.argsort(tails * size + heads, kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=size))])
        by_arc = np.broadcast_to(np.asarray(values, np.float64), tails.shape)[order]
        return Adjacency(starts.astype(np.int32), heads[order].astype(np.int32), by_arc)

    @staticmethod
    def of_edges(size: int, tails: NDArray[Any], heads: NDArray[Any], values: ArrayLike = 1.0) -> "Adjacency":
        if len(tails) > MAX_EDGES:
            raise InputError(f"there are {len(tails):,} edges or entries, and the limit is {MAX_EDGES:,}")
        both = np.tile(np.broadcast_to(values, tails.shape), 2)
        return Adjacency.of_arcs(size, np.concatenate([tails, heads]), np.concatenate([heads, tails]), both)

    @staticmethod
    def of(graph: Graph, values: ArrayLike = 1.0) -> "Adjacency":
        """Loops are left out. The graph has no parallel edges."""
        proper = graph.tails != graph.heads
        build = Adjacency.of_arcs if graph.directed else Adjacency.of_edges
        return build(
            graph.size, graph.tails[proper], graph.heads[proper], np.broadcast_to(values, proper.shape)[proper]
        )

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def degrees(self) -> Indices:
        return np.diff(self.starts)

    @cached_property
    def tails(self) -> Indices:
        return np.repeat(np.arange(self.size, dtype=np.int32), self.degrees)

    @cached_property
    def reverse(self) -> Indices:
        """Each arc's opposite, in an undirected graph."""
        return np.argsort(self.targets, kind="stable").astype(np.int32)

    def neighbours(self, vertex: int) -> list[int]:
        return self.targets[self.starts[vertex] : self.starts[vertex + 1]].tolist()

    def edges(self) -> Indices:
        """Of an undirected graph, as rows with the lower vertex first."""
        return np.stack([self.tails, self.targets], axis=1)[self.tails < self.targets]

    def keeping(self, arcs: NDArray[np.bool_]) -> "Adjacency":
        return Adjacency.of_arcs(self.size, self.tails[arcs], self.targets[arcs], self.values[arcs])

    def transposed(self) -> "Adjacency":
        return Adjacency.of_arcs(self.size, self.targets, self.tails, self.values)

    def on(self, vertices: ArrayLike) -> "Adjacency":
        """The graph on these vertices, which are numbered in this order."""
        vertices = np.asarray(vertices, np.int64)
        number = np.full(self.size, -1)
        number[vertices] = np.arange(len(vertices))
        tails, heads = number[self.tails], number[self.targets]
        inside = (tails >= 0) & (heads >= 0)
        return Adjacency.of_arcs(len(vertices), tails[inside], heads[inside], self.values[inside])

    def narrowed(self, stop: Stop) -> "Adjacency":
        """Numbered so that a sweep's frontier stays small."""
        return self.on(frontier_order(self, stop))

    def frontier_slots(self, held: tuple[int, ...] = ()) -> Indices:
        """A slot for each vertex, from its first neighbour's turn (the start, if it is `held`) to its own."""
        entry = np.arange(self.size)
        np.minimum.at(entry, self.tails, self.targets)
        entry[list(held)] = 0
        waiting = sorted(zip(entry.tolist(), range(self.size), strict=True), reverse=True)
        slots, free, used = [0] * self.size, list[int](), 0
        for turn in range(self.size):
            while waiting and waiting[-1][0] == turn:
                slots[waiting.pop()[1]], used = (free.pop(), used) if free else (used, used + 1)
            free.append(slots[turn])
        return np.array(slots, np.int32)

    def reachable_from(self, vertex: int) -> NDArray[np.bool_]:
        reached, stack = {vertex}, [vertex]
        while stack:
            new = set(self.neighbours(stack.pop())) - reached
            reached |= new
            stack += new
        return np.isin(np.arange(self.size), list(reached))

    def topological_order(self) -> list[int]:
        """It lacks the vertices that lie on a cycle or after one."""
        waiting = np.bincount(self.targets, minlength=self.size).tolist()
        order = [vertex for vertex, count in enumerate(waiting) if not count]
        for vertex in order:
            for other in self.neighbours(vertex):
                waiting[other] -= 1
                if not waiting[other]:
                    order.append(other)
        return order

    def as_scipy(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.values, self.targets, self.starts), shape=(self.size, self.size))


def read_graph(source: Any, run: Run, *settled: Topic, columns: Columns | None = None) -> Graph:
    """Parallel edges count once. A file that lists each edge in both directions gets no warning for that."""
    listed = load_graph(source, run.warn, run.options[DIRECTED], columns, run.options[READ_AS])
    listed.warn_of_unused(run.warn, *settled)
    keys = listed.edge_keys()
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    for name, values in listed.columns.items():
        listed.refuse_edges(np.abs(values - values[first][inverse]) > 0, f"is listed before with another {name}")
    repeats = len(keys) - len(np.unique(listed.tails.astype(np.int64) * listed.size + listed.heads))
    mirrored = len(keys) - len(first) - repeats
    if repeats or 0 < mirrored < np.count_nonzero(listed.tails[first] != listed.heads[first]):
        hint = "; use --directed if they are arcs" if mirrored else ""
        run.warn(located(f"{repeats + mirrored:,} edges repeat others, and count once{hint}", listed.source, None))
    return listed.keeping(np.sort(first))


def read_undirected(source: Any, run: Run) -> Graph:
    read = read_graph(source, run, "direction")
    graph = Graph(read.names, read.tails, read.heads, source=read.source)
    if read.directed and len(graph.without_loops().tails) and not graph.lists_edges_both_ways():
        run.warn(
            located("the graph is directed, but this count reads each arc as an undirected edge", read.source, None)
        )
    return graph.without_repeats()


def looped_vertices(graph: Graph, run: Run, consequence: str) -> Indices:
    looped = graph.tails[graph.tails == graph.heads]
    if len(looped):
        run.warn(located(f"the vertex {graph.names[looped[0]]} has a loop, {consequence}", graph.source, None))
    return looped


def described(graph: Graph) -> tuple[str, ...]:
    kind = "arcs" if graph.directed else "undirected edges"
    return (f"The graph has {graph.size:,} vertices and {len(graph.tails):,} {kind}.",)
