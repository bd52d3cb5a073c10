"""Matchings of a graph, and the permanent: the total weight of the perfect matchings of rows with columns."""

import math
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from satcount.adapters.encoding import Encoding
from satcount.adapters.graphs.adjacency import Adjacency, described, looped_vertices, read_undirected
from satcount.adapters.graphs.direct import Searches, TreeProblem
from satcount.adapters.graphs.factors import factor_searches, matchable_arcs, perfect_matching
from satcount.adapters.graphs.glynn import MOST_ROWS, Glynn, biadjacency, work_of
from satcount.adapters.graphs.options import PERFECT
from satcount.adapters.graphs.planar import EMBEDDING_WORK, Kasteleyn, may_be_planar
from satcount.adapters.options import IMPORTANCE
from satcount.errors import InputError
from satcount.formats.classes import is_networkx
from satcount.formats.matrices import load_matrix
from satcount.kernels.graphs.sweeps import MatchingSweep, Sweep
from satcount.methods.options import METHOD
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_WHOLE_BELOW = 2**31
_WORTH_WAITING = 1e9  # `auto` gives this much to a formula for the count at once, since its cost is known
_SWEEP_SHARE = 0.1  # of the work of Glynn's formula, for a sweep before it: a sparse matrix is often narrow
_LEAST_SWEEP, _FIRST_SWEEP = (
    5e6,
    100e6,
)  # the second is the most before a Pfaffian, whose libraries take as long to load


class Matchings(TreeProblem):
    """A matching weighs the product of its edges' values, which are positive."""

    def __init__(self, graph: Adjacency, perfect: bool, run: Run, notes: tuple[str, ...] = ()) -> None:
        self.perfect, self.notes, stop = perfect, notes, run.stop
        self._least_allowance = _WORTH_WAITING if run.options[METHOD] in ("auto", "exact") else 0
        self.task = "mc" if ((graph.values % 1 == 0) & (graph.values < _WHOLE_BELOW)).all() else "wmc"
        self.graph = graph.narrowed(stop)
        self.witness = perfect_matching(self.graph, stop) if perfect else None
        self._searches: Searches | None = None

    def encode(self, cnf: Encoding) -> None:
        graph = self.graph
        cnf.expect(8 * len(graph.targets))
        forward = graph.tails < graph.targets
        by_arc = np.zeros(len(graph.targets), np.int64)
        by_arc[forward] = by_arc[graph.reverse[forward]] = cnf.variables(len(graph.targets) // 2)
        for variable, value in zip(by_arc[forward].tolist(), graph.values[forward].tolist(), strict=True):
            if value != 1:
                cnf.weigh(variable, Decimal(repr(value)))
        for vertex in range(graph.size):
            cnf.between(by_arc[graph.starts[vertex] : graph.starts[vertex + 1]].tolist(), int(self.perfect), 1)

    def evident(self, run: Run) -> int | None:
        if self.perfect and self.witness is None:
            return 0
        return None if len(self.graph.targets) else 1

    def search(self, run: Run, work: float) -> Estimate | None:
        """By a formula where one applies and is affordable, unless a short sweep does it."""
        graph, allowed = self.graph, max(work, self._least_allowance)
        glynn_work = work_of(graph.size // 2) if graph.size <= 2 * MOST_ROWS else math.inf
        tries_planar = may_be_planar(graph) and EMBEDDING_WORK * len(graph.targets) / 2 <= allowed
        if not self.perfect or not (tries_planar or (glynn_work <= allowed and biadjacency(graph) is not None)):
            return super().search(run, work)
        first = min(work, _FIRST_SWEEP, max(_LEAST_SWEEP, _SWEEP_SHARE * glynn_work))
        if found := super().search(run, first):
            return found
        planar = self._kasteleyn if tries_planar else None
        if planar and planar.least_work <= allowed and planar.bytes <= run.memory_bytes // 3:
            found = planar.count(run.stop)
        if not found and work > first:
            found = super().search(run, min(work, _SWEEP_SHARE * glynn_work) if self._glynn else work)
        if not found and glynn_work <= allowed and self._glynn:
            found = self._glynn.count(allowed, run.stop)
        return found

    @cached_property
    def _matchable(self) -> Adjacency:
        assert self.witness is not None
        return self.graph.keeping(matchable_arcs(self.graph, self.witness))

    @cached_property
    def _kasteleyn(self) -> Kasteleyn:
        return Kasteleyn(self._matchable, self.task == "mc")

    @cached_property
    def _glynn(self) -> Glynn | None:
        matrix = biadjacency(self._matchable)
        return None if matrix is None else Glynn(matrix, self.task == "mc")

    def sweep(self, run: Run) -> Sweep:
        real = self.task == "wmc"
        factors = np.log(self.graph.values) if real else self.graph.values
        return MatchingSweep(self.graph, self.graph.frontier_slots(), factors, real, self.perfect)

    def searches(self, run: Run) -> Searches:
        if self._searches is None:
            graph, count_is_integer = self.graph, self.task == "mc"
            if self.witness is None:
                self._searches = factor_searches(graph, run.stop, count_is_integer, optional=1)
            else:
                self._searches = factor_searches(self._matchable, run.stop, count_is_integer, witness=self.witness)
        return self._searches


def load(source: Any, run: Run) -> Matchings:
    if run.options[IMPORTANCE] == "sinkhorn" and not run.options[PERFECT]:
        raise InputError("the importance sinkhorn needs --perfect")
    graph = read_undirected(source, run)
    looped_vertices(graph, run, "which is in no matching")
    return Matchings(Adjacency.of(graph), run.options[PERFECT], run, described(graph))


def _adjacency_matrix(graph: Any) -> Any:
    import networkx

    try:
        return networkx.to_scipy_sparse_array(graph, dtype=float) if len(graph) else []
    except (TypeError, ValueError) as error:
        raise InputError(f"an edge's 'weight' is not a number ({error})") from None


def load_permanent(source: Any, run: Run) -> Matchings:
    matrix = load_matrix(_adjacency_matrix(source) if is_networkx(source) else source, run.warn)
    size = matrix.require_square()
    matrix.refuse_entries(matrix.values < 0, "a permanent is estimated only for non-negative entries")
    graph = Adjacency.of_edges(2 * size, matrix.rows, size + matrix.columns, matrix.values)
    note = f"The matrix has {size:,} rows and {len(matrix.values):,} entries that are not 0."
    return Matchings(graph, True, run, (note,))
