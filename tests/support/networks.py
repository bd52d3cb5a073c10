"""Small networks, and their failure probability from networkx on every state."""

import itertools
import math

import networkx as nx
import numpy as np


def random_edges(seed, vertices, edges, failure=None):
    """Rows of (tail, head, capacity, failure). A path through all vertices, then any edges, loops included."""
    rng = np.random.default_rng(seed)
    ends = [*itertools.pairwise(range(vertices)), *rng.integers(vertices, size=(edges - vertices + 1, 2)).tolist()]
    return [(u, v, int(rng.integers(1, 6)), failure or round(rng.uniform(0.02, 0.4), 2)) for u, v in ends]


def graph_of(rows, vertices, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(range(vertices))
    for u, v, capacity, *_ in rows:
        graph.add_edge(u, v, capacity=capacity + graph.get_edge_data(u, v, {"capacity": 0})["capacity"])
    return graph


def flow_of(rows, vertices, directed):
    return nx.maximum_flow_value(graph_of(rows, vertices, directed), 0, vertices - 1)


def failing_states(rows, vertices, directed, terminals, demand=None):
    """Every state in which some cut between the first terminal and another is too small; 1 marks a failed edge."""
    states = (np.arange(2 ** len(rows))[:, None] >> np.arange(len(rows))) & 1
    fails = np.zeros(len(states), bool)
    for inside in itertools.product((False, True), repeat=vertices):
        if inside[terminals[0]] and not all(inside[terminal] for terminal in terminals):
            crossing = [
                (capacity if demand else 1) * (inside[u] != inside[v] and (inside[u] or not directed))
                for u, v, capacity, _ in rows
            ]
            fails |= (1 - states) @ crossing < (demand or 1)
    return states[fails]


def failure_probability(rows, *question):
    failures = np.array([row[3] for row in rows])
    return math.fsum(np.where(failing_states(rows, *question), failures, 1 - failures).prod(axis=1))
