"""Graphs from delimited text: one edge a row, with further columns of numbers."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from satcount.errors import InputError, located
from satcount.formats.delimited import Row, Sheet, Warn, column_key, counts_up, is_missing, is_number
from satcount.formats.graph import (
    Columns,
    Graph,
    Unused,
    attribute_columns,
    is_neutral,
    plain_name,
    unused_field,
    unused_numbers,
    with_both_arcs,
)
from satcount.numbers import WIDE

_TAILS = "source from tail start src origin before earlier first parent predecessor prerequisite left u i"
_HEADS = "target to head end dst dest destination sink after later second child successor dependent right v j"
_NOUNS = "node|vertex|id|name|point|task|city"
_FORWARD, _BACKWARD = ("->", "-->", "=>", "<", "\u2192"), ("<-", "<--", ">", "\u2190")
_TWO_WAY = ("<->", "<-->", "<=>", "\u2194")
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: (?:np\.\w+\()?['"]?([^,})'"]*)""")
_STRAY = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffd]")
_PROBABILITIES = ("failure", "reliability")  # other columns keep their unit, which the options then share
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
# Words beside a column's name that leave its meaning as it is, unlike those of `failure cost` or `downtime`.
_NEUTRAL = re.compile("(edge|link|arc|road|travel|max|probability|prob|p|chance|of|in|percent|pct|km|m|s)*")


@dataclass(frozen=True)
class _Layout:
    tail: int = 0
    head: int = 1
    header: Row | None = None


def graph_of_sheet(sheet: Sheet, warn: Warn, directed: bool, wanted: Columns) -> Graph:
    rows = _with_row_names_first(sheet, [_without_arrow(row) for row in sheet.rows], warn)
    layout, rows = _without_row_names(sheet, rows) or _find_header(sheet, rows, warn)
    if not rows:
        raise InputError("there are no edges below the header", sheet.name, sheet.rows[-1].line)
    index: dict[str, int] = {}
    edges = _edge_rows(sheet, rows, layout, index, warn)
    ends = [
        [index.setdefault(plain_name(row.cells[column]), len(index)) for column in (layout.tail, layout.head)]
        for row in edges
    ]
    tails, heads = np.array(ends, np.int32).reshape(-1, 2).T
    if not edges and len(index) == 1:
        raise InputError("there is one word and no edge; graph6 and sparse6 are not read", sheet.name, rows[0].line)
    _check_for_blanks(sheet, edges, index, warn)
    _warn_of_lookalikes(sheet, index, warn)
    graph = Graph(list(index), tails.copy(), heads.copy(), directed, {}, sheet.name, [row.line for row in edges])
    return _with_columns(_with_directions(graph, sheet, layout, edges, warn), sheet, layout, edges, wanted, warn)


def graph_of_grouped_rows(sheet: Sheet, warn: Warn, directed: bool, wanted: Columns) -> Graph:
    """The rows come from an adjacency list, so none is a heading, and an edge that both ends list is one."""
    index: dict[str, int] = {}
    ends = [[index.setdefault(plain_name(cell), len(index)) for cell in row.cells[:2]] for row in sheet.rows]
    edges = [Row(place, _without_arrow(row).cells) for place, row in enumerate(sheet.rows) if len(row.cells) > 1]
    tails, heads = np.array([pair for pair in ends if len(pair) > 1], np.int32).reshape(-1, 2).T
    _warn_of_lookalikes(sheet, index, warn)
    graph = Graph(list(index), tails.copy(), heads.copy(), directed, {}, sheet.name, [row.line for row in edges])
    graph = _with_columns(graph, sheet, _Layout(), edges, wanted, warn)
    graph = replace(graph, lines=[sheet.rows[row.line].line for row in edges])
    return graph.keeping(np.flatnonzero(tails <= heads)) if graph.lists_edges_both_ways() else graph


