"""The functions for graphs, matrices, orders and the lattice.

A graph is a path to a file, a networkx graph, a square numpy or scipy matrix, or a list of edges. The options are the
command line's, with underscores. Each function raises InputError, a ValueError, for input that cannot be used.
"""

from collections.abc import Hashable
from typing import Any

from satcount.adapters.graphs import options as tables
from satcount.adapters.running import run_adapter
from satcount.formats.inputs import GraphSource, MatrixSource
from satcount.options.keywords import takes
from satcount.results.result import Result


@takes(tables.PERMANENT_OPTIONS)
def permanent(matrix: MatrixSource, **options: Any) -> Result:
    """The permanent of a square, non-negative matrix: a file, a numpy or scipy matrix, or a list of rows.

    A networkx graph stands for its adjacency matrix, whose entries are the edges' `weight`, or 1.

    >>> permanent([[1, 2], [3, 4]]).count
    10
    """
    from satcount.adapters.graphs.matchings import load_permanent

    return run_adapter("permanent", load_permanent, matrix, tables.PERMANENT_OPTIONS, options)


@takes(tables.MATCHINGS_OPTIONS)
def matchings(graph: GraphSource, **options: Any) -> Result:
    """Count the sets of edges that share no vertex, the empty one too; with `perfect=True`, those that cover all.

    >>> matchings([(1, 2), (2, 3), (3, 4), (4, 1)], perfect=True).count
    2
    """
    from satcount.adapters.graphs.matchings import load

    return run_adapter("matchings", load, graph, tables.MATCHINGS_OPTIONS, options)


@takes(tables.PATHS_OPTIONS)
def paths(graph: GraphSource, source: Hashable = None, target: Hashable = None, **options: Any) -> Result:
    """Count the simple paths from `source` to `target`; with neither, between the file's ends or all pairs.

    `max_length=L` leaves out longer paths.
    `lengths=True` adds their distribution as `result.lengths`. With `shorter_than=L` the result is the probability
    that a uniformly chosen path is shorter than L.

    >>> paths([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")], "s", "t").count
    4
    >>> paths([(1, 2), (2, 3), (3, 4)], max_length=2).count
    5
    """
    from satcount.adapters.graphs.path_question import load

    return run_adapter("paths", load, graph, tables.PATHS_OPTIONS, {"source": source, "target": target, **options})


@takes(tables.HAMILTONIAN_OPTIONS)
def hamiltonian(graph: GraphSource, **options: Any) -> Result:
    """Count the cycles through all vertices. An undirected cycle counts once.

    >>> hamiltonian([(a, b) for a in range(5) for b in range(a)]).count
    12
    """
    from satcount.adapters.graphs.hamiltonian import load

    return run_adapter("hamiltonian", load, graph, tables.HAMILTONIAN_OPTIONS, options)


@takes(tables.COLORINGS_OPTIONS)
def colorings(graph: GraphSource, colors: int, **options: Any) -> Result:
    """Count the ways to give each vertex one of `colors` colours so that neighbours differ.

    >>> colorings([(1, 2), (2, 3), (3, 4), (4, 1)], 3).count
    18
    """
    from satcount.adapters.graphs.colorings import load

    return run_adapter("colorings", load, graph, tables.COLORINGS_OPTIONS, {"colors": colors, **options})


@takes(tables.INDEPENDENT_SETS_OPTIONS)
def independent_sets(graph: GraphSource, **options: Any) -> Result:
    """Count the sets of vertices that hold no edge, the empty one too.

    >>> independent_sets([(1, 2), (2, 3)]).count
    5
    """
    from satcount.adapters.graphs.independent_sets import load

    return run_adapter("independent_sets", load, graph, tables.INDEPENDENT_SETS_OPTIONS, options)


@takes(tables.CLIQUES_OPTIONS)
def cliques(graph: GraphSource, size: int, **options: Any) -> Result:
    """Count the sets of `size` vertices that are all neighbours, maximal or not.

    >>> cliques([(1, 2), (2, 3), (1, 3), (3, 4), (2, 4)], 3).count
    2
    """
    from satcount.adapters.graphs.cliques import load

    return run_adapter("cliques", load, graph, tables.CLIQUES_OPTIONS, {"size": size, **options})


@takes(tables.WALKS_OPTIONS)
def walks(length: int, **options: Any) -> Result:
    """Count the self-avoiding walks of `length` steps from the origin of the square lattice.

    >>> walks(4).count
    100
    """
    from satcount.adapters.graphs.walks import load

    return run_adapter("walks", load, None, tables.WALKS_OPTIONS, {"length": length, **options})


@takes(tables.LINEAR_EXTENSIONS_OPTIONS)
def linear_extensions(order: GraphSource, **options: Any) -> Result:
    """Count the orders of all vertices in which each edge's first vertex comes before its second.

    >>> linear_extensions([("socks", "shoes"), ("trousers", "shoes"), ("trousers", "belt")]).count
    5
    """
    from satcount.adapters.graphs.linear_extensions import load

    return run_adapter("linear_extensions", load, order, tables.LINEAR_EXTENSIONS_OPTIONS, options)
