"""Files that can be read in two ways are read as their writer meant, or refused with the flag that settles it."""

import pytest

import satcount
from satcount.errors import InputError, InputWarning
from satcount.formats.graphs import load_graph

BAYES = "BAYES\n3\n2 2 2\n3\n1 0{0}\n1 1{0}\n3 0 1 2{0}\n\n2\n0.5 0.5\n2\n0.25 0.75\n8\n{1}"
ROWS = "1.0 0.0 0.8 0.2 0.4 0.6 0.0 1.0"
CIRCULANT = "BAYES\n2\n3 3\n2\n1 0\n2 0 1\n\n3\n0.5 0.25 0.25\n9\n0.5 0.3 0.2 0.2 0.5 0.3 0.3 0.2 0.5"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "input"

    return save


def edges_of(path, **options):
    warnings = []
    graph = load_graph(path, warnings.append, **options)
    return sorted(f"{graph.names[a]}-{graph.names[b]}" for a, b in graph.edges()), " ".join(warnings)


@pytest.mark.parametrize(
    ("content", "writer", "chance"),
    [
        (BAYES.format("   # a", ROWS), "pyagrum", (0.75 * 0.6 + 0.25 * 0.2 + 0.75) / 2),
        (BAYES.format("", "1.0 0.4 0.8 0.0 0.0 0.6 0.2 1.0"), "pgmpy", (0.75 * 0.2 + 0.25 * 0.6 + 0.75) / 2),
    ],
)
def test_a_network_is_read_in_its_writers_order(saved, content, writer, chance):
    with pytest.warns(InputWarning, match=f"order that {writer} writes"):
        assert satcount.infer(saved(content), evidence={2: 1}).count == pytest.approx(chance)


@pytest.mark.parametrize(
    ("content", "writer", "chances"),
    [(BAYES.format(" # a", ROWS), "pyagrum", (0.075, 0.225)), (CIRCULANT, "pgmpy", (0.15, 0.1))],
)
def test_a_network_that_does_not_show_its_order_needs_the_flag(saved, content, writer, chances):
    with pytest.raises(InputError, match=f"--read-as uai or --read-as {writer}"):
        satcount.infer(saved(content))
    evidence = {0: 0, 1: 1} | ({2: 1} if writer == "pyagrum" else {})
    found = [satcount.infer(saved(content), evidence=evidence, read_as=order).count for order in ("uai", writer)]
    assert found == pytest.approx(chances)


@pytest.mark.parametrize(
    ("content", "edges", "warning"),
    [
        ("# x\ny 2\nz 5\n# y\nz 1\n", ["x-y", "x-z", "y-z"], "read as LGL"),
        ("# 1\n2\n3\n# 4\n", ["1-2", "1-3"], "read as LGL"),
        ("# edges\n1 2\n2 3\n", ["1-2", "2-3"], ""),
        ("1 2 3\n2 3\n3\n", ["1-2", "1-3", "2-3"], "read as an adjacency list"),
        ("a: b, c\nb: a\nc: a\n", ["a-b", "a-c"], "read as an adjacency list"),
        ("1 2 1\n2 3 1\n3 1 1\n", ["1-2", "2-3", "3-1"], ""),
        ("0,1\nx,y\ny,z\n", ["x-y", "y-z"], ""),
        ("0,1\n0,1\n1,2\n2,0\n", ["0-1", "0-1", "1-2", "2-0"], "pandas' header"),
        ('"V2","V1",""\n5,4,"1"\n6,5,"2"\n6,4,"3"\n', ["4-5", "4-6", "5-6"], "counts the rows"),
        (b"a b\nb\xff c\n", ["a-b", "b\xff-c"], "two vertices"),
        ("a b\nb c\x01\n", ["a-b", "b-c\x01"], "stray character"),
        ("Graph [ Node [ id 1 ] Node [ id 2 ] Edge [ source 1 target 2 load -Inf ] ]", ["1-2"], ""),
    ],
)
def test_a_graph_is_read_as_it_was_meant(saved, content, edges, warning):
    found, said = edges_of(saved(content))
    assert (found, warning in said, bool(said)) == (edges, True, bool(warning))


@pytest.mark.parametrize(
    ("content", "kind", "grouped"),
    [
        ("# 1\n2 3\n3 2\n", "lgl", ["1-2", "1-3"]),
        ("1 2 3\n2 1 3\n3 1 2\n", "adjacency", ["1-2", "1-3", "2-3"]),
        ("1 2 7\n2 3\n", "adjacency", ["1-2", "1-7", "2-3"]),
    ],
)
def test_a_graph_that_does_not_show_its_form_needs_the_flag(saved, content, kind, grouped):
    with pytest.raises(InputError, match=f"--read-as {kind} or --read-as edges"):
        edges_of(saved(content))
    assert edges_of(saved(content), read_as=kind) == (grouped, "")
    assert len(edges_of(saved(content), read_as="edges")[0]) == content.count("\n") - content.count("#")


def test_a_first_row_of_0_and_1_needs_the_flag(saved):
    table = saved("0,1\n1,0\n0,1\n1,0\n")
    with pytest.raises(InputError, match="--first-row"):
        satcount.tables(table)
    assert [satcount.tables(table, first_row=row).count for row in ("header", "data")] == [3, 6]


@pytest.mark.parametrize("line", ["* show 1 2 0", "* IND x1 x2", "* vp 1 2 0"])
def test_an_opb_projection_has_several_spellings(saved, line):
    assert satcount.integer(saved(f"* #variable= 4\n{line}\n+1 x1 +1 x2 +1 x3 >= 2 ;\n")).count == 3


def test_an_opb_comment_that_looks_like_a_projection_draws_a_warning(saved):
    with pytest.warns(InputWarning, match="read as a comment"):
        assert satcount.integer(saved("* projection: x1 x2\n+1 x1 +1 x2 +1 x3 >= 2 ;\n")).count == 4