def _with_directions(graph: Graph, sheet: Sheet, layout: _Layout, edges: list[Row], warn: Warn) -> Graph:
    """Gephi's column of `Directed` and `Undirected` is obeyed. Arrows need --directed."""
    for column, title in enumerate(layout.header.cells if layout.header else ()):
        kinds = [_cell(row, column).lower() for row in edges] if column_key(title) in ("type", "direction") else []
        if "directed" in kinds and set(kinds) <= {"directed", "undirected", "mutual"}:
            return with_both_arcs(graph, [kind != "directed" for kind in kinds], warn)
    arrows = {row.line: row.cells[1] for row in sheet.rows if len(row.cells) > 2}
    if graph.directed:
        return with_both_arcs(graph, [arrows.get(row.line) in _TWO_WAY for row in edges], warn)
    for arrow in (arrow for arrow in arrows.values() if arrow in _FORWARD + _BACKWARD):
        return replace(
            graph, unused=(("direction", f"`{arrow}` is read as an undirected edge; use --directed for arcs"),)
        )
    return graph


def _with_columns(graph: Graph, sheet: Sheet, layout: _Layout, edges: list[Row], wanted: Columns, warn: Warn) -> Graph:
    by_line = {row.line: row for row in edges}
    edges = [by_line[line] for line in graph.lines or ()]  # a row may have become two arcs
    if any(_cell(row, 2).startswith("{") for row in edges):  # as networkx writes attributes
        attributes = [
            {key: value for key, value in _ATTRIBUTE.findall(_cell(row, 2)) if value != "None"} for row in edges
        ]
        columns, unused = attribute_columns(attributes, wanted, graph.directed, sheet.name)
        return replace(graph, columns=columns, unused=graph.unused + unused)
    columns, chosen = {}, _wanted_columns(sheet, layout, edges, wanted, warn)
    for name, column in chosen.items():
        title = layout.header.cells[column] if layout.header else ""
        in_percent = name in _PROBABILITIES and bool(_PERCENT.search(title))
        columns[name] = np.array([_value(sheet, row, column, in_percent) for row in edges])
    others = set(range(max((len(row.cells) for row in edges), default=0))) - {
        layout.tail,
        layout.head,
        *chosen.values(),
    }
    for column in sorted(others):
        graph = replace(graph, unused=graph.unused + _unused_column(layout, edges, column, graph.directed))
    return replace(graph, columns=columns)


def _unused_column(layout: _Layout, edges: list[Row], column: int, directed: bool) -> Unused:
    if layout.header and column < len(layout.header.cells):
        unused = unused_field("column", layout.header.cells[column], directed)
    else:
        unused = unused_numbers(f"the values in column {column + 1} are")
    return tuple(field for field in unused if not is_neutral(field[0], (_cell(row, column) or None for row in edges)))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _without_arrow(row: Row) -> Row:
    """`a -> b` is a pair, and so is networkx's `a b {}`."""
    cells = row.cells
    if len(cells) < 3:
        return row
    if cells[1] in (*_FORWARD, *_TWO_WAY, "--"):
        return Row(row.line, [cells[0], *cells[2:]])
    if cells[1] in _BACKWARD:
        return Row(row.line, [cells[2], cells[0], *cells[3:]])
    return Row(row.line, [*cells[:2], ", ".join(cells[2:]).replace(":, ", ": ")]) if cells[2].startswith("{") else row


def _with_row_names_first(sheet: Sheet, rows: list[Row], warn: Warn) -> list[Row]:
    """A last column with no name that counts the rows is R's or pandas', in a table whose columns were reordered."""
    header, below = rows[0], rows[1:]
    if (
        len(below) < 2
        or any(map(is_number, header.cells))
        or {len(row.cells) for row in below} != {len(header.cells) + 1}
    ):
        return rows
    if not counts_up([row.cells[-1] for row in below]) or counts_up([row.cells[0] for row in below]):
        return rows
    warn(located("the last column has no name and counts the rows, so it is left out", sheet.name, header.line))
    return [Row(header.line, ["", *header.cells]), *(Row(line, [cells[-1], *cells[:-1]]) for line, cells in below)]


