"""Graphs from files of any known format, which the content tells, and from Python objects."""

import os
import re
from dataclasses import replace
from itertools import islice
from typing import Any

from satcount.errors import InputError, located
from satcount.formats import matrices
from satcount.formats.adjacency_lists import as_edge_rows
from satcount.formats.col import is_dimacs_graph, read_dimacs_graph
from satcount.formats.delimited import Sheet, Warn, is_number, split_rows
from satcount.formats.edge_lists import graph_of_grouped_rows, graph_of_sheet
from satcount.formats.graph import MAX_VERTICES, Columns, Graph
from satcount.formats.graph_markup import is_gml, is_graphml, read_gml, read_graphml
from satcount.formats.graph_objects import graph_of_matrix, graph_of_object
from satcount.formats.text import Text, read_text
from satcount.formats.tsplib import is_tsplib, parse_hcp

# A DIMACS header, or a hard clause of 2022 with a negative literal.
_FORMULA = re.compile(rb"^[ \t]*(p[ \t]+w?cnf[ \t]+\d+[ \t]+\d|h[ \d]* -\d[- \d]* 0 *$)", re.MULTILINE | re.IGNORECASE)
_LONE_HASH = re.compile(rb"^#[ \t]*$", re.MULTILINE)
_COMMENT_BYTES = 2000
_SNIFFED_ROWS = 200
_NO_NAME = re.compile(
    r"^[\\<{}]|[={;]$|^[!-/:-@\[-`{-~\u2500-\u257f]+$"
)  # markup, code, or nothing but signs and lines
_UNKNOWN = re.compile(  # JSON, DOT, Pajek, graph6, LEDA, UCINET's DL and Tulip, perhaps after comments
    rb"(?:\s|/\*(?:(?!\*/)[\s\S])*\*/|(?://|%|#)[^\n]*\n)*+"
    rb"([\[{]|(strict\s+)?(di)?graph\b[^\n]*\s*\{|\*(Vertices|Network)|>>(di)?(graph|sparse)6|LEDA\.GRAPH|DL[\s,]+n\s*=|\(tlp)",
    re.I,
)


def load_graph(
    source: Any, warn: Warn, directed: bool = False, columns: Columns | None = None, read_as: str | None = None
) -> Graph:
    """From a path, a networkx graph, a square numpy or scipy matrix, a pandas frame or a list of edges.

    `directed` applies where the source does not say. A wanted column that the source lacks is left out. The caller
    passes on `Graph.unused` to the user. `read_as` says what the rows of a plain text file are.
    """
    if isinstance(source, str | os.PathLike):
        graph = graph_of_text(read_text(source), warn, directed, columns or {}, read_as)
    else:
        graph = graph_of_object(source, warn, directed, columns or {})
    if graph.size > MAX_VERTICES:
        raise InputError(f"the graph has more than the limit of {MAX_VERTICES:,} vertices", graph.source)
    return graph


def graph_of_text(text: Text, warn: Warn, directed: bool, wanted: Columns, read_as: str | None = None) -> Graph:
    if read_as:
        return _of_rows(text, split_rows(text), warn, directed, wanted, read_as)
    if matrices.is_matrix_market(text):
        return graph_of_matrix(matrices.read_matrix_market(text, warn), warn, directed, wanted, first=1)
    if is_graphml(text):
        return read_graphml(text, warn, directed, wanted)
    if is_gml(text):
        return read_gml(text, directed, wanted)
    if is_dimacs_graph(text):
        return read_dimacs_graph(text, warn, directed, wanted)
    if formula := _FORMULA.search(text.data):
        raise InputError("this is a formula, not a graph", text.name, text.data.count(b"\n", 0, formula.start()) + 1)
    if is_tsplib(text):
        return parse_hcp(text, warn, directed)
    if _UNKNOWN.match(text.data):
        known = "edge lists, adjacency lists, LGL, DIMACS, Matrix Market, GraphML, GML and HCP"
        raise InputError(f"the known formats are {known}", text.name, 1)
    sheet = split_rows(text)
    if matrix := matrices.without_banner(sheet, warn) or _adjacency_table(sheet, warn):
        return graph_of_matrix(matrix, warn, directed, wanted, first=1)
    _refuse_trivial_graph_format(text, sheet)
    return _of_rows(text, sheet, warn, directed, wanted, None)


def _of_rows(text: Text, sheet: Sheet, warn: Warn, directed: bool, wanted: Columns, read_as: str | None) -> Graph:
    if grouped := as_edge_rows(text, sheet, read_as, warn):
        return graph_of_grouped_rows(grouped, warn, directed, wanted)
    if not read_as:
        _refuse_other_text(text, sheet)
    return _checked_by_comments(graph_of_sheet(sheet, warn, directed, wanted), text, warn)


