import contextlib

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satcount.errors import InputError
from satcount.formats.graphs import load_graph
from satcount.formats.matrices import load_matrix
from support.graphs import graphs

LENGTH = {"length": ("length", "weight")}
ROADS = {("Köln", "Bad Ems"): 1.5, ("Bad Ems", "Ulm"): 2, ("Ulm", "Köln"): 30}


@pytest.fixture
def read(tmp_path):
    def read(content, warn=pytest.fail, **options):
        path = tmp_path / "graph"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_graph(path, warn, **options)

    return read


def named_edges(graph):
    return [(str(graph.names[tail]), str(graph.names[head])) for tail, head in graph.edges()]


@pytest.mark.parametrize(
    "content",
    [
        "Köln,Bad Ems,1.5\nBad Ems,Ulm,2\nUlm,Köln,30",
        'Köln "Bad Ems" 1,5\n"Bad Ems" Ulm 2\nUlm Köln 30\n',
        "Roads, 2024\n\nFrom;To;Length (km)\nKöln;Bad Ems;1,5\n;;\nBad Ems;Ulm;2\nUlm;Köln;30\n".encode("cp1252"),
        "one\tother\tweight\r\nKöln\tBad Ems\t1,5\r\nBad Ems\tUlm\t2\r\nUlm\tKöln\t30\r\n".encode("utf-16"),
        "\ufeffid,Length,Target Node,Source Node\n1, 1.5, Bad Ems, Köln\n2, 2, Ulm, Bad Ems\n3, 30, Ko\u0308ln, Ulm\n",
        "```\n# roads\nKöln|Bad Ems|1.5\nBad Ems|Ulm|2\nUlm|Köln|30\n```\n",
    ],
)
def test_a_saved_form_gives_the_clean_edge_list(read, content):
    graph = read(content, columns=LENGTH)
    assert dict(zip(named_edges(graph), graph.columns["length"], strict=True)) == ROADS
    assert graph.size == 3


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 4\n",
        "u v\n1 2\n2 3\n3 4\n",
        "A small test graph\nalpha,beta\n1,2\n2,3\n3,4\n",
        "1 -> 2;\n2 -> 3;\n3 -> 4;\n",
        "1 2 {}\n2 3 {}\n3 4 {}\n",
        "1.000e+00 2.000e+00\n2.0 3\n3 4\n",
        "c a path\np edge 4 6\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\ns 2\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n",
        "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
        ",1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,1\n4,0,0,1,0\n",
    ],
)
def test_each_format_gives_the_path(read, content):
    graph = read(content)
    assert (named_edges(graph), graph.size, graph.directed) == ([("1", "2"), ("2", "3"), ("3", "4")], 4, False)


def test_header_words_that_are_vertices_stay_vertices(read):
    assert len(read("source target\ntarget x\nx source\n").tails) == 3
    assert len(read("u v\nw x\ny z\n").tails) == 3


@pytest.mark.parametrize("directed", [False, True])
@settings(max_examples=15)
@given(data=st.data())
def test_files_and_objects_agree_with_networkx(tmp_path_factory, directed, data):
    original = data.draw(graphs(least=1, directed=directed))
    nx.set_edge_attributes(original, {edge: 1.5 + sum(edge) for edge in original.edges}, "weight")
    folder = tmp_path_factory.getbasetemp()
    nx.write_graphml(original, folder / "g.graphml")
    sources = [original, folder / "g.graphml", nx.to_numpy_array(original), nx.to_scipy_sparse_array(original)]
    if original.edges:
        nx.write_edgelist(original, folder / "g.txt")
        nx.write_weighted_edgelist(original, folder / "g.csv", delimiter=",")
        sources += [folder / "g.txt", folder / "g.csv", list(original.edges(data=True))]
    for source in sources:
        graph = load_graph(source, pytest.fail, directed, LENGTH)
        lengths = graph.columns.get("length", ())
        read = {tuple(map(int, edge)): length for edge, length in zip(named_edges(graph), lengths, strict=True)}
        assert (read, graph.directed) == (nx.get_edge_attributes(original, "weight"), directed)


