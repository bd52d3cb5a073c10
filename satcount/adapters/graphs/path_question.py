"""Which paths are asked for, by the options and by the file."""

import math
from typing import Any

import numpy as np

from satcount.adapters.graphs.adjacency import Adjacency, described, read_graph
from satcount.adapters.graphs.options import ALL_PAIRS, EDGE_LENGTHS, LENGTHS, MAX_LENGTH, SHORTER_THAN, SOURCE, TARGET
from satcount.adapters.graphs.path_share import ShortShare
from satcount.adapters.graphs.paths import AllPaths, Paths, PathsBetween
from satcount.adapters.problem import Problem
from satcount.adapters.thresholds import ROUNDED, exact_margin, margin
from satcount.errors import InputError
from satcount.formats.graph import Graph
from satcount.schedule.run import Run

_LENGTH_COLUMN = {"length": ("length", "distance", "dist", "weight", "cost", "time", "duration", "len", "w")}
_LIMIT = "the limit on a path's length"
_ABOVE_ZERO = 1e-200  # so that edges of length 0 fit a limit of 0


def load(source: Any, run: Run) -> Problem:
    options = run.options
    shorter_than, tabulated, longest = options[SHORTER_THAN], options[LENGTHS], options[MAX_LENGTH]
    measured = tabulated or shorter_than is not None or longest not in (None, math.inf)
    if measured and options[EDGE_LENGTHS]:
        graph = read_graph(source, run, "limit", "terminals", columns=_LENGTH_COLUMN)
    else:
        graph = read_graph(source, run, "limit", "terminals", "weights")
    if longest is None and graph.most_edges is not None:
        if graph.columns:
            cause = f"the `l` line counts edges, but they have lengths; add {MAX_LENGTH.flag} or {EDGE_LENGTHS.flag}"
            raise InputError(cause, graph.source)
        longest = graph.most_edges
    longest = math.inf if longest is None else longest
    ends, arcs = _ends(graph, run), _with_lengths(graph)
    is_whole = longest < math.inf and not (arcs.values % 1).any()
    bound = math.floor(longest) if is_whole else longest
    bound += margin(arcs.values, bound, _LIMIT) + _ABOVE_ZERO

    def paths(bound: float, tabulated: bool) -> Paths:
        if ends:
            return PathsBetween(arcs, graph.directed, ends, bound, tabulated)
        return AllPaths(arcs, graph.directed, bound, tabulated)

    every = paths(bound, tabulated)
    problem: Problem = every
    if shorter_than is not None:
        problem = ShortShare(paths(min(bound, shorter_than - margin(arcs.values, shorter_than, _LIMIT)), False), every)
    problem.notes = described(graph)
    if not ends:
        problem.notes += (f"The paths join all {'ordered' if graph.directed else 'unordered'} pairs of vertices.",)
    elif options[SOURCE] is None or options[TARGET] is None:
        problem.notes += (f"The paths lead from {graph.names[ends[0]]} to {graph.names[ends[1]]}.",)
    if measured or longest < math.inf:
        measure = "the sum of its edges' lengths" if graph.columns else "its number of edges"
        limit = f", and at most {longest:.15g}" if longest < math.inf else ""
        problem.notes += (f"A path's length is {measure}{limit}.",)
    limits = [each for each in (shorter_than, None if is_whole else longest) if each not in (None, math.inf)]
    if any(exact_margin(arcs.values, each, _LIMIT) is None for each in limits):
        problem.notes += (ROUNDED % "the limit",)
    return problem


def _ends(graph: Graph, run: Run) -> tuple[int, int] | None:
    """None for all pairs. Each flag overrides its own end of the file's."""
    source, target = run.options[SOURCE], run.options[TARGET]
    if run.options[ALL_PAIRS]:
        if source is not None or target is not None:
            raise InputError(f"{ALL_PAIRS.flag} takes no source and no target")
        return None
    first = graph.terminals.get("s") if source is None else graph.vertex(source, "source", run.warn)
    last = graph.terminals.get("t") if target is None else graph.vertex(target, "target", run.warn)
    if first is None and last is None:
        return None
    if first is None or last is None:
        raise InputError(f"{'source' if first is None else 'target'} is required too; give neither end for all pairs")
    if first == last:
        raise InputError("the source and the target are the same vertex")
    return first, last


def _with_lengths(graph: Graph) -> Adjacency:
    lengths = graph.columns.get("length", np.ones(len(graph.tails)))
    graph.refuse_edges(np.isnan(lengths), "has no length")
    graph.refuse_edges(~((lengths >= 0) & (lengths < 1e300)), "needs a finite length of 0 or more")
    return Adjacency.of(graph, lengths)