def _refuse_other_text(text: Text, sheet: Sheet) -> None:
    """Any rows of words would pass for edges, so drawings, markup and programs are told by their signs."""
    if all(map(_is_graph6, text.data.strip().split(b"\n", 10)[:10])):
        raise InputError("this looks like graph6, which is not read; for edges give --read-as edges", text.name, 1)
    rows = sheet.rows[-_SNIFFED_ROWS:]
    odd = [row for row in rows if _NO_NAME.search(row.cells[0])]
    if 3 * len(odd) > len(rows):
        cause = f"{odd[0].cells[0][:40]!r} does not look like a vertex, nor this file like a list of edges"
        raise InputError(f"{cause}; if it is one, give --read-as edges", text.name, odd[0].line)


def _is_graph6(word: bytes) -> bool:
    """A byte for the number of vertices, and one for every six pairs of them."""
    size = word[0] - ord("?") if re.fullmatch(rb"[?-~]{2,}", word) else 0
    return size == 63 or (size > 0 and len(word) == 1 + (size * (size - 1) + 11) // 12)


def _refuse_trivial_graph_format(text: Text, sheet: Sheet) -> None:
    """TGF lists the vertices and their labels, which would pass for edges; then a lone #; then the edges."""
    marks = [text.data.count(b"\n", 0, mark.start()) + 1 for mark in islice(_LONE_HASH.finditer(text.data), 2)]
    if len(marks) == 1:
        above, below = ([row.cells for row in sheet.rows if (row.line < marks[0]) == side] for side in (True, False))
        ids, labels = {cells[0] for cells in above}, {cell for cells in above for cell in cells[1:]}
        if below and labels - ids and len(ids) == len(above) and all(set(cells[:2]) <= ids for cells in below):
            raise InputError(
                "this looks like TGF, which is not read; if it lists edges, remove the #", text.name, marks[0]
            )


def _checked_by_comments(graph: Graph, text: Text, warn: Warn) -> Graph:
    """The SNAP and KONECT collections say in comments what their edge lists cannot."""
    head = text.data[:_COMMENT_BYTES]
    if (nodes := re.search(rb"^# Nodes: (\d{1,18})", head, re.MULTILINE)) and int(nodes[1]) != graph.size:
        warn(
            located(
                f"a comment announces {int(nodes[1]):,} vertices, but the edges name {graph.size:,}", text.name, None
            )
        )
    if re.search(rb"^% bip ", head, re.MULTILINE) and set(graph.tails.tolist()) & set(graph.heads.tolist()):
        raise InputError("under `% bip` each side is numbered from 1; give the two sides different names", text.name, 1)
    is_called_directed = re.search(rb"^(# Directed graph|% asym )", head, re.MULTILINE)
    if is_called_directed and not graph.directed and not graph.lists_edges_both_ways():
        cause = "a comment calls the graph directed, but it is read as undirected; use --directed for arcs"
        return replace(graph, unused=(*graph.unused, ("direction", cause)))
    return graph


def _adjacency_table(sheet: Sheet, warn: Warn) -> matrices.Matrix | None:
    """A square table of numbers, unless it reads as well as a few edges with columns of their own."""
    last = sheet.rows[-1].cells
    width, names = len(last), 2 if len(last) > 3 and last[0].isdecimal() else 1  # R puts a row number before a name
    if width < 3 or not all(is_number(cell) or cell in matrices.TRUTHS for cell in last[names:]):
        return None
    if not width - names <= len(sheet.rows) <= width + 4:
        # As edges, the rows of a wide table of bits would all end at the vertices 0 and 1.
        is_bits = width > 4 and all(set(row.cells[1:]) <= {"0", "1"} for row in sheet.rows[len(sheet.rows) // 2 :])
        return matrices.matrix_of_sheet(sheet, warn) if is_bits and len(sheet.rows) > 2 else None
    doubts: list[str] = []
    try:
        matrix = matrices.matrix_of_sheet(sheet, doubts.append)
    except InputError:
        if width > 6:
            raise
        return None
    labelled = matrix.row_names is not None and matrix.row_names == matrix.column_names
    bits = matrix.shape[1] > 2 and bool((matrix.values == 1).all())
    hollow = not matrix.column_names and matrix.shape[0] > 3 and not (matrix.rows == matrix.columns).any()
    if not (labelled or bits or ((hollow or width > 6) and matrix.shape[0] == matrix.shape[1])):
        return None
    for doubt in doubts:
        warn(doubt)
    return matrix
