"""Routes, written formulas and refusals, as the command line and the functions give them."""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import satcount

ROOT = Path(__file__).parents[2]
PETERSEN = nx.petersen_graph()
PROBLEMS = [
    (satcount.permanent, [scipy.sparse.csr_array([[1.5, 2], [3, 4]])], 12),
    (satcount.permanent, [np.array([[1, 2], [3, 4]])], 10),
    (satcount.matchings, [PETERSEN], 332),
    (satcount.paths, [nx.grid_2d_graph(3, 3), (0, 0), (2, 2)], 12),
    (satcount.hamiltonian, [nx.complete_graph(5)], 12),
    (satcount.hamiltonian, [PETERSEN], 0),
    (satcount.colorings, [PETERSEN, 3], 120),
    (satcount.independent_sets, [PETERSEN], 76),
    (satcount.cliques, [nx.complete_graph(6), 3], 20),
    (satcount.walks, [4], 100),
    (satcount.linear_extensions, [{"a": ["b", "c"], "d": []}], 8),
]


@pytest.mark.parametrize(("function", "operands", "count"), PROBLEMS)
def test_both_routes_and_the_written_formula_agree(tmp_path, function, operands, count):
    direct = function(*operands, emit_cnf=tmp_path / "out.cnf")
    encoded = function(*operands, via="cnf", jobs=1)
    assert (direct.via, encoded.via) == ("direct", "cnf")
    assert direct.count == encoded.count == satcount.count(tmp_path / "out.cnf", jobs=1).count == count


def test_a_method_with_no_direct_route_runs_on_the_formula():
    result = satcount.independent_sets(nx.cycle_graph(20), method="splitting", jobs=1)
    assert (result.method, result.via) == ("splitting", "cnf")
    assert result.count == pytest.approx(15_127, rel=0.07)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: satcount.permanent(np.ones((2, 3))), "not square: it has 2 rows and 3 columns"),
        (lambda: satcount.permanent([[1, -1], [1, 1]]), "row 1, column 2 is -1"),
        (lambda: satcount.paths(PETERSEN, 0, "Rome"), "the target 'Rome' is not in the graph"),
        (lambda: satcount.linear_extensions(["xa", "ab"]), "an edge must be a pair"),
        (lambda: satcount.linear_extensions([(0, 1), (1, 2), (2, 3), (3, 1)]), "cycle: 1 before 2 before 3 before 1"),
        (lambda: satcount.walks(1000, via="cnf"), "the formula would have about 8,000,000,000 literals"),
        (lambda: satcount.walks(4, via="direct", method="hashing"), "--via direct works with auto, se, exact"),
        (lambda: satcount.walks(40, guide="bethe"), "--guide applies to formulas"),
        (lambda: satcount.walks(4, via="cnf", importance="flood"), "--importance does not work with --via cnf"),
        (lambda: satcount.walks(4, emit_cnf="-"), "the path of a file"),
        (lambda: satcount.walks(4, emit_cnf=ROOT / "no" / "folder.cnf"), "a folder that exists"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(satcount.InputError, match=cause):
        call()


def test_loops_and_repeats_are_voiced():
    with pytest.warns(satcount.InputWarning, match="has a loop"):
        assert satcount.colorings([(1, 2), (2, 2)], 3).count == 0
    with pytest.warns(satcount.InputWarning, match="has a loop"):
        assert satcount.independent_sets([(1, 2), (2, 2)]).count == 2
    with pytest.warns(satcount.InputWarning, match="repeat"):
        assert satcount.matchings([(1, 2), (1, 2)]).count == 2


def test_the_command_line_gives_lengths():
    command = [
        sys.executable,
        "-m",
        "satcount",
        "paths",
        "examples/roads.csv",
        "--source",
        "Alder",
        "--target",
        "Elm Park",
    ]
    options = ["--lengths", "--no-edge-lengths", "--format", "json"]
    answer = json.loads(subprocess.run(command + options, cwd=ROOT, capture_output=True, check=True).stdout)
    assert (answer["lengths"][0]["length"], round(10 ** answer["lengths"][0]["log10"])) == (2, 2)
    assert sum(row["probability"] for row in answer["lengths"]) == pytest.approx(1)


@pytest.mark.parametrize("function", [satcount.matchings, satcount.reliability])
def test_the_formula_never_replaces_the_input(tmp_path, function):
    path = tmp_path / "edges"
    path.write_text("1 2\n2 3\n")
    with pytest.raises(satcount.InputError, match="would overwrite the input"):
        function(path, emit_cnf=str(path))
    assert path.read_text() == "1 2\n2 3\n"
