"""Graphs whose edges have capacities and can fail, from any graph format and from RelNet's."""

import os
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from satcount.errors import InputError, located
from satcount.formats.delimited import Sheet, Warn
from satcount.formats.graph import Columns, Graph, plain_name
from satcount.formats.graphs import graph_of_text, load_graph
from satcount.formats.text import Text, read_text
from satcount.numbers import WIDE

_COLUMNS: Columns = {
    "capacity": ("capacity", "cap", "capacities", "bandwidth", "weight", "c"),
    "failure": ("failure", "fail", "q", "unreliability", "unavailability", "outage", "down", "pf"),
    "spread": ("spread",),
    "reliability": ("reliability", "availability", "survival", "up", "pup"),
}
_ROUNDED = 0.005  # what printing a probability with two decimals may lose
_RELNET = re.compile(rb"^[ \t]*p[ \t]+g[ \t]*$", re.MULTILINE | re.IGNORECASE)


def load_network(source: Any, warn: Warn, directed: bool = False, read_as: str | None = None) -> Graph:
    """Its columns are those of `capacity`, `failure` and `spread` that the source has, checked, with NaN in gaps."""
    if isinstance(source, str | os.PathLike):
        text = read_text(source)
        is_relnet = _RELNET.search(text.data)
        graph = _read_relnet(text, directed) if is_relnet else graph_of_text(text, warn, directed, _COLUMNS, read_as)
    else:
        graph = load_graph(source, warn, directed, _COLUMNS)
    graph.warn_of_unused(warn, "terminals")
    if graph.lists_edges_both_ways():
        cause = "each edge is listed in both directions, and is read as two that fail apart; use --directed for arcs"
        warn(located(cause, graph.source, None))
    columns = {name: values for name, values in graph.columns.items() if not np.isnan(values).all()}
    working = columns.pop("reliability", None)
    if working is not None and "failure" in columns:
        graph.refuse_edges(
            np.abs(columns["failure"] + working - 1) > _ROUNDED, "has a failure and a reliability that disagree"
        )
    if working is not None:
        graph.refuse_edges((working < 0) | (working > 1), "has a probability of working outside [0, 1]")
        # In decimals, or 1 - 0.999999999999 would be wrong in its fifth digit.
        failing = np.array([float(WIDE.subtract(1, Decimal(repr(up)))) for up in working.tolist()])
        given = columns.get("failure", failing)
        columns["failure"] = np.where(np.isnan(given), failing, given)
    for name, values in columns.items():
        if name == "failure":
            graph.refuse_edges((values < 0) | (values > 1), "has a failure probability outside [0, 1]")
        else:
            graph.refuse_edges(values < 0, f"has a negative {name}")
    return replace(graph, columns=columns)


def _read_relnet(text: Text, directed: bool) -> Graph:
    """`T` lines list terminals, and `e U V P` is an edge that works with probability P."""
    index: dict[str, int] = {}
    ends, failures, lines, terminals = [], [], [], {}
    numbers = Sheet(text.name, [], " ")
    for line, content in enumerate(text.lines(), 1):
        kind, *words = content.split() or ["c"]
        if kind.lower().startswith(("c", "#", "%")) or content.lower().split() == ["p", "g"]:
            continue
        if kind.lower() == "t":
            terminals.update(dict.fromkeys(map(plain_name, words), line))
        elif kind.lower() == "e" and len(words) == 3:
            working = numbers.number(words[2], line)
            if not 0 <= working <= 1:
                raise InputError(f"the probability {words[2]} is outside [0, 1]", text.name, line)
            ends.append([index.setdefault(plain_name(word), len(index)) for word in words[:2]])
            failures.append(float(WIDE.subtract(1, working)))
            lines.append(line)
        else:
            cause = f"{content.strip()[:60]!r} is neither `T` with terminals nor `e` with two ends and a probability"
            raise InputError(cause, text.name, line)
    for name, line in terminals.items():
        if name not in index:
            raise InputError(f"the terminal {name!r} is on no edge", text.name, line)
    tails, heads = np.array(ends, np.int32).reshape(-1, 2).T
    marked = {f"T{position}": index[name] for position, name in enumerate(terminals)}
    columns = {"failure": np.array(failures)}
    return Graph(list(index), tails.copy(), heads.copy(), directed, columns, text.name, lines, marked)
