"""Real libraries write random problems in each format that they offer. We read what they meant, or refuse."""

import itertools
import random
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import satcount
from satcount.formats.graphs import load_graph

pytestmark = pytest.mark.filterwarnings("ignore")

NAMES = {"numbers": str, "words": lambda vertex: f"{'abcdefghijkl'[vertex]}town", "scheme": "v{}".format}
WEIGHTS = {"none": None, "whole": lambda rng: rng.randint(1, 4), "real": lambda rng: rng.randint(1, 99) / 8 + 0.01}


def random_graphs():
    """No vertex is isolated, since an edge list cannot hold one."""
    for seed, (name, weight) in enumerate(list(itertools.product(NAMES.values(), WEIGHTS.values())) * 8):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.randint(3, 9), rng.uniform(0.25, 0.9), seed)
        graph.remove_nodes_from(list(nx.isolates(graph)))
        graph = nx.relabel_nodes(nx.convert_node_labels_to_integers(graph), name)
        for edge in graph.edges if weight else ():
            graph.edges[edge]["weight"] = weight(rng)
        if graph.number_of_edges():
            yield graph


def outcomes(write, path):
    seen = Counter()
    for graph in random_graphs():
        write(graph, str(path))
        try:
            read = load_graph(path, lambda message: None)
        except satcount.InputError:
            seen["refused"] += 1
            continue
        found = nx.MultiGraph(read.edges())
        assert read.size == len(graph) and nx.is_isomorphic(found, nx.MultiGraph(graph)), path.read_bytes()
        seen["read"] += 1
    return seen["read"] / seen.total()


@pytest.mark.parametrize("kind", ["adjlist", "multiline_adjlist", "edgelist", "weighted_edgelist", "gml", "graphml"])
def test_what_networkx_writes_is_read(kind, tmp_path):
    assert outcomes(getattr(nx, f"write_{kind}"), tmp_path / "graph") > 0.95


@pytest.mark.parametrize("kind", ["gexf", "pajek", "graph6", "sparse6", "bare graph6", "network_text", "latex"])
def test_what_else_networkx_writes_is_refused(kind, tmp_path):
    def write(graph, path):
        options = {"header": False} if kind == "bare graph6" else {}
        getattr(nx, f"write_{kind.split()[-1]}")(graph, path, **options)

    assert outcomes(write, tmp_path / "graph") == 0


@pytest.mark.parametrize(
    ("kind", "least", "most"),
    [
        *((kind, 0.95, 1) for kind in ("ncol", "edgelist", "gml", "graphml", "graphmlz")),
        ("lgl", 0.75, 1),
        *((kind, 0, 0) for kind in ("dot", "pajek", "leda", "pickle", "svg")),
    ],
)
def test_what_igraph_writes_is_read_or_refused(kind, least, most, tmp_path):
    igraph = pytest.importorskip("igraph")

    def write(graph, path):
        converted = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            converted.write(path, format=kind)

    assert least <= outcomes(write, tmp_path / "graph") <= most


def random_network(seed):
    """For each variable its size, its parents, and a table whose last axis is its own. And the joint law."""
    rng = np.random.default_rng(seed)
    sizes, families = rng.integers(2, 4, 5).tolist(), []
    for child, size in enumerate(sizes):
        parents = rng.permutation(child)[: rng.integers(min(child, 3) + 1)].tolist()
        families.append((parents, rng.dirichlet(np.ones(size), [sizes[parent] for parent in parents]).round(3)))
        families[-1][1][..., -1] += 1 - families[-1][1].sum(axis=-1)
    operands = [each for child, (parents, table) in enumerate(families) for each in (table, [*parents, child])]
    return sizes, families, np.einsum(*operands, range(len(sizes)))


def assert_same_law(path, joint):
    """Whatever the writer did to the order of the variables."""
    found = [entry["shares"] for entry in satcount.infer(path, marginals=True, jobs=1).marginals]
    others = [tuple(set(range(joint.ndim)) - {axis}) for axis in range(joint.ndim)]
    expected = [(joint.sum(axis=axes) / joint.sum()).tolist() for axes in others]
    assert list(itertools.chain(*sorted(found))) == pytest.approx(list(itertools.chain(*sorted(expected))), abs=1e-5)


@pytest.mark.parametrize("kind", ["BAYES", "MARKOV"])
def test_what_pyagrum_writes_is_read_as_it_meant(kind, tmp_path):
    gum, path = pytest.importorskip("pyagrum"), str(tmp_path / "network.uai")
    for seed in range(8):
        sizes, families, joint = random_network(seed)
        network = gum.BayesNet()
        for variable, size in enumerate(sizes):
            network.add(f"v{variable}", size)
        for child, (parents, table) in enumerate(families):
            for parent in parents:
                network.addArc(parent, child)
            for values in np.ndindex(table.shape[:-1]):
                network.cpt(child)[{f"v{v}": value for v, value in zip(parents, values, strict=True)}] = table[values]
        if kind == "BAYES":
            gum.saveBN(network, path)
        else:
            markov = pytest.importorskip("pyagrum.markov_random_field")
            markov.MarkovRandomField.fromBN(network).saveUAI(path)
        assert_same_law(path, joint)


@pytest.mark.parametrize("kind", ["BAYES", "MARKOV"])
def test_what_pgmpy_writes_is_read_as_it_meant(kind, tmp_path):
    pytest.importorskip("pgmpy")
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork
    from pgmpy.readwrite import UAIWriter

    for seed in range(8):
        sizes, families, joint = random_network(seed)
        network = DiscreteBayesianNetwork()
        network.add_nodes_from(f"v{variable}" for variable in range(len(sizes)))
        for child, (parents, table) in enumerate(families):
            names, columns = [f"v{parent}" for parent in parents], table.reshape(-1, sizes[child]).T
            network.add_edges_from((name, f"v{child}") for name in names)
            network.add_cpds(TabularCPD(f"v{child}", sizes[child], columns, names, list(table.shape[:-1])))
        (tmp_path / "network.uai").write_text(str(UAIWriter(network if kind == "BAYES" else network.to_markov_model())))
        assert_same_law(tmp_path / "network.uai", joint)