def _without_row_names(sheet: Sheet, rows: list[Row]) -> tuple[_Layout, list[Row]] | None:
    """R and pandas number the rows, under a header whose first cell is empty or absent."""
    for position, (line, header) in enumerate(rows[:12]):
        below = rows[position + 1 :]
        if (
            not below
            or len(header) < 2
            or not all(plain_name(row.cells[0]).isdecimal() and len(row.cells) > 2 for row in below)
        ):
            continue
        numbers = [row.cells[0] for row in below]
        if len(set(numbers)) < len(numbers):
            return None
        if not header[0] and len(header) > 2:
            header = header[1:]
        elif max(len(row.cells) for row in below) != len(header) + 1 or is_number(header[-1]):
            return None
        elif not sheet.starts_quoted:
            if not (numbers[0] == "1" and counts_up(numbers) and (end_columns(header) or header[:2] == ["V1", "V2"])):
                return None
            if all(is_number(cell) for row in below for cell in row.cells):
                cause = "the header is one name short, so the first column may be row numbers; name every column"
                raise InputError(cause, sheet.name, line)
        is_named = not all(re.fullmatch(r"[VX]?\d+", title) for title in header)
        numbered = [header.index(title) for title in ("V1", "V2") if title in header]
        ends = end_columns(header) or ((numbered[0], numbered[1]) if len(numbered) == 2 else (0, 1))
        layout = _Layout(*ends, Row(line, header) if is_named else None)
        return layout, [Row(row.line, row.cells[1:]) for row in below]
    return None


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """Where a header has the two ends of an edge."""
    keys = [column_key(cell) for cell in cells]

    def find(words: str, suffix: str) -> int | None:
        for word in words.split():
            for column, key in enumerate(keys):
                if re.fullmatch(f"({_NOUNS})*{word}({_NOUNS})*", key):
                    return column
        return next((column for column, key in enumerate(keys) if re.fullmatch(f"({_NOUNS})[{suffix}]", key)), None)

    tail, head = find(_TAILS, "1a"), find(_HEADS, "2b")
    return None if tail is None or head is None else (tail, head)


def name_shape(name: str) -> str:
    """Alike for the names of one scheme: 1 and 27, v1 and v27, a and b."""
    return "a" if len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", plain_name(name))


