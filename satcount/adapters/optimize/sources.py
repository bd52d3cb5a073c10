"""From a file or a Python object to the space that it describes. The content tells the format."""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np

from satcount.adapters.optimize.graphs import CutSpace, TourSpace
from satcount.adapters.optimize.rows import MaxSatSpace, ProgramSpace
from satcount.adapters.optimize.space import Space
from satcount.errors import InputError, located
from satcount.formats import matrices, wcnf
from satcount.formats.classes import is_networkx
from satcount.formats.col import edges_below_size_line
from satcount.formats.delimited import Warn, split_rows
from satcount.formats.graph import Graph
from satcount.formats.graph_markup import is_gml
from satcount.formats.graphs import graph_of_text, load_graph
from satcount.formats.lp import is_lp
from satcount.formats.lp_sources import parse_program
from satcount.formats.mps import is_mps
from satcount.formats.objects import is_pysat
from satcount.formats.text import Text, read_text
from satcount.formats.tsplib import MAX_CITIES, is_tsplib, parse_tsplib

_WEIGHTS = {"weight": ("weight", "w", "cost", "value", "length", "capacity")}
_OPB = re.compile(rb"^\s*(\* *#variable=|m(in|ax)\s*:)|[<>]?=\s*[+-]?\d+\s*;", re.MULTILINE | re.IGNORECASE)
_GRAPH = re.compile(rb"^[ \t]*p[ \t]+(edges?|col)[ \t]|<graphml", re.MULTILINE | re.IGNORECASE)


def load_space(source: Any, problem: str | None, warn: Warn, read_as: str | None = None) -> Space:
    if isinstance(source, str | os.PathLike):
        return _of_text(read_text(source, wcnf.MAX_BYTES), problem or (read_as and "maxcut"), warn, read_as)
    if is_pysat(source, "WCNF") and problem in (None, "maxsat"):
        return MaxSatSpace(wcnf.of_pysat(source, warn))
    if problem == "maxcut":
        graph = load_graph(source, warn, columns=_WEIGHTS)
        if is_networkx(source):  # whose missing weights are 1
            graph = replace(graph, columns={name: np.where(np.isnan(w), 1, w) for name, w in graph.columns.items()})
        return _cut(graph, warn)
    if problem == "tsp" and not is_networkx(source):
        return _tour(matrices.load_matrix(source, warn), 0, warn)
    raise InputError(
        "give a path, a pysat WCNF, a function, a graph with problem='maxcut' or a matrix with problem='tsp'"
    )


def _of_text(text: Text, problem: str | None, warn: Warn, read_as: str | None) -> Space:
    problem = problem or _problem_of(text)
    if problem == "maxsat":
        return MaxSatSpace(wcnf.parse_wcnf(text, warn))
    if problem == "integer":
        return ProgramSpace(parse_program(text, warn), text.name)
    if problem == "maxcut":
        return _cut(graph_of_text(edges_below_size_line(text) or text, warn, False, _WEIGHTS, read_as), warn)
    if is_tsplib(text):
        distances = parse_tsplib(text, warn)
        return TourSpace(distances, range(1, len(distances) + 1), text.name)
    if matrices.is_matrix_market(text):
        return _tour(matrices.read_matrix_market(text, warn), 1, warn)
    return _tour(matrices.matrix_of_sheet(split_rows(text), warn), 1, warn)


def _problem_of(text: Text) -> str:
    if is_mps(text):
        return "integer"
    if is_tsplib(text):
        return "tsp"
    if _GRAPH.search(text.data) or is_gml(text):
        return "maxcut"
    if wcnf.looks_like_wcnf(text):
        return "maxsat"
    if is_lp(text) or _OPB.search(text.data):
        return "integer"
    raise InputError("the file does not say what to optimise; give --problem maxcut, tsp, maxsat or integer", text.name)


def _cut(graph: Graph, warn: Warn) -> Space:
    graph.warn_of_unused(warn, "direction")
    if graph.directed:
        warn(located("the graph is directed; an arc counts when it crosses the cut either way", graph.source, None))
    if graph.lists_edges_both_ways():
        warn(located("each edge is listed in both directions, and so counts twice", graph.source, None))
    return CutSpace(graph)


def _tour(matrix: matrices.Matrix, first: int, warn: Warn) -> Space:
    size = matrix.require_square()
    if not 0 < size <= MAX_CITIES:
        raise InputError(f"there must be between 1 and {MAX_CITIES:,} cities, not {size:,}", matrix.source)
    names = (matrix.row_names or matrix.column_names) if matrix.source else None  # an object's cities are its indices
    distances = matrix.aligned(warn).dense()
    if size > 2 and len(matrix.values) and not (np.triu(distances, 1).any() and np.tril(distances, -1).any()):
        warn(located("only one triangle is filled, so the distances are taken as symmetric", matrix.source, None))
        distances = distances + distances.T
    if zeros := size * (size - 1) - np.count_nonzero(distances) + np.count_nonzero(distances.diagonal()):
        warn(located(f"{zeros:,} distances are 0: such a step is free, not forbidden", matrix.source, None))
    return TourSpace(distances, names or range(first, first + size), matrix.source)
