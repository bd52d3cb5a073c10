"""Simple paths, between two vertices or between all pairs, and with or without a bound on their length."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from satcount.adapters.encoding import Encoding
from satcount.adapters.graphs.adjacency import Adjacency, Reals
from satcount.adapters.graphs.direct import Searches, TreeProblem, total_of
from satcount.adapters.graphs.factors import factor_searches
from satcount.adapters.graphs.options import EDGE_LENGTHS, LENGTHS, MAX_LENGTH
from satcount.adapters.graphs.path_guides import PathGuide, region_guide, with_walk_counts
from satcount.adapters.graphs.path_lengths import Bins
from satcount.adapters.graphs.positions import encode_any_path, encode_positions
from satcount.adapters.thresholds import ROUNDING
from satcount.errors import InputError
from satcount.kernels.enumeration.tree import Tree
from satcount.kernels.graphs.paths import AllPairsTree, PathTree
from satcount.kernels.graphs.searches import frontier_order
from satcount.kernels.graphs.sweeps import MOST_SLOTS, PathSweep, Sweep
from satcount.methods.se.tree_search import TreeSearch
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_BOUNDED_MIXES = ((0, 1), (0, 0.6), (0.5, 0.6), (1, 0.3), (1, 0))  # powers of the region's guess and of the walks'
_LONGEST_SWEPT = 2**29  # twice a length fits the sweep's distances
_MOST_WITH_DISTANCES = 1500  # vertices, for a table of all distances
_MOST_ACYCLIC_SUMS = 10_000_000  # arcs times lengths


class Paths(TreeProblem):
    """The graph's values are lengths. With a finite `bound`, only shorter paths count."""

    ends: tuple[int, ...] = ()

    def __init__(self, graph: Adjacency, directed: bool, bound: float, tabulated: bool) -> None:
        self.graph = graph = graph.keeping(graph.values < bound)
        self.directed, self.bins = directed, Bins.covering(graph) if tabulated else None
        touched = len(np.union1d(graph.tails, graph.targets))
        self.most_edges = max(touched - 1, 0)
        self.bound = bound if bound <= self.most_edges * graph.values.max(initial=0) * (1 + ROUNDING) else math.inf
        # The greatest length that counts, where the bound matters and the lengths are whole.
        is_whole = self.bound < _LONGEST_SWEPT and not (graph.values % 1).any()
        self.limit = math.ceil(bound) - 1 if is_whole else None
        self._searches: dict[str, TreeSearch] | None = None

    @abstractmethod
    def _tree_maker(self) -> Callable[..., Tree]:
        """It takes the guide and the bins."""

    @property
    def _target(self) -> int | None:
        return self.ends[1] if self.ends else None

    def _steps(self) -> int:
        """The most edges of a path that counts."""
        if self.bound == math.inf:
            return self.most_edges
        if self._is_bound_by_sums:
            raise InputError(f"a formula can limit only the number of a path's edges: add {EDGE_LENGTHS.flag}")
        return math.ceil(self.bound / self.graph.values[0]) - 1

    @property
    def _is_bound_by_sums(self) -> bool:
        return self.bound < math.inf and bool(np.ptp(self.graph.values))

    def needs_direct_route(self) -> str | None:
        if self.bins:
            return LENGTHS.flag
        return f"{MAX_LENGTH.flag} with edges of several lengths" if self._is_bound_by_sums else None

    @cached_property
    def onward(self) -> list[int] | None:
        """The paths from each vertex, if the graph has no cycle: then no walk can repeat a vertex."""
        graph, columns = self.graph, 1 + (self.limit or 0)
        if not self.directed or (self.bound < math.inf and self.limit is None):
            return None
        if self.limit and columns * (len(graph.targets) + graph.size) > _MOST_ACYCLIC_SUMS:
            return None
        if len(order := graph.topological_order()) < graph.size:
            return None
        counts = np.zeros((graph.size, columns), object)  # by the length that is still allowed
        counts[slice(None) if self._target is None else self._target] = 1
        for vertex in reversed(order):
            for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
                length = 0 if self.limit is None else int(graph.values[arc])
                counts[vertex, length:] += counts[graph.targets[arc], : columns - length]
        return counts[:, -1].tolist()

    def evident(self, run: Run) -> int | None:
        if not len(self.graph.targets):
            return 0
        if self.bins or not self.onward:
            return None
        return self.onward[self.ends[0]] if self.ends else sum(self.onward) - self.graph.size

    def sweep(self, run: Run) -> Sweep | None:
        if self.directed or self.bins or (self.bound < math.inf and self.limit is None):
            return None
        graph, ends = self._narrowed(run)
        slots = graph.frontier_slots(ends)
        if slots.max() >= MOST_SLOTS:
            return None
        if self.limit is None:
            return PathSweep(graph, slots, ends)
        if graph.size > _MOST_WITH_DISTANCES:
            return PathSweep(graph, slots, ends, self.limit)
        distances = np.minimum(_distances(graph, None, self.bound), self.limit + 1)
        return PathSweep(graph, slots, ends, self.limit, np.ascontiguousarray(distances, np.int32))

    def _narrowed(self, run: Run) -> tuple[Adjacency, tuple[int, ...]]:
        order = frontier_order(self.graph, run.stop)
        order = order[self.graph.degrees[order] > 0]
        return self.graph.on(order), tuple(order.tolist().index(end) for end in self.ends)

    def searches(self, run: Run) -> Searches:
        if self._searches is None:
            self._searches = self._make_searches(run)
        return self._searches

    def _make_searches(self, run: Run) -> dict[str, TreeSearch]:
        tree, branching, extra = self._tree_maker(), int(self.graph.degrees.max()), _histogram if self.bins else None
        return {
            name: TreeSearch(partial(tree, guide, *self._bin_sizes), branching, extra=extra)
            for name, guide in self._guides(run).items()
        }

    def tree(self, run: Run) -> Tree:
        return self._tree_maker()(region_guide(self.graph, self.directed).scaled(0, 0), *self._bin_sizes)

    @property
    def _bin_sizes(self) -> tuple[int, float]:
        return (self.bins.count, self.bins.width) if self.bins else (0, 1.0)

    def _guides(self, run: Run) -> dict[str, PathGuide]:
        guide = region_guide(self.graph, self.directed)
        if self.bound < math.inf:
            guide = with_walk_counts(guide, self.graph, self._target, self.bound, run.stop)
            guides = {
                f"bethe ^{region} walks ^{walks}": guide.scaled(region, walks) for region, walks in _BOUNDED_MIXES
            }
        elif self.onward:
            logs = np.array([[math.log(max(count, 1))] for count in self.onward])
            guides = {"bethe from the counts onward": guide._replace(by_slack=logs).scaled(0, 1)}
        else:
            guides = {"bethe": guide}
        return guides | {"uniform": guide.scaled(0, 0)}

    def search(self, run: Run, work: float) -> Estimate | None:
        if self.bins is None:
            return super().search(run, work)
        tree = self.tree(run)
        if (count := total_of(tree, work, True, run)) is None:
            return None
        return Estimate.exactly(count, "exact").noting(**self.bins.distribution([(1.0, _histogram(tree))]))

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        if self.bins is None or "lengths" in estimate.details:
            return estimate
        runs = []
        if self.race and self.race.complete:
            runs = [(1.0, self.race.complete)]
        elif self.race and self.race.tally:
            runs = self.race.tally.pooled()
        return estimate.noting(**self.bins.distribution([(weight, replicate.extra) for weight, replicate in runs]))


