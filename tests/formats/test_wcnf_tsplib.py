import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satcount.errors import InputError
from satcount.formats.text import Text
from satcount.formats.tsplib import parse_tsplib
from satcount.formats.wcnf import parse_wcnf

CLAUSE = st.lists(st.integers(-6, 6).filter(bool), max_size=4, unique_by=abs)


def wcnf(text, warn=pytest.fail):
    return parse_wcnf(Text("f", text.encode()), warn)


def tsplib(metric, rest, size=3):
    return parse_tsplib(
        Text("f", f"NAME : t\nTYPE: TSP\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE:{metric}\n{rest}".encode())
    )


@settings(max_examples=40)
@given(st.lists(st.tuples(st.none() | st.integers(1, 2**63), CLAUSE), max_size=6), st.sampled_from([" ", "\t", "\n"]))
def test_both_forms_of_wcnf_give_the_same_clauses(rows, gap):
    for header, hard in ((f"p wcnf 6 {len(rows)} {2**64}\n", 2**64), ("c no header\n", "h")):
        lines = [gap.join(map(str, [weight or hard, *clause, 0])) for weight, clause in rows]
        read = wcnf(header + "\n".join(lines))
        assert list(zip(read.weights, read.clauses, strict=True)) == rows


def test_a_wrong_number_of_clauses_is_a_warning():
    warnings = []
    assert list(wcnf("p wcnf 2 3\n1 1 1 2 0\n1 1 -1 0\n", warnings.append).clauses) == [[1, 2]]
    assert warnings == ["f: the header announces 3 clauses but the file has 2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("h 1 0\n-3 1 0\n", "line 2: '-3' is not a weight"),
        ("p wcnf 2 1 9\n1 3 0\n", "line 2: variable 3 is above the 2"),
        ("h 99999999999 0\n", "above the limit"),
        ("h 1 x 0\n", "'x' is not a literal"),
        ("h 1 0\n4 1 2", "line 2: the file is cut short"),
        ("p wcnf 2 1\nw 1 0.5 0\n", "weighs literals"),
        ("h 1 0\np wcnf 1 1\n", "before the clauses"),
    ],
)
def test_bad_wcnf(text, cause):
    with pytest.raises(InputError, match=cause):
        wcnf(text)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_layout_of_a_matrix(layout, numbers):
    distances = tsplib("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF\n", 4)
    assert distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("metric", "expected"),
    [("EUC_2D", [5, 1]), ("CEIL_2D", [5, 2]), ("MAN_2D", [7, 2]), ("MAX_2D", [4, 1]), ("ATT", [2, 1])],
)
def test_metrics(metric, expected):
    assert tsplib(metric, "NODE_COORD_SECTION\n2 3 4\n1 0 0\n3 1.0e0 1\n")[0, 1:].tolist() == expected


def test_geographical_distances_read_minutes():
    distances = tsplib("GEO", "NODE_COORD_SECTION\n1 0 0\n2 0.00 1.30\n3 -90 0\n")
    assert distances[0, 1:].tolist() == np.ceil(6378.388 * np.radians([1.5, 90])).tolist()


@pytest.mark.parametrize(
    ("metric", "rest", "cause"),
    [
        ("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n2 1 1\n", "line 5: DIMENSION is 3, but there are 2"),
        ("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n1 1 1\n", "line 7: the city 1 is repeated"),
        ("EUC_2D", "NODE_COORD_SECTION\n1 0 nan\n", "line 6: 'nan' is not a usable number"),
        ("EUC_2D", "FIXED_EDGES_SECTION\n1 2\n-1\n", "FIXED_EDGES_SECTION is not supported"),
        ("XRAY1", "", "line 4: XRAY1 is not supported"),
        ("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n", "takes 3 numbers, but there are 2"),
    ],
)
def test_bad_tsplib(metric, rest, cause):
    with pytest.raises(InputError, match=cause):
        tsplib(metric, rest)
