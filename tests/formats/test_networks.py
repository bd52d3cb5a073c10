import networkx as nx
import pytest

import satcount
from satcount import InputError, InputWarning

SERIES = 1 - 0.9 * 0.8
FILES = {
    "header": "from,to,capacity,failure\n1,2,5,0.1\n2,3,4,0.2\n",
    "spreadsheet": "\ufeffFailure probability;Source;Target;Capacity (Gbit/s)\r\n10%;1;2;5\r\n0,2;2;3;4\r\n",
    "bare": "1 2 5 0.1\n2 3 4 0.2\n",
    "availability": "u\tv\tcap\tavailability\n1\t2\t5\t0.9\n2\t3\t4\t0.8\n",
    "unreliability": "u,v,cap,unreliability\n1,2,5,0.1\n2,3,4,0.2\n",
    "percent": "from,to,capacity (%),failure (%)\n1,2,5,10\n2,3,4,20%\n",
    "percent up": "from,to,cap,availability_pct\n1,2,5,90\n2,3,4,80\n",
    "dimacs": "p max 3 2\nn 1 s\nn 3 t\na 1 2 5 0.1\na 2 3 4 0.2\n",
}


def answer(tmp_path, content, **options):
    path = tmp_path / "network"
    path.write_bytes(content.encode())
    return satcount.reliability(path, jobs=1, **options).count


@pytest.mark.parametrize("name", FILES)
def test_each_form_gives_the_same_answer(tmp_path, name):
    assert answer(tmp_path, FILES[name], source=1, target=3, demand=4) == pytest.approx(SERIES)
    assert answer(tmp_path, FILES[name], source=1, target=3, demand=5) == 1


def test_graphml_and_networkx(tmp_path):
    graph = nx.MultiDiGraph([("a", "b", {"capacity": 2, "failure": 0.1}), ("a", "b", {"capacity": 1, "failure": 0.2})])
    nx.write_graphml(graph, tmp_path / "g.graphml")
    for source in (graph, tmp_path / "g.graphml"):
        assert satcount.reliability(source, source="a", target="b", demand=3).count == pytest.approx(SERIES)
        assert satcount.reliability(source, source="b", target="a").count == 1


def test_relnet_gives_terminals_and_probabilities_of_working(tmp_path):
    content = "c a path\np g\nT 1 3\ne 1 2 0.9\ne 2 3 0.8\ne 3 4 0.5\n"
    assert answer(tmp_path, content) == pytest.approx(SERIES)
    assert answer(tmp_path, content, terminals="all") == pytest.approx(1 - 0.9 * 0.8 * 0.5)


def test_many_nines_are_not_rounded(tmp_path):
    content = "from,to,reliability\na,b,0.999999999999\n"
    assert answer(tmp_path, content, terminals="all") == pytest.approx(1e-12, rel=1e-11, abs=0)


def test_the_option_fills_gaps_or_replaces_a_full_column(tmp_path):
    assert answer(tmp_path, "from,to,failure\n1,2,0.1\n2,3,\n", terminals="1,3", failure=0.2) == pytest.approx(SERIES)
    with pytest.warns(InputWarning, match="--failure replaces"):
        assert answer(tmp_path, FILES["header"], terminals="1,3", failure=0.5) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from,to,capacity,failure\n1,2,5,0.1\n2,3,4,1.2\n", r"line 3: the edge from 2 to 3 has a failure probability"),
        ("from,to,capacity,failure\n1,2,-5,0.1\n2,3,4,0.2\n", r"line 2: the edge from 1 to 2 has a negative capacity"),
        ("from,to,capacity,failure\n1,2,,0.1\n2,3,4,0.2\n", r"line 2: the edge from 1 to 2 has no capacity"),
        ("from,to,capacity,failure\n1,2,5,0.1\n2,3,4,\n", r"line 3: the edge from 2 to 3 has no failure"),
        ("from,to,reliability\n1,2,99\n2,3,0.5\n", r"line 2: .* probability of working outside"),
        ("p g\nT 1 3\ne 1 2 1.5\n", r"line 3: the probability 1.5 is outside"),
        ("p g\nT 1 3\ne 1 2 0.5\n", r"line 2: the terminal '3' is on no edge"),
        ("p g\nT 1 3\ne 1 3\n", r"line 3: 'e 1 3' is neither"),
    ],
)
def test_bad_files_are_refused_by_line(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        answer(tmp_path, content, terminals="1,3", demand=1)


def test_unit_capacities_are_not_assumed_silently(tmp_path):
    with pytest.warns(InputWarning, match="each edge has the capacity 1"):
        assert answer(tmp_path, "from,to,gbps\n1,2,5\n1,2,5\n", terminals="1,2", demand=2, failure=0.5) == 0.75


def test_a_missing_terminal_is_named(tmp_path):
    with pytest.raises(InputError, match="no target terminal"):
        answer(tmp_path, "p max 2 1\nn 1 s\na 1 2 5\n", failure=0.1, demand=1)


@pytest.mark.parametrize(
    ("content", "doubt", "expected"),
    [
        ("from,to,downtime_hours\n1,2,0.1\n2,3,0.2\n", "'downtime_hours' is read as each edge's failure", SERIES),
        ("from,to,failure\n1,2,0.5\n2,1,0.5\n", "listed in both directions", 0.25),
        ("from,to,failure\nBern,Chur,0.1\nChur,Bern.,0.2\n", "'Bern' and 'Bern.' are read as two vertices", SERIES),
    ],
)
def test_doubts_are_voiced(tmp_path, content, doubt, expected):
    with pytest.warns(InputWarning, match=doubt):
        assert answer(tmp_path, content, terminals="all") == pytest.approx(expected)
