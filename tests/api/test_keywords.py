"""The keywords of the public functions: what they do, and what editors and type checkers see of them."""

import inspect
import math
import runpy
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from pysat.formula import Atom

import satcount
from support.formulas import brute_force, formulas, random_clauses

ROOT = Path(__file__).parents[2]
CLAUSES = [[-1, -2], [2, 3, -4], [4, 5], [4, 6]]
WEIGHTS = {1: 0.4, 2: 0.5, 3: 0.4, 4: 0.3, 5: 0.5, 6: 0.7}
HARD = random_clauses(150, 450, seed=1)


@given(formulas(xors=False))
def test_keywords_say_what_a_files_lines_would(formula):
    weights = {
        sign * v: w for v, pair in (formula.weights or {}).items() for sign, w in zip((1, -1), pair, strict=True)
    }
    terms = {"variables": formula.variables, "projection": formula.shown, "weights": weights or None}
    with satcount.Counter(list(formula.clauses), **terms) as counter:
        results = satcount.count(list(formula.clauses), **terms), counter.count()
    assert [result.count for result in results] == pytest.approx([brute_force(formula)] * 2)


@pytest.mark.parametrize("kind", [float, np.float32, str, Decimal, Fraction])
def test_a_lone_weight_of_any_type_gives_its_negation_the_rest(kind):
    weights = {literal: kind(str(weight)) for literal, weight in WEIGHTS.items()}
    assert satcount.count(CLAUSES, weights=weights).count == pytest.approx(0.346, rel=1e-14)
    assert satcount.count(CLAUSES, weights=weights, rational=True).count == Fraction(173, 500)


def test_complex_weights_and_a_large_lone_one():
    assert satcount.count([[1, 2]], weights={1: 2j, -1: 1}).count == 1 + 4j
    with pytest.warns(satcount.InputWarning, match="literal -1 has no weight, and is taken to weigh 1"):
        assert satcount.count([[1, 2]], weights={1: 10}).count == 21


def test_a_counter_takes_them_for_one_call_and_for_clauses_that_come_later():
    with satcount.Counter(projection=[1, 2]) as counter:
        counter.append_formula(CLAUSES)
        assert [counter.count().count, counter.count(projection=[4]).count, counter.count([1]).count] == [3, 2, 1]


def test_atoms_can_be_projected_and_weighed():
    a, b, c = map(Atom, "abc")
    assert satcount.count((a & b) | c, projection=[a, "b"]).count == 4
    assert satcount.count((a & b) | c, weights={~c: 0.75}).count == 1.75
    assert satcount.sample((a & b) | c, 3, projection=[c]).atoms == (c,)


def test_a_files_own_projection_is_replaced_with_a_warning():
    with pytest.warns(satcount.InputWarning, match="takes the place"):
        assert satcount.count(ROOT / "dimacs" / "projected.cnf", projection=[4]).count == 2


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"projection": [7]}, "variables="),
        ({"projection": [-1]}, "negative"),
        ({"projection": [0]}, "0"),
        ({"projection": 12}, "collection"),
        ({"projection": [1.5]}, "1.5"),
        ({"weights": [0.5]}, "mapping"),
        ({"weights": {9: 0.5}}, "variables="),
        ({"weights": {1: math.nan}}, "finite"),
        ({"weights": {1: None}}, "finite"),
        ({"variables": 5}, "the formula has 6"),
    ],
)
def test_bad_terms_are_refused(terms, cause):
    with pytest.raises(satcount.InputError, match=cause):
        satcount.count(CLAUSES, **terms)


def test_whole_models_satisfy_the_formula_and_are_uniform_in_the_projection():
    samples = satcount.sample(CLAUSES, 900, projection=[1, 2], whole_models=True, assume=[-3])
    assert all(-3 in model and all(set(clause) & set(model) for clause in CLAUSES) for model in samples)
    assert np.unique(samples.values[:, :2], axis=0, return_counts=True)[1] == pytest.approx([300] * 3, abs=45)


