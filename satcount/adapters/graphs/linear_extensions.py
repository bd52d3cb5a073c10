"""Linear extensions: the orders of all elements in which each `before` precedes its `after`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from satcount.adapters.encoding import Encoding
from satcount.adapters.graphs.adjacency import Adjacency
from satcount.adapters.graphs.direct import Searches, TreeProblem
from satcount.adapters.graphs.order_polytope import Layers, can_be_grown, depths_of
from satcount.adapters.graphs.order_rates import is_affordable, log_rates
from satcount.adapters.options import IMPORTANCE, READ_AS
from satcount.adapters.problem import Maker
from satcount.errors import InputError
from satcount.formats.graph import Graph
from satcount.formats.graphs import load_graph
from satcount.kernels.enumeration.tree import Tree
from satcount.kernels.graphs.orders import OrderTree
from satcount.kernels.graphs.sweeps import OrderSweep, Sweep
from satcount.kernels.stop import Stop
from satcount.methods.se.tree_search import TreeSearch
from satcount.schedule.race import Race
from satcount.schedule.run import Run
from satcount.schedule.task import Task

MAX_ELEMENTS = 20_000
_SHOWN_OF_A_CYCLE = 12
_TRUSTS = (1, 0.75)


class Extensions(TreeProblem):
    def __init__(self, pairs: Adjacency, stop: Stop, notes: tuple[str, ...] = ()) -> None:
        """The elements are numbered in an order that respects the pairs."""
        self.notes = notes
        self.later, self.successors = _closure(pairs, stop)
        self.predecessors = self.successors.transposed()

    def encode(self, cnf: Encoding) -> None:
        """A variable for each pair that is left open says that the lower element comes first; no three form a cycle."""
        size = len(self.later)
        open_pairs = size * (size - 1) // 2 - sum(later.bit_count() for later in self.later)
        cnf.expect(2 * open_pairs * size)
        first = [[cnf.true] * size for _ in range(size)] if open_pairs else []
        pairs = [(a, b) for a in range(len(first)) for b in range(a + 1, size) if not self.later[a] >> b & 1]
        for (a, b), variable in zip(pairs, cnf.variables(open_pairs), strict=True):
            first[a][b] = variable
        for a, b, c in sorted({tuple(sorted((a, b, c))) for a, b in pairs for c in range(size) if c not in (a, b)}):
            cnf.clause([-first[a][b], -first[b][c], first[a][c]])
            cnf.clause([first[a][b], first[b][c], -first[a][c]])

    def evident(self, run: Run) -> int | None:
        return 1 if self.successors.size < 2 else None

    def sweep(self, run: Run) -> Sweep:
        return OrderSweep(self.predecessors)

    def tree(self, run: Run) -> Tree:
        return OrderTree(self.successors, self.predecessors, np.zeros((1, self.successors.size)))

    def searches(self, run: Run) -> Searches:
        successors, wanted = self.successors, run.options[IMPORTANCE]
        tree = partial(OrderTree, successors, self.predecessors)
        descendants = np.array([1.0 + later.bit_count() for later in self.later])
        flat = np.zeros((1, successors.size))
        trees = {"descendants": partial(tree, np.log(descendants)[None]), "uniform": partial(tree, flat)}
        for number in (1, 2, 3) if wanted else (3,):
            trees[f"jensen{number}"] = partial(tree, flat, descendants, number)
        if wanted == "bethe" or (wanted is None and is_affordable(successors)):
            trees |= {f"bethe ^{trust}": partial(tree, log_rates(successors, trust, run.stop)) for trust in _TRUSTS}
        return {name: TreeSearch(tree, self._width()) for name, tree in trees.items()}

    def rivals(self) -> Mapping[str, Maker]:
        """The polytope's points move, so they recover from a bad start where SE's nodes cannot."""
        return {**self.samplers(), "splitting": self._by_layers} if can_be_grown(self.successors) else self.samplers()

    def _by_layers(self, run: Run) -> Task:
        return Race.of("splitting", {"layers of the polytope": Layers.of(self.successors).recipe(run)}, run)

    def _width(self) -> int:
        """The most elements at one depth, which is about the most that can come next."""
        return int(np.bincount(depths_of(self.predecessors)).max()) + 1


def _closure(graph: Adjacency, stop: Stop) -> tuple[list[int], Adjacency]:
    """What each element leads to, as bits, and the arcs that no others imply."""
    beyond = [0] * graph.size
    needed = np.zeros(len(graph.targets), np.bool_)
    for element in reversed(range(graph.size)):
        stop.check()
        others = graph.neighbours(element)
        for other in others:
            beyond[element] |= beyond[other]
        needed[graph.starts[element] : graph.starts[element + 1]] = [not beyond[element] >> u & 1 for u in others]
        for other in others:
            beyond[element] |= 1 << other
    return beyond, graph.keeping(needed)


def _refuse_cycle(graph: Graph, pairs: Adjacency, ordered: list[int]) -> None:
    """Each element that could not be ordered has such a predecessor, so walking back runs into a cycle."""
    stuck, predecessors = set(range(graph.size)) - set(ordered), pairs.transposed()
    trail: dict[int, int] = {}
    element = min(stuck)
    while element not in trail:
        trail[element] = len(trail)
        element = next(other for other in predecessors.neighbours(element) if other in stuck)
    cycle = [element, *reversed(list(trail)[trail[element] :])]
    names = [str(graph.names[member]) for member in cycle]
    shown = names if len(names) <= _SHOWN_OF_A_CYCLE else [*names[: _SHOWN_OF_A_CYCLE - 2], "...", names[-1]]
    line = graph.lines[graph.edges().index((cycle[0], cycle[1]))] if graph.lines else None
    raise InputError(f"the order has a cycle: {' before '.join(shown)}", graph.source, line)


def load(source: Any, run: Run) -> Extensions:
    graph = load_graph(source, run.warn, directed=True, read_as=run.options[READ_AS]).without_repeats()
    graph.warn_of_unused(run.warn, "multiplicity")
    if graph.size > MAX_ELEMENTS:
        raise InputError(f"the order has {graph.size:,} elements, and the limit is {MAX_ELEMENTS:,}", graph.source)
    pairs = Adjacency.of_arcs(graph.size, graph.tails, graph.heads)
    ordered = pairs.topological_order()
    if len(ordered) < graph.size:
        _refuse_cycle(graph, pairs, ordered)
    note = f"The order has {graph.size:,} elements and {len(graph.tails):,} pairs."
    return Extensions(pairs.on(ordered), run.stop, (note,))
