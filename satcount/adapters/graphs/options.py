"""The options of the problems on graphs, matrices, orders and the lattice."""

import math
from dataclasses import replace
from typing import Any

from satcount.adapters.options import ADAPTER_OPTIONS, IMPORTANCE, READ_AS
from satcount.options import Option, between

DIRECTED = Option("directed", bool, False, "read each edge as an arc from its first vertex to its second")
PERFECT = Option("perfect", bool, False, "count only the matchings that cover every vertex")
SOURCE: Option[Any] = Option(
    "source",
    object,
    None,
    "where paths start (default: the file's, or anywhere)",
    metavar="S",
    python_type="Hashable",
)
TARGET: Option[Any] = Option(
    "target",
    object,
    None,
    "where paths end (default: the file's, or anywhere)",
    metavar="T",
    python_type="Hashable",
)
ALL_PAIRS = Option(
    "all_pairs", bool, False, "count the paths between all pairs of vertices, whatever ends the file names"
)
MAX_LENGTH: Option[float | None] = Option(
    "max_length", float, None, "count only the paths of at most this length (default: the file's, or inf)", metavar="L",
    allows=lambda length: length >= 0, expects="0 or more",
)  # fmt: skip
LENGTHS = Option("lengths", bool, False, "also give the distribution of the paths' lengths")
SHORTER_THAN: Option[float | None] = Option(
    "shorter_than", float, None, "give the probability that a uniformly chosen path is shorter than this", metavar="L",
    allows=math.isfinite, expects="finite",
)  # fmt: skip
EDGE_LENGTHS = Option("edge_lengths", bool, True, "let each edge have length 1, whatever lengths the graph has")
COLORS: Option[Any] = Option(
    "colors", int, None, "the number of colours", metavar="K", required=True, **between(0, 10**9)
)
SIZE: Option[Any] = Option(
    "size", int, None, "the number of vertices in a clique", metavar="K", required=True, **between(0, 10**9)
)
LENGTH: Option[Any] = Option(
    "length", int, None, "the number of steps", metavar="N", required=True, **between(0, 100_000)
)


def _table(*own: Option[Any], importances: str = "") -> tuple[Option[Any], ...]:
    chosen = (replace(IMPORTANCE, choices=("uniform", *importances.split())),) if importances else ()
    return (*own, *[READ_AS] * (DIRECTED in own), *chosen, *ADAPTER_OPTIONS)


PERMANENT_OPTIONS = _table(importances="sinkhorn bethe")
MATCHINGS_OPTIONS = _table(PERFECT, DIRECTED, importances="sinkhorn bethe")
PATHS_OPTIONS = _table(
    SOURCE, TARGET, ALL_PAIRS, MAX_LENGTH, DIRECTED, LENGTHS, SHORTER_THAN, EDGE_LENGTHS, importances="bethe"
)
HAMILTONIAN_OPTIONS = _table(DIRECTED, importances="sinkhorn bethe")
COLORINGS_OPTIONS = _table(COLORS, DIRECTED)
INDEPENDENT_SETS_OPTIONS = _table(DIRECTED)
CLIQUES_OPTIONS = _table(SIZE, DIRECTED)
WALKS_OPTIONS = _table(LENGTH, importances="flood")
LINEAR_EXTENSIONS_OPTIONS = _table(DIRECTED, importances="jensen1 jensen2 jensen3 descendants bethe")