def test_progress_sees_each_better_answer_and_can_end_the_run():
    seen = []

    def until_an_interval(result):
        seen.append(result)
        return result.guarantee == "interval"

    result = satcount.count(HARD, epsilon=1e-6, time_limit=0, jobs=1, progress=until_an_interval)
    assert (result.converged, seen[-1].guarantee) == (False, "interval")
    bounds = [each.lower_bound_log10 for each in seen[:-1] if each.lower_bound_log10 is not None]
    assert bounds == sorted(bounds)


def test_progress_sees_the_last_answer_and_its_errors_reach_the_caller():
    seen = []
    satcount.walks(4, progress=seen.append)
    assert [result.count for result in seen] == [100]
    with pytest.raises(ZeroDivisionError):
        satcount.count(HARD, epsilon=1e-6, time_limit=0, jobs=1, progress=lambda result: 1 / 0)


def test_a_result_reads_well_and_its_text_stays_text():
    result = satcount.Result(
        "satisfiable", "interval", 1500000, 6.17609, (6.16, 6.19), 6.1, True, "se", 1, 0.5, notes=("<b>",)
    )
    assert str(result) == "about 1.500e6, between 1.445e6 and 1.549e6 with 95% confidence (interval, se, unconfirmed)"
    assert str(replace(result, details={"agreed": ["se", "splitting"]})).endswith("(interval, se)")
    assert "&lt;b&gt;" in result._repr_html_()
    assert str(satcount.count(CLAUSES)) == "22 (exact)"


@pytest.mark.parametrize("name", [name for name in satcount.__all__ if name.islower()])
def test_help_explains_every_keyword(name):
    function = getattr(satcount, name)
    parameters = inspect.signature(function).parameters
    assert {"seed", "time_limit"} <= parameters.keys()
    assert all(each.kind is not each.VAR_KEYWORD for each in parameters.values())
    assert "time_limit: " in function.__doc__


def test_the_stub_is_up_to_date():
    tool = runpy.run_path(str(ROOT / "tools" / "write_stub.py"))
    assert tool["STUB"].read_text(encoding="utf-8") == tool["stub"](), "run python tools/write_stub.py"


def test_mypy_accepts_the_example_program_and_catches_a_misspelt_keyword(tmp_path):
    pytest.importorskip("mypy")
    wrong = tmp_path / "wrong.py"
    wrong.write_text('import satcount\n\nsatcount.count("a.cnf", epsilom=0.1)\nsatcount.walks(4, method="magic")\n')
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "examples/tour.py", str(wrong)]
    errors = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    errors = [line for line in errors if ": error:" in line]
    assert [("wrong.py" in line, "epsilom" in line, "magic" in line) for line in errors] == [
        (True, True, False),
        (True, False, True),
    ]


def test_the_example_program_runs_and_uses_every_public_function(capsys):
    program = ROOT / "examples" / "tour.py"
    runpy.run_path(str(program))
    assert "22 (exact)" in capsys.readouterr().out
    assert [name for name in satcount.__all__ if f"satcount.{name}" not in program.read_text()] == []


@pytest.mark.parametrize("text", ["1,3-5", ["1", "3 4", "5"], " 1, 3-4,5-5 "])
def test_a_projection_may_be_text_with_ranges(text):
    clauses = [[1, 2, -3], [3, 4], [-4, 5, 6], [-1, -5]]
    assert satcount.count(clauses, projection=text).count == satcount.count(clauses, projection=[1, 3, 4, 5]).count == 9
    with pytest.raises(satcount.InputError, match="5-7 is no range within 1 to 6"):
        satcount.count(clauses, projection="5-7")


def test_a_thread_that_cannot_start_is_a_lack_of_memory(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    with pytest.raises(MemoryError):
        satcount.count([[1, 2]])
