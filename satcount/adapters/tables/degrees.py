"""Labelled simple graphs with given degrees."""

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from satcount.adapters.encoding import Encoding
from satcount.adapters.options import READ_AS
from satcount.adapters.tables.exact import count_graphs
from satcount.adapters.tables.options import GRAPH
from satcount.adapters.tables.problem import MarginProblem
from satcount.adapters.tables.proposals import Proposal, graph_proposals, sparser_degrees
from satcount.adapters.tables.sampling import by_metropolis
from satcount.adapters.tables.sums import MAX_LENGTH, load_sums
from satcount.errors import InputError, located
from satcount.formats.classes import is_array, is_networkx, is_sparse
from satcount.kernels.integer.gibbs import MarginModel
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run


def load(source: Any, run: Run) -> "Degrees":
    graph = run.options[GRAPH]
    if (source is None) == (graph is None):
        raise InputError("give the degrees, such as 3,2,2,1, or else --graph")
    if graph is None and not is_networkx(source) and not _is_square(source):
        degrees = load_sums(source, "degrees", run.warn)
        return Degrees(degrees, list(source) if isinstance(source, Mapping) else range(1, len(degrees) + 1), run)

    from satcount.formats.graphs import load_graph

    read = load_graph(source if graph is None else graph, run.warn, read_as=run.options[READ_AS])
    if read.directed:
        raise InputError(
            "the graph is directed; `tables` counts by out-degrees and in-degrees, with loops", read.source
        )
    if read.size > MAX_LENGTH:
        raise InputError(f"there are more vertices than the limit of {MAX_LENGTH:,}", read.source)
    read.refuse_edges(read.tails == read.heads, "is a loop, which a simple graph does not have")
    read.warn_of_unused(run.warn, "direction")
    listed, read = read, read.without_repeats()
    if (repeats := len(listed.tails) - len(read.tails)) and not (
        listed.lists_edges_both_ways() and repeats == len(read.tails)
    ):
        run.warn(located(f"{repeats:,} edges repeat others, and count once", read.source, None))
    return Degrees(np.bincount(np.concatenate([read.tails, read.heads]), minlength=read.size).tolist(), read.names, run)


def _is_square(source: Any) -> bool:
    shape: tuple[int, ...] = source.shape if is_array(source) or is_sparse(source) else ()
    return len(shape) == 2 and shape[0] == shape[1] > 1


class Degrees(MarginProblem):
    def __init__(self, degrees: list[int], names: Sequence[Hashable], run: Run) -> None:
        self._degrees, self._names = degrees, names
        self.obstacle = _obstacle(degrees)
        edges = 0 if self.obstacle else sum(degrees) // 2
        super().__init__(len(degrees) * (len(degrees) - 1) // 2, edges, 6 * edges, run)

    def encode(self, cnf: Encoding) -> None:
        size = len(self._degrees)
        cnf.expect(sum(10 * size * max(1, min(degree, size - degree)) for degree in self._degrees))
        incident: list[list[int]] = [[] for _ in range(size)]
        for first, second in itertools.combinations(range(size), 2):
            edge = cnf.variable()
            incident[first].append(edge)
            incident[second].append(edge)
        for edges, degree in zip(incident, self._degrees, strict=True):
            cnf.exactly(edges, degree)

    def count_exactly(self, work: float, run: Run) -> int | None:
        return count_graphs(sparser_degrees(self._degrees), work, run.memory_bytes, run.stop)

    def proposals(self, method: str) -> list[Proposal]:
        return graph_proposals(self._degrees)

    def level_model(self) -> "partial[MarginModel]":
        return partial(MarginModel, sparser_degrees(self._degrees))

    def samples(self, estimate: Estimate, run: Run) -> tuple[bool, Iterator[Any]]:
        names = [name if type(name) is int else str(name) for name in self._names]
        graphs = by_metropolis(self.favourite(run), run)
        return False, ([[names[first], names[second]] for first, second in edges.tolist()] for edges in graphs)


def _obstacle(degrees: list[int]) -> str | None:
    if sum(degrees) % 2:
        return "No graph has these degrees: their sum is odd."
    if degrees and max(degrees) >= len(degrees):
        return f"No graph has these degrees: no degree can be above {len(degrees) - 1:,}."
    falling = np.sort(np.array(degrees, np.int64))[::-1]
    ranks = np.arange(1, np.count_nonzero(falling > np.arange(len(falling))) + 1)
    at_least = np.searchsorted(-falling, -ranks, side="right")
    if (falling[: len(ranks)].cumsum() > (at_least - 1).cumsum()).any():
        return "No graph has these degrees: they fail the Erdos-Gallai condition."
    return None
