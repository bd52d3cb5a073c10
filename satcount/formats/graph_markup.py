"""GML and GraphML. networkx reads them, once what it would refuse needlessly or drop in silence has been dealt with."""

import io
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from satcount.errors import InputError, located
from satcount.formats.delimited import Warn
from satcount.formats.graph import Columns, Graph
from satcount.formats.graph_objects import graph_of_networkx
from satcount.formats.text import Text

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_GML_START = re.compile(rb'^(?!#)(?:[^"\n]|"[^"\n]*")*?\bgraph\s*\[', re.MULTILINE | re.IGNORECASE)
_GML_HEAD_BYTES = 20_000
_GML_PIECE = re.compile(
    r'(?P<string>"[^"]*")|#.*|(?P<graph>\bgraph\s*\[)|(?<![\w.])(?P<digits>\d+)(?=e[+-]?\d+\b)'
    r"|\b(?P<key>(?:node|edge)(?=\s*\[)|(?:directed|source|target)(?=\s+\d))"
    r"|(?<=[ \t+-])(?P<special>inf(?:inity)?|nan)\b",
    re.IGNORECASE,
)
_FAULTS = (SyntaxError, LookupError, ValueError, TypeError, AttributeError, RecursionError)


def is_gml(text: Text) -> bool:
    head = text.data[:_GML_HEAD_BYTES]
    return b"[" in head and b"graph" in head.lower() and bool(_GML_START.search(head))


def read_gml(text: Text, directed: bool, wanted: Columns) -> Graph:
    """Labels name the vertices if each has its own, as in networkx. Ids are the aliases then."""
    import networkx

    content = _GML_PIECE.sub(_mended, text.decoded()).encode("ascii", "xmlcharrefreplace").decode()
    try:
        parsed = networkx.parse_gml(content.split("\n"), label="id")
    except (*_FAULTS, networkx.NetworkXError) as error:
        place = re.search(r" at \((\d+), \d+\)$", str(error))
        cause = str(error)[: place.start() if place else None].partition("\n")[0][:200]
        raise InputError(f"bad GML: {cause}", text.name, int(place[1]) if place else None) from None
    graph = graph_of_networkx(parsed, directed, wanted, text.name)
    if len(set(graph.aliases) - {None}) == graph.size:
        return replace(graph, names=graph.aliases, aliases=graph.names, alias_kind="id")
    return graph


def _mended(piece: re.Match[str]) -> str:
    """Every line keeps its number."""
    if piece["string"]:
        return piece[0].replace("\n", " ") + "\n" * piece[0].count("\n")
    if piece["graph"]:
        return piece[0].lower() + " multigraph 1 "  # few writers announce their parallel edges
    if piece["key"] or piece["special"]:
        return piece[0].lower() if piece["key"] else piece[0][:3].upper()
    return piece[0] + ".0" if piece["digits"] else ""  # 1e-05 would be read as 1, and an attribute e


def is_graphml(text: Text) -> bool:
    return bool(re.match(rb"\s*<(\?xml|graphml|!--|!DOCTYPE)", text.data))


def read_graphml(text: Text, warn: Warn, directed: bool, wanted: Columns) -> Graph:
    from xml.etree import ElementTree

    import networkx

    if b"<!ENTITY" in text.data:
        raise InputError("XML entities are not supported", text.name)
    # The text is decoded by now, unless it declares a code page that is not the default one.
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", text.data)
    content = text.decoded()
    try:
        if declared and not declared[1].lower().startswith(b"utf") and content.encode() != text.data:
            content = text.data.decode(declared[1].decode())
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", content))
        _check_and_mend(root, text.name, warn)
        parsed = networkx.read_graphml(io.BytesIO(ElementTree.tostring(root)))
    except InputError:
        raise
    except (*_FAULTS, networkx.NetworkXError) as error:
        raise InputError(f"bad GraphML: {error}", text.name, getattr(error, "position", [None])[0]) from None
    return graph_of_networkx(parsed, directed, wanted, text.name)


def _check_and_mend(root: "Element", source: str, warn: Warn) -> None:
    graphs = root.findall("{*}graph")
    if not root.tag.endswith("graphml") or len(graphs) != 1:
        held = f"{len(graphs)} graphs" if root.tag.endswith("graphml") else f"<{root.tag.rpartition('}')[2]}>"
        raise InputError(f"bad GraphML: the file must hold one graph, but it holds {held}", source)
    for tag in ("hyperedge", "locator"):
        if root.find(f".//{{*}}{tag}") is not None:
            raise InputError(f"<{tag}> is not supported", source)
    if "{" not in root.tag:
        root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    for key in root.findall("{*}key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        if key.get("for", "all") == "all":  # or its default would reach no edge
            key.set("for", "edge")

    graph, levels = graphs[0], root.findall(".//{*}graph")
    nodes = [node for level in levels for node in level.findall("{*}node")]
    edges = [(edge, level.get("edgedefault")) for level in levels for edge in level.findall("{*}edge")]
    if len(levels) > 1:
        warn(located("nested graphs are read as one, in which each group's own node is a vertex too", source, None))
    ids: set[str | None] = {None}
    for node in nodes:
        if node.get("id") in ids:
            raise InputError(f"bad GraphML: a node has no id, or shares the id {node.get('id')!r}", source)
        ids.add(node.attrib["id"])
        node.attrib.pop("yfiles.foldertype", None)
        node[:] = node.findall("{*}data")  # a port only says where an edge is drawn to
    ends = [edge.get(end) for edge, _ in edges for end in ("source", "target")]
    if None in ends:
        raise InputError("bad GraphML: an edge lacks its source or its target", source)
    if strangers := [end for end in ends if end not in ids]:
        warn(located(f"an edge ends at {strangers[0]!r}, which no node declares; it is read as a vertex", source, None))
    graph[:] = [*nodes, *_of_one_kind(edges, graph, source, warn)]


def _of_one_kind(
    edges: list[tuple["Element", str | None]], graph: "Element", source: str, warn: Warn
) -> list["Element"]:
    """All arcs or all undirected, as `graph` then says, and with ids that keep parallel edges apart."""
    kept = [edge for edge, _ in edges]
    is_arc = [edge.attrib.pop("directed", str(usual == "directed")).lower() in ("true", "1") for edge, usual in edges]
    if edges:
        graph.set("edgedefault", "directed" if any(is_arc) else "undirected")
    if any(is_arc) and not all(is_arc):
        cause = f"arcs are mixed with {is_arc.count(False):,} undirected edges, each of which is read as two arcs"
        warn(located(cause, source, None))
        for (edge, _), arc in zip(edges, is_arc, strict=True):
            if not arc and edge.get("source") != edge.get("target"):
                kept.append(
                    edge.makeelement(edge.tag, {"source": edge.attrib["target"], "target": edge.attrib["source"]})
                )
                kept[-1].extend(edge)
    for number, edge in enumerate(kept):
        edge.set("id", str(number))
    return kept