def _find_header(sheet: Sheet, rows: list[Row], warn: Warn) -> tuple[_Layout, list[Row]]:
    """A row is a title or a header only if it has no part in the graph: its words come up nowhere else."""
    uses = Counter(cell for row in rows for cell in row.cells)
    if _is_header_of_pandas(sheet, rows):
        return _Layout(), rows[1:]
    for position, row in enumerate(rows[:12]):
        ends = end_columns(row.cells)
        fits = position + 1 == len(rows) or sheet.separator != " " or len(row.cells) <= len(rows[-1].cells) + 1
        if ends and fits and _is_header(row, ends, rows[position + 1 :], uses, position):
            below = [other for other in rows[position + 1 :] if other.cells != row.cells]
            return _Layout(*ends, row), below

    later = rows[len(rows) // 2 :]
    width = Counter(len(row.cells) for row in reversed(later)).most_common(1)[0][0]
    shapes = {name_shape(cell) for row in later for cell in row.cells[:2] if len(row.cells) > 1}
    has_scheme = len(rows) > 2 and len(shapes) <= 2 and all("0" in shape or shape == "a" for shape in shapes)
    numeric = [c for c in range(2, width) if all(is_number(row.cells[c]) for row in later if len(row.cells) > c)]

    def is_text(row: Row) -> bool:
        if any(uses[cell] > 1 or is_number(cell) for cell in row.cells[:2]):
            return False
        if len(row.cells) == 1:
            return name_shape(row.cells[0]) not in shapes
        if has_scheme and all(name_shape(cell) not in shapes and len(cell) > 1 for cell in row.cells[:2]):
            return True
        words_for_numbers = any(c < len(row.cells) and not is_number(row.cells[c]) for c in numeric)
        return words_for_numbers or not row.cells[0] or (len(row.cells) > width and not is_number(row.cells[-1]))

    first = next((position for position, row in enumerate(rows) if not is_text(row)), len(rows))
    if first == len(rows):
        raise InputError("there are no edges: each row needs two vertices", sheet.name, rows[0].line)
    header = rows[first - 1] if first and len(rows[first - 1].cells) == width else None
    for row in rows[:first]:
        if len(row.cells) <= 2 and (row is not header or sheet.separator == " ") and " " not in row.cells[0]:
            warn(
                located(f"{' '.join(row.cells)!r} is read as a heading, not as part of the graph", sheet.name, row.line)
            )
    _doubt_first_edge(sheet, rows[first:], uses, header is None and not has_scheme, warn)
    return _Layout(header=header), rows[first:]


def _numbers_columns(sheet: Sheet, row: Row) -> bool:
    return sheet.separator != " " and len(row.cells) > 1 and row.cells == list(map(str, range(len(row.cells))))


def _is_header_of_pandas(sheet: Sheet, rows: list[Row]) -> bool:
    """It numbers columns that have no names. Among vertices that are words, or weights with points, that is no edge."""
    if len(rows) < 2 or not _numbers_columns(sheet, rows[0]):
        return False
    has_words = not any(is_number(cell) for row in rows[1:] for cell in row.cells[:2])
    return has_words or (len(rows[0].cells) > 2 and all(re.search("[.,]", _cell(row, 2)) for row in rows[1:]))


def _is_header(row: Row, ends: tuple[int, int], below: list[Row], uses: Counter[str], position: int) -> bool:
    names = [row.cells[column] for column in ends]
    copies = 1 + sum(other.cells == row.cells for other in below)
    if any(uses[name] > copies for name in names) and (position or len(row.cells) == 2 or is_number(row.cells[-1])):
        return False
    if all(len(name) == 1 for name in names):  # `u v` heads a list of numbers, but among letters it is an edge
        lettered = all(name_shape(cell) == "a" for other in below for cell in other.cells[:2])
        return not lettered or (len(row.cells) > 2 and not is_number(row.cells[-1]))
    return True


def _doubt_first_edge(sheet: Sheet, rows: list[Row], uses: Counter[str], may_be_header: bool, warn: Warn) -> None:
    cells, line = rows[0].cells, rows[0].line
    if len(cells) < 2 or len(rows) < 3:
        return
    if may_be_header and all(uses[cell] == 1 and len(cell) > 1 and not is_number(cell) for cell in cells):
        cause = f"{cells[0]!r} and {cells[1]!r} are in no other row, so this may be an edge or a heading"
        fix = "start a heading with #, or put the header `source target` above an edge"
        lone = sum(all(uses[cell] == 1 for cell in row.cells[:2]) for row in rows)
        if lone == 1 and len(rows) > 4:
            raise InputError(f"{cause}; {fix}", sheet.name, line)
        warn(located(f"{cause}. It is read as an edge; {fix}", sheet.name, line))
    elif _numbers_columns(sheet, rows[0]) and (
        1 in (uses["0"], uses["1"]) or any(row.cells[:2] == cells[:2] for row in rows[1:])
    ):
        warn(located("read as an edge; if it is pandas' header, start it with #", sheet.name, line))
    elif len(cells) == 2 and cells[1] == str(len(rows) - 1) and cells[0].isdecimal() and len(cells[0]) < 10:
        others = {cell for row in rows[1:] for cell in row.cells[:2]}
        numbers = [int(other) for other in others if other.isdecimal() and len(other) < 10]
        if int(cells[0]) == len(others) or (len(numbers) == len(others) and int(cells[0]) >= max(numbers)):
            warn(located("read as an edge; if it gives the graph's size, start it with #", sheet.name, line))


def _edge_rows(sheet: Sheet, rows: list[Row], layout: _Layout, index: dict[str, int], warn: Warn) -> list[Row]:
    """The rows that are edges. A name alone is a vertex, and enters `index`."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    usual = widths.most_common(1)[0][0] if widths else 2
    widest = max(usual, len(layout.header.cells) if layout.header else 0)
    edges, alone = [], []
    for row in rows:
        cells = row.cells
        ends = [cells[column] for column in (layout.tail, layout.head) if column < len(cells) and cells[column]]
        if len(ends) == 2:
            if len(cells) > widest and (layout.header or not is_number(cells[-1])):
                cause = f"this row has {len(cells)} cells, but others have {usual}; quote a name that has several words"
                raise InputError(cause, sheet.name, row.line)
            edges.append(row)
        elif len(ends) == 1 and sum(map(bool, cells)) == 1 and not re.search(r"[\s,;]", ends[0]):
            alone.append(row)
            index.setdefault(plain_name(ends[0]), len(index))
        elif row is rows[-1] and [column_key(end) for end in ends] in (["total"], ["sum"]):
            warn(located("this row of totals is left out", sheet.name, row.line))
        else:
            shown = sheet.separator.join(cells)[:60]
            raise InputError(f"an edge needs two vertices, not {shown!r}; start a note with #", sheet.name, row.line)
    if alone:
        which = "this row has one name, and is" if len(alone) == 1 else f"{len(alone)} rows have one name; each is"
        warn(located(f"{which} read as a vertex", sheet.name, alone[0].line))
    if not layout.header and edges and usual > 2 and len(widths) > 2:
        cause = "the rows differ in length; give one edge a row, or for an adjacency list --read-as adjacency"
        raise InputError(cause, sheet.name, next(row.line for row in edges if len(row.cells) != usual))
    return edges


def _warn_of_lookalikes(sheet: Sheet, index: dict[str, int], warn: Warn) -> None:
    seen: dict[str, str] = {}
    for name in index:
        other = seen.setdefault(" ".join(name.casefold().split()).lstrip("0").rstrip("."), name)
        if _STRAY.search(name):
            warn(located(f"{name!r} has a stray character, and is read as a vertex of its own", sheet.name, None))
            return
        if not name.isascii() and (stripped := name.encode("ascii", "ignore").decode()) in index:
            other = stripped
        if other != name and max(len(name), len(other)) > 1:
            warn(located(f"{other!r} and {name!r} are read as two vertices", sheet.name, None))
            return


def _check_for_blanks(sheet: Sheet, edges: list[Row], index: dict[str, int], warn: Warn) -> None:
    """Where vertices are numbers, NaN or #REF! is a value that went missing."""
    words = [name for name in index if not name.isdecimal()]
    if 0 < len(words) < len(index) and all(map(is_missing, words)):
        line = next((row.line for row in edges if words[0] in row.cells), None)
        raise InputError(f"a vertex is missing: its place holds {words[0]!r}", sheet.name, line)
    for word in (word for word in words if is_missing(word)):
        line = next((row.line for row in edges if word in row.cells), None)
        warn(located(f"{word!r} is read as the name of a vertex, not as a missing value", sheet.name, line))


def _wanted_columns(sheet: Sheet, layout: _Layout, edges: list[Row], wanted: Columns, warn: Warn) -> dict[str, int]:
    if layout.header is None:
        width = max((len(row.cells) for row in edges), default=0)
        return dict(zip(wanted, range(2, width), strict=False))
    keys = {column_key(cell): column for column, cell in enumerate(layout.header.cells)}
    keys = {key: column for key, column in keys.items() if column not in (layout.tail, layout.head)}
    known = {alias for aliases in wanted.values() for alias in aliases}
    found: dict[str, int] = {}
    for name, aliases in wanted.items():
        near = [
            (key, alias) for alias in aliases for key in keys if len(alias) > 3 and alias in key and key not in known
        ]
        sure = [alias for alias in aliases if alias in keys]
        sure += [key for key, alias in near if _NEUTRAL.fullmatch(key.replace(alias, ""))]
        if sure:
            found[name] = keys[sure[0]]
        elif near and keys[near[0][0]] not in found.values():
            found[name] = keys[near[0][0]]
            title = layout.header.cells[found[name]]
            warn(located(f"the column {title!r} is read as each edge's {name}", sheet.name, layout.header.line))
    return found


def _value(sheet: Sheet, row: Row, column: int, in_percent: bool) -> float:
    cell = _cell(row, column)
    if is_missing(cell):
        return np.nan
    number = sheet.number(cell, row.line)
    return float(WIDE.scaleb(number, -2) if in_percent and not cell.endswith("%") else number)
