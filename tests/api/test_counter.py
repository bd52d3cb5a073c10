"""Assumptions, marginals and `satcount.Counter`."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF

import satcount
from satcount.counting import questions
from satcount.methods.sampling.reduced import assuming
from satcount.report.models import count_as_lines
from support.distributions import distribution
from support.formulas import brute_force, formula_of, formulas, models, random_clauses

SMALL = [[-1, -2], [2, 3, -4], [4, 5], [4, 6]]
NAMED = replace(formula_of(6, SMALL), names={1: "NET", 2: "a, b", 3: "twin", 4: "twin", 5: "bell\a"})


def check(result, formula):
    assert result.guarantee == "exact"
    assert result.count == pytest.approx(brute_force(formula), rel=1e-12)
    assert result.status == ("satisfiable" if len(models(formula)) else "unsatisfiable")
    shown, rows, chances = distribution(formula)
    if "marginals" in result.details and len(rows):
        assert [entry["variable"] for entry in result.marginals] == shown.tolist()
        assert [entry["share"] for entry in result.marginals] == pytest.approx(chances @ rows, abs=1e-9)
        assert not any(entry["error"] for entry in result.marginals)
    elif "marginals" in result.details:
        assert result.marginals is None


@settings(max_examples=60)
@given(formulas(), st.data())
def test_every_route_agrees_with_brute_force(formula, data):
    literal = st.integers(-formula.variables, formula.variables).filter(bool)
    with satcount.Counter(formula, jobs=1) as counter:
        for assumptions in data.draw(st.lists(st.lists(literal, max_size=3), min_size=2, max_size=3)):
            narrowed = assuming(formula, assumptions)
            check(counter.count(assumptions), narrowed)
            check(counter.count(assumptions, marginals=True), narrowed)
        check(counter.count(assumptions, method="backward"), narrowed)
    check(satcount.count(formula, assume=assumptions), narrowed)
    check(satcount.count(formula, assume=assumptions, marginals=True), narrowed)
    check(satcount.count(formula, marginals=True, simplify=False), formula)


def test_a_trace_with_shared_components_answers_every_question():
    formula = formula_of(17, random_clauses(17, 20, seed=8))
    counter = satcount.Counter(formula)
    for assumptions in random_clauses(17, 6, seed=9):
        check(counter.count(assumptions), assuming(formula, assumptions))


def test_preparation_is_kept_until_a_clause_is_added(monkeypatch):
    searches = []
    compiler = questions.Compiler
    monkeypatch.setattr(questions, "Compiler", lambda *arguments: searches.append(1) or compiler(*arguments))
    counter = satcount.Counter(CNF(from_clauses=SMALL[:2]))
    counter.append_formula(SMALL[2:])
    assert [counter.count(assumptions=a).count for a in ([], [1], [-1], [1, 2])] == [22, 6, 16, 0]
    assert len(searches) == 1
    counter.add_clause([7, 8])
    assert (counter.count().count, counter.nof_vars(), counter.nof_clauses(), len(searches)) == (66, 8, 5, 2)


def test_a_deleted_counter_says_so():
    with satcount.Counter(SMALL) as counter:
        pass
    with pytest.raises(satcount.InputError, match="deleted"):
        counter.count()


def test_weights_are_not_lost_by_appending():
    with pytest.raises(satcount.InputError, match="only clauses"):
        satcount.Counter().append_formula(formula_of(1, [[1]], weights={1: (2, 1)}))


@pytest.mark.parametrize("assume", ["1,-3", " 1 -3 ", [1, -3], np.array([1, -3]), ["NET", "-3"], "NET,-3"])
def test_ways_to_write_assumptions(assume):
    assert satcount.count(NAMED, assume=assume).count == 1


def test_a_name_can_be_negated_and_have_a_comma():
    assert satcount.count(NAMED, assume=["!NET", "a, b"]).count == satcount.count(SMALL, assume=[-1, 2]).count == 10


@pytest.mark.parametrize(
    ("assume", "cause"),
    [("7", "1 to 6"), ([0], "1 to 6"), ("USB", "neither a literal nor"), ("twin", "3 and 4"), ([1.5], "not 1.5")],
)
def test_bad_assumptions(assume, cause):
    with pytest.raises(satcount.InputError, match=cause):
        satcount.count(NAMED, assume=assume)


def test_a_method_with_no_marginals_refuses():
    with pytest.raises(satcount.InputError, match="hashing gives no marginals"):
        satcount.count(SMALL, method="hashing", marginals=True)


def test_the_table_has_the_names_as_text():
    lines = count_as_lines(satcount.count(NAMED, marginals=True)).splitlines()
    assert lines[1].split() == ["c", "o", "1", f"{6 / 22:.6g}", "0", "NET"]
    assert lines[5].endswith(r"bell\x07")