def test_a_matrix_that_is_not_symmetric_is_directed():
    assert load_graph(np.triu(np.ones((3, 3)), 1), pytest.fail).directed


@pytest.mark.parametrize(
    ("content", "doubt", "size"),
    [
        ("a b\nb c\nd\n", "line 3: this row has one name", 4),
        ("Ulm Bonn\nBonn Kiel\nKiel ulm\n", "'Ulm' and 'ulm' are read as two vertices", 4),
        (b"Ulm Bonn\nBonn Kiel\nKiel Ulm\xff\n", "'Ulm' and 'Ulmÿ' are read as two vertices", 4),
        ("ann bob\ncy dee\ndee eve\n", "line 1: 'ann' and 'bob' are in no other row", 5),
        ("p edge 3 7\ne 1 2\n", "7 edges are announced, but there are 1", 3),
    ],
)
def test_doubts_are_voiced(read, content, doubt, size):
    doubts = []
    assert read(content, doubts.append).size == size
    assert doubt in doubts[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("person,friend\nZoe,Jo\nJo,Ann\nAnn,Bob\nBob,Zoe\n", "line 1: .* may be an edge or a heading"),
        ("from,to\n", "no edges below the header"),
        ("a,b,1\nb,,2\nc,a,3\n", "line 2: an edge needs two vertices"),
        ("a b\nb c\nBad Ems c\nc a\n", "line 3: this row has 3 cells"),
        ("1 2\n2 NaN\n3 1\n", "line 2: a vertex is missing"),
        ("a b 1\nb c x\nc a 2\n", "line 2: 'x' is not a number"),
        ("p edge 2 1\ne 1 3\n", "line 2: '3' is not one of the vertices 1 to 2"),
        ("p edge 999999999 1\n", "limit"),
        ("p cnf 2 1\n1 2 0\n", "a formula, not a graph"),
        ("p wcnf 2 1\n3 1 2 0\n", "a formula, not a graph"),
        ("5 1 0\nh -1 -2 0\n2 2 0\n", "line 2: this is a formula"),
        ("NAME: a\nTYPE: TSP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n", "a TSPLIB file"),
        ("wren,0,1,1,0,1,0\nrook,1,0,1,0,1,1\nowl,1,1,1,0,0,0\n", "not square"),
        ("<?xml version='1.0'?>\n<graphml>\n<graph>\n</graphml>", "line 4: bad GraphML"),
        ("digraph g {\n a -> b\n}", "the known formats"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "not square"),
    ],
)
def test_bad_files_are_refused_by_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, columns=LENGTH)


@given(st.lists(st.sampled_from([*'012ab,,;  \t\n\n\n."#-', "from", "to", "1.5", "p edge 2 1\n", "e "]), max_size=30))
def test_any_text_is_read_or_refused(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_text("".join(pieces))
    with contextlib.suppress(InputError):
        assert (load_matrix(path, print).values != 0).all()
    with contextlib.suppress(InputError):
        graph = load_graph(path, print, columns=LENGTH)
        assert max([*graph.tails, *graph.heads], default=-1) < graph.size


@pytest.mark.parametrize(
    "source",
    [
        nx.Graph([("a", "b", {"weight": 5}), ("b", "c", {"weight": 7})]).edges,
        nx.MultiGraph([("a", "b", {"weight": 5}), ("b", "c", {"weight": 7})]).edges,
        {"a": {"b": {"weight": 5}}, "b": {"c": {"weight": 7}}},
        {"a": {"b": 5}, "b": {"c": 7}},
    ],
)
def test_mappings_keep_their_edges_and_lengths(source):
    graph = load_graph(source, pytest.fail, columns=LENGTH)
    assert (named_edges(graph), graph.size) == ([("a", "b"), ("b", "c")], 3)
    assert graph.columns["length"].tolist() == [5, 7]


@pytest.mark.parametrize("source", [{1: 2}, {"Ulm": "Bonn"}])
def test_neighbours_must_be_a_collection(source):
    with pytest.raises(InputError, match="must be a list or a dict"):
        load_graph(source, pytest.fail)