class PathsBetween(Paths):
    def __init__(self, graph: Adjacency, directed: bool, ends: tuple[int, int], bound: float, tabulated: bool) -> None:
        source, target = self.ends = ends
        if directed:
            graph = graph.keeping((graph.targets != source) & (graph.tails != target))
        if bound == math.inf:
            relevant = graph.reachable_from(source) & graph.transposed().reachable_from(target)
            usable = relevant[graph.tails] & relevant[graph.targets]
        else:
            to_tail = _distances(graph, source, bound)[graph.tails]
            from_head = _distances(graph.transposed(), target, bound)[graph.targets]
            usable = to_tail + graph.values + from_head < bound
            usable = usable if directed else usable | usable[graph.reverse]
        super().__init__(graph.keeping(usable), directed, bound, tabulated)

    def encode(self, cnf: Encoding) -> None:
        graph, (source, target), steps = self.graph, self.ends, self._steps()
        cnf.expect(steps * (2 * len(graph.targets) + 14 * self.most_edges))
        layers, _ = encode_positions(
            cnf, source, steps, lambda vertex: [target] if vertex == target else graph.neighbours(vertex), target
        )
        cnf.clause([layers[-1].get(target, -cnf.true)])

    def _tree_maker(self) -> Callable[..., Tree]:
        backward, (source, target) = self.graph.transposed(), self.ends
        distances = np.zeros(backward.size) if self.bound == math.inf else _distances(backward, target, self.bound)
        distances *= 1 - ROUNDING
        return partial(PathTree, self.graph, backward if self.directed else None, source, target, distances, self.bound)

    def _make_searches(self, run: Run) -> dict[str, TreeSearch]:
        searches = super()._make_searches(run)
        if not self.directed and not self.bins and self.bound == math.inf:
            searches["bethe along the frontier"] = self._search_by_edges(run)
        return searches

    def _search_by_edges(self, run: Run) -> TreeSearch:
        """Pieces of path grow along a frontier. On meshes that beats growing one path from the source."""
        graph, ends = self._narrowed(run)
        needs, mates = np.full(graph.size, 2), np.arange(graph.size)
        needs[list(ends)], mates[list(ends)] = 1, ends[::-1]
        unweighted = replace(graph, values=np.ones(len(graph.targets)))
        return factor_searches(unweighted, run.stop, True, needs, optional=2, mates=mates)["bethe"]


class AllPaths(Paths):
    """Those of one edge or more. An undirected path counts once."""

    def encode(self, cnf: Encoding) -> None:
        graph, steps = self.graph, self._steps()
        cnf.expect((steps + 2) * (2 * len(graph.targets) + 20 * graph.size))
        if steps:
            encode_any_path(cnf, graph.size, steps, graph.neighbours, self.directed)
        else:
            cnf.clause([])

    def _tree_maker(self) -> Callable[..., Tree]:
        return partial(AllPairsTree, self.graph, self.directed, self.bound)


def _histogram(tree: Any) -> Any:
    return np.array(tree.log_histogram())


def _distances(graph: Adjacency, start: int | None, bound: float) -> Reals:
    """From the start, or between all vertices. Those past the bound are infinite."""
    from scipy.sparse.csgraph import dijkstra

    return dijkstra(graph.as_scipy(), indices=start, limit=max(bound, 0))
