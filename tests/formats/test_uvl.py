"""Feature models in UVL."""

import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satcount
from satcount.formats import propositions


@pytest.fixture
def count(tmp_path):
    def counted(text, **options):
        (path := tmp_path / "model.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return satcount.count(path, **options)

    return counted


def group_of(kind, size, constraints=""):
    children = "".join(f"\t\t\t\t\tF{number}\n" for number in range(size))
    return f"features\n\tRoot\n\t\toptional\n\t\t\tParent\n\t\t\t\t{kind}\n{children}{constraints}"


@pytest.mark.parametrize(
    ("kind", "size", "least", "most"),
    [
        ("or", 4, 1, 4),
        ("alternative", 4, 1, 1),
        ("optional", 4, 0, 4),
        ("mandatory", 4, 4, 4),
        ("[2..3]", 5, 2, 3),
        ("[2]", 5, 2, 2),
        ("[3..*]", 5, 3, 5),
        ("[6..9]", 5, 6, 5),
        ("[0..0]", 3, 0, 0),
        ("[7..23]", 30, 7, 23),
        ("alternative", 500, 1, 1),
    ],
)
def test_groups(count, kind, size, least, most):
    assert count(group_of(kind, size), require="exact").count == 1 + sum(
        math.comb(size, k) for k in range(least, most + 1)
    )


NAMES = st.sampled_from([(f"F{n}", lambda row, n=n: bool(row >> n & 1)) for n in range(5)])
CONNECTIVES = {
    "&": lambda a, b: a and b,
    "|": lambda a, b: a or b,
    "=>": lambda a, b: b or not a,
    "<=>": lambda a, b: a == b,
}


def joined(parts):
    return st.one_of(
        st.builds(lambda a: (f"!{a[0]}", lambda row: not a[1](row)), parts),
        st.builds(
            lambda a, sign, b: (f"({a[0]} {sign} {b[0]})", lambda row: CONNECTIVES[sign](a[1](row), b[1](row))),
            parts,
            st.sampled_from(list(CONNECTIVES)),
            parts,
        ),
    )


@settings(max_examples=40)
@given(st.recursive(NAMES, joined, max_leaves=14), st.sampled_from([1, 64]))
def test_constraints_against_their_truth_tables(count, monkeypatch, constraint, most_distributed):
    monkeypatch.setattr(propositions, "_MOST_DISTRIBUTED", most_distributed)
    text, holds = constraint
    result = count(group_of("optional", 5, f"constraints\n\t{text}\n"), assume="Parent")
    assert result.count == sum(map(holds, range(32)))


def test_names_attributes_and_the_ways_that_files_are_saved(count):
    text = (
        "// a shop\nnamespace Shop\n\ninclude\n  Boolean.*\n\nfeatures\n"
        '  "My Phone" {abstract, price 3, constraint A => B}  \n    optional\n\n'
        "      Boolean A {constraints [!A | C]}\n"
        "      // none here\n      B\n      C // nor here\n"
    )
    for saved in (text, text.rstrip(), text.replace("\n", "\r\n"), text.encode("utf-16"), text.encode("utf-8-sig")):
        result = count(saved, marginals=True)
        assert result.count == 5
        assert [(entry["name"], entry["fixed"]) for entry in result.marginals[:2]] == [("My Phone", True), ("A", None)]


def test_a_long_chain_is_no_deep_nesting(count):
    chain = " | ".join(f"F{number % 3}" for number in range(1100))
    assert count(group_of("optional", 3, f"constraints\n\t{chain}\n")).count == 7


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("features\n\tRoot\n\t\toptional\n\t\t\tSeat cardinality [1..4]\n", 4, "'Seat' has a cardinality"),
        ("features\n\tRoot\n\t\toptional\n\t\t\tInteger Size\n", 4, "type Integer"),
        ("features\n\tRoot {price 2}\nconstraints\n\tRoot\n\tsum(price) < 4\n", 5, "arithmetic"),
        ("imports\n\tengine as e\nfeatures\n\tRoot\n", 1, "imports"),
        ("features\n\tRoot\nconstraints\n\tRoot => Other\n", 4, "no feature named 'Other'"),
        ("features\n\tRoot\n\t\tor\n\t\t\tA\n\t\t\tA\n", 5, "two features named 'A'"),
        ("features\n\tRoot\nconstraints\n\tRoot ? Root\n", 4, "not UVL"),
        ("features\n\tRoot\nconstraints\n\tRoot &\n", 4, "not UVL"),
    ],
    ids=range(8),
)
def test_what_cannot_be_counted_is_refused_by_name(count, text, line, cause):
    with pytest.raises(satcount.InputError, match=cause) as raised:
        count(text)
    assert raised.value.line == line


def test_without_the_parser_it_says_what_to_install(count, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvl.UVLCustomLexer", None)
    with pytest.raises(satcount.InputError, match=r"satcount\[uvl\]"):
        count("features\n\tRoot\n")
