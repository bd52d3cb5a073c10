"""Graph files that group edges by vertex. Their rows would pass for edges, so they are told apart, or refused."""

import re
from collections.abc import Iterator
from itertools import islice

from satcount.errors import InputError, located
from satcount.formats.delimited import Row, Sheet, Warn, is_number
from satcount.formats.edge_lists import end_columns, name_shape
from satcount.formats.text import Text

_LGL_HEAD = re.compile(r"#[ \t]+(\S+)[ \t]*")
_NETWORKX_HEAD = re.compile(rb"#.*\n# GMT ")
_NAMES = {"adjacency": "an adjacency list", "lgl": "LGL"}


def as_edge_rows(text: Text, sheet: Sheet, read_as: str | None, warn: Warn) -> Sheet | None:
    """One row for each edge, after one for each vertex; None for a file that lists its edges anyway."""
    if read_as == "edges":
        return None
    kind, rows = "lgl", _of_lgl(text, read_as == "lgl") if read_as != "adjacency" else None
    if rows is None:
        kind, rows = "adjacency", _of_adjacency_list(text, sheet, read_as == "adjacency")
    if rows is None:
        return None
    if read_as is None:
        warn(located(f"this is read as {_NAMES[kind]}; if each row is an edge, give --read-as edges", text.name, None))
    return Sheet(text.name, rows, " ")


def _ambiguous(kind: str, text: Text, line: int) -> InputError:
    cause = f"this may be {_NAMES[kind]} or a list of edges; say which with --read-as {kind} or --read-as edges"
    return InputError(cause, text.name, line)


def _of_lgl(text: Text, is_certain: bool) -> list[Row] | None:
    """A line `# vertex`, and below it a neighbour a line, each perhaps with a weight."""
    if not is_certain and not re.match(rb"\s*#[ \t]+\S+[ \t]*\n", text.data):
        return None
    heads: list[Row] = []
    edges: list[Row] = []
    for line, content in enumerate(text.lines(), 1):
        cells = content.split()
        if head := _LGL_HEAD.fullmatch(content.strip()):
            heads.append(Row(line, [head[1]]))
        elif heads and cells and "#" not in cells[0] and (len(cells) == 1 or (len(cells) == 2 and is_number(cells[1]))):
            edges.append(Row(line, [*heads[-1].cells, *cells]))
        elif cells and is_certain:
            raise InputError(f"{content[:60]!r} is neither `# vertex` nor a neighbour and its weight", text.name, line)
        elif cells:
            return None
    return heads + edges if is_certain or _is_lgl(heads, edges, text) else None


def _is_lgl(heads: list[Row], edges: list[Row], text: Text) -> bool:
    """Or else the heads are comments of one word, above rows of two vertices."""
    if all(len(row.cells) == 2 for row in edges):
        return not any(re.search("[,;|]", row.cells[1]) for row in edges)
    names, neighbours = {row.cells[0] for row in heads}, {row.cells[1] for row in edges}
    if len(names) < len(heads) or all(row.cells[0] == row.cells[1] for row in edges):
        return False
    weights = {row.cells[2] for row in edges if len(row.cells) > 2}
    may_be_vertices = all(name_shape(weight) in set(map(name_shape, neighbours)) for weight in islice(weights, 100))
    if not set(map(name_shape, names)) <= set(map(name_shape, neighbours)) and may_be_vertices:
        return False
    if names & neighbours and not (may_be_vertices and weights <= neighbours):
        return True
    if all(map(str.isdecimal, weights)) and len({tuple(row.cells[:2]) for row in edges}) < len(edges):
        return False  # a neighbour has come twice
    if any(not weight.isdecimal() for weight in weights):
        return True
    raise _ambiguous("lgl", text, heads[0].line)


def _of_adjacency_list(text: Text, sheet: Sheet, is_certain: bool) -> list[Row] | None:
    """A vertex a row, with its neighbours after it or, in networkx's multi-line form, below it."""
    rows = sheet.rows
    if all(":" in row.cells[0] or row.cells[1:2] == [":"] for row in rows) and (marked := _without_colons(rows)):
        rows, is_certain = marked, True
    elif multiline := _of_multiline(rows):
        return multiline
    if not (is_certain or _NETWORKX_HEAD.match(text.data) or _is_adjacency_list(sheet, text)):
        return None
    edges = [Row(line, [cells[0], other]) for line, cells in rows for other in cells[1:] if other]
    return [Row(line, cells[:1]) for line, cells in rows] + edges


def _without_colons(rows: list[Row]) -> list[Row] | None:
    """`a: b c`, or `a: b, c`."""
    split = [re.fullmatch(r"([^:\s]+) ?:(?: (.*))?", " ".join(cells)) for _, cells in rows]
    found = [[match[1], *(match[2] or "").replace(",", " ").split()] for match in split if match]
    return [Row(row.line, cells) for row, cells in zip(rows, found, strict=True)] if all(split) else None


def _of_multiline(rows: list[Row]) -> list[Row] | None:
    """`vertex degree`, and then so many rows of a neighbour and its attributes in braces."""
    if not any(cells[1].startswith("{") for _, cells in rows[:1000] if len(cells) > 1):
        return None
    heads, edges = [], []
    rest: Iterator[Row] = iter(rows)
    for line, (*name, degree) in rest:
        below = list(islice(rest, int(degree))) if len(name) == 1 and degree.isdecimal() and len(degree) < 10 else None
        if below is None or len(below) < int(degree):
            return None
        heads.append(Row(line, name))
        edges += [Row(row.line, [*name, *row.cells]) for row in below]
    return heads + edges


def _is_adjacency_list(sheet: Sheet, text: Text) -> bool:
    rows = [row.cells for row in sheet.rows]
    firsts, widths = {cells[0] for cells in rows}, set(map(len, rows))
    if max(widths) <= 2 or len(firsts) < len(rows) or end_columns(rows[0]):
        return False
    lists_all = all(cell in firsts for cells in rows for cell in cells[1:])
    if lists_all and len(widths) > 1:
        return True
    if lists_all:  # a regular graph with each edge in both directions, or a few edges with small weights
        arcs = [(cells[0], other) for cells in rows for other in cells[1:]]
        is_doubtful = sorted(arcs) == sorted({(head, tail) for tail, head in arcs if head != tail})
    else:
        shapes = set(map(name_shape, firsts))
        is_doubtful = len(widths - {1}) > len(shapes) == 1 and all(
            name_shape(cell) in shapes for cells in rows for cell in cells[2:]
        )
    if is_doubtful:
        raise _ambiguous("adjacency", text, next(row.line for row in sheet.rows if len(row.cells) > 2))
    return False
