"""Small graphs, counts by brute force, and known answers."""

import itertools
import math

import networkx as nx
from hypothesis import strategies as st


@st.composite
def graphs(draw, least=0, most=7, directed=False):
    size = draw(st.integers(least, most))
    density = draw(st.sampled_from([0.3, 0.5, 0.7, 0.9]))
    return nx.gnp_random_graph(size, density, draw(st.integers(0, 10**6)), directed)


def brute_matchings(graph, perfect, left=None):
    left = set(graph) if left is None else left
    if not left:
        return 1
    vertex = min(left)
    paired = sum(brute_matchings(graph, perfect, left - {vertex, other}) for other in left & set(graph[vertex]))
    return paired + (0 if perfect else brute_matchings(graph, perfect, left - {vertex}))


def brute_permanent(rows):
    return sum(math.prod(row[c] for row, c in zip(rows, order, strict=True)) for order in permutations(len(rows)))


def permutations(size):
    return itertools.permutations(range(size))


def brute_cycles(graph):
    if len(graph) < (2 if graph.is_directed() else 3):
        return 0
    tours = ((0, *rest, 0) for rest in itertools.permutations(range(1, len(graph))))
    return sum(nx.is_path(graph, tour) for tour in tours) // (1 if graph.is_directed() else 2)


def brute_colorings(graph, colors):
    paints = itertools.product(range(colors), repeat=len(graph))
    edges = list(graph.edges)
    return sum(all(paint[a] != paint[b] for a, b in edges) for paint in paints)


def brute_cliques(graph, size):
    groups = itertools.combinations(graph, size)
    return sum(all(graph.has_edge(*pair) for pair in itertools.combinations(group, 2)) for group in groups)


def brute_extensions(graph):
    edges = list(graph.edges)
    return sum(all(place[a] < place[b] for a, b in edges) for place in permutations(len(graph)))


def grid_order(rows, columns):
    return nx.DiGraph(sorted(edge) for edge in nx.grid_2d_graph(rows, columns).edges)


def grid_extensions(rows, columns):
    """The hook length formula."""
    return math.factorial(rows * columns) // math.prod(r + c + 1 for r in range(rows) for c in range(columns))


def paths_in_complete_graph(size):
    return sum(math.perm(size - 2, inner) for inner in range(size - 1))


def derangements(size):
    return sum((-1) ** fixed * math.perm(size, size - fixed) for fixed in range(size + 1))
