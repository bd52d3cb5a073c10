"""Guides for the tree of subgraphs with prescribed degrees, and pruning by matchings."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.adapters.graphs.adjacency import Adjacency, Reals
from satcount.adapters.graphs.direct import Searches
from satcount.formats.graph import Indices
from satcount.kernels.graphs.factors import FactorTree
from satcount.kernels.graphs.matcher import Matcher
from satcount.kernels.stop import Stop
from satcount.methods.se.tree_search import TreeSearch

_ARC_UPDATES = 6_000_000  # for each of the two iterations
_ROUNDS = (12, 600)
_SETTLED = 0.003
_SMALLEST_WEIGHT = 1e-8
_WIDEST_MESSAGE = 30.0  # relative to its weight; beliefs that collapse on to one solution would be useless elsewhere


@dataclass(frozen=True, eq=False)
class Messages:
    """By arc; see FactorTree."""

    scaled: Reals
    arriving: Reals
    log_overlap: Reals

    @staticmethod
    def of(graph: Adjacency, scaled: Reals, arriving: Reals) -> "Messages":
        return Messages(scaled, arriving, np.log1p(arriving * arriving[graph.reverse] / scaled))


def perfect_matching(graph: Adjacency, stop: Stop) -> Indices | None:
    """Each vertex's partner."""
    partners = Matcher(graph).perfect_matching(stop)
    return None if partners is None else np.array(partners, np.int32)


def matchable_arcs(graph: Adjacency, partners: Indices) -> NDArray[np.bool_]:
    """False for edges that are in no perfect matching: for all of them, if the graph is bipartite."""
    if 4 * int(graph.degrees.min()) > graph.size:
        return np.ones(len(graph.targets), np.bool_)
    from scipy.sparse.csgraph import connected_components

    alternating = Adjacency.of_arcs(graph.size, graph.tails, partners[graph.targets])
    _, component = connected_components(alternating.as_scipy(), connection="strong")
    return component[graph.tails] == component[partners[graph.targets]]


def _rounds(graph: Adjacency) -> range:
    return range(int(np.clip(_ARC_UPDATES // len(graph.targets), *_ROUNDS)))


def _sinkhorn(graph: Adjacency, need: int, stop: Stop) -> Reals:
    """The weights, scaled at each vertex so that they add up to about `need` there. No vertex is isolated."""
    logs, firsts = np.log(graph.values), graph.starts[:-1]
    for _ in _rounds(graph):
        stop.check()
        top = np.maximum.reduceat(logs, firsts)
        excess = top + np.log(np.add.reduceat(np.exp(logs - top[graph.tails]), firsts) / need)
        logs -= 0.6 * (excess[graph.tails] + excess[graph.targets])
        if np.abs(excess).max() < _SETTLED:
            break
    return np.exp(np.clip(logs, np.log(_SMALLEST_WEIGHT), np.log(need)))


def _bethe(graph: Adjacency, scaled: Reals, needs: Indices, optional: int, stop: Stop) -> Reals:
    """Damped belief propagation, from the scaled weights."""

    def over_the_others(values: Reals) -> Reals:
        return np.bincount(graph.tails, values, graph.size)[graph.tails] - values

    arriving, need = scaled, needs[graph.tails]
    weakest = _SMALLEST_WEIGHT if optional else 1 / _WIDEST_MESSAGE
    for _ in _rounds(graph):
        stop.check()
        total = np.maximum(over_the_others(arriving), 1e-12)
        with_edge, without = np.ones(1), total
        if needs.max() == 2:
            pairs = np.maximum(total**2 - over_the_others(arriving**2), 1e-24) / 2
            with_edge, without = np.where(need == 2, total, 1), np.where(need == 2, pairs, total)
        fresh = scaled * np.clip(with_edge / (without + (need == optional)), weakest, _WIDEST_MESSAGE)[graph.reverse]
        change = fresh / arriving
        arriving = arriving * np.sqrt(change)
        if np.abs(change - 1).max() < _SETTLED:
            break
    return arriving


def factor_searches(
    graph: Adjacency, stop: Stop, count_is_integer: bool, need: ArrayLike = 1, optional: int = 0, **more: Any
) -> Searches:
    """`more` goes to FactorTree. With a `witness` there, each guide runs both with the oracle and without."""
    needs = np.full(graph.size, need, np.int32)
    scaled = graph.values if optional else _sinkhorn(graph, int(needs[0]), stop)
    tree = partial(FactorTree, graph, np.log(graph.values), needs=needs, optional=optional, **more)
    branching = int(graph.degrees.max()) + 1

    def search(arriving: Reals, **settings: Any) -> TreeSearch:
        return TreeSearch(
            partial(tree, Messages.of(graph, scaled, arriving), **settings),
            branching,
            count_is_integer=count_is_integer,
        )

    guides = {"bethe": _bethe(graph, scaled, needs, optional, stop)} | ({} if optional else {"sinkhorn": scaled})
    searches = {name: search(arriving) for name, arriving in guides.items()}
    if "witness" in more:
        searches |= {f"{name} without the oracle": search(arriving, witness=None) for name, arriving in guides.items()}
        searches["bethe with the surest vertices first"] = _surest_first(
            graph, guides["bethe"], scaled, count_is_integer
        )
    return searches | {"uniform": search(scaled, guided=False)}


def _surest_first(graph: Adjacency, arriving: Reals, scaled: Reals, count_is_integer: bool) -> TreeSearch:
    """Perfect matchings, from the vertices whose weight sits on the fewest edges. It suits uneven weights."""
    order = np.argsort(-np.bincount(graph.tails, scaled**2), kind="stable")
    numbered = replace(graph, values=np.arange(len(scaled), dtype=np.float64)).on(order)
    arcs = numbered.values.astype(np.int64)
    messages = Messages.of(numbered, scaled[arcs], arriving[arcs])
    tree = partial(FactorTree, numbered, np.log(graph.values[arcs]), messages, np.ones(graph.size, np.int32))
    return TreeSearch(tree, int(graph.degrees.max()) + 1, count_is_integer=count_is_integer)
