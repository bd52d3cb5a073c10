"""The search for one model, in Python and on the command line."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import satcount
from satcount.methods.splitting.decision import is_model
from support.formulas import formula_of, formulas, models, random_clauses


@settings(max_examples=50)
@given(formulas(), st.booleans())
def test_the_verdict_and_the_model_agree_with_brute_force(formula, simplify):
    solution, found = satcount.solve(formula, simplify=simplify), models(formula)
    if not len(found):
        assert (solution.status, solution.model, solution.method) == ("unsatisfiable", None, "oracle")
        return
    assert solution.status == "satisfiable" and [abs(x) for x in solution.model] == [*range(1, formula.variables + 1)]
    assert sum(1 << (x - 1) for x in solution.model if x > 0) in found


@pytest.mark.parametrize("rule", ["local", "global"])
def test_splitting_itself_solves_a_random_formula(rule):
    clauses = random_clauses(100, 380, 1)
    solution = satcount.solve(clauses, rule=rule)
    assert solution.method == "splitting" and all(set(row) & set(solution.model) for row in clauses)


def test_the_oracle_answers_where_splitting_fails():
    clauses = random_clauses(120, 470, 1)
    solution = satcount.solve(clauses, budget=1, sweeps=1, rule="local")
    assert solution.method == "oracle" and all(set(row) & set(solution.model) for row in clauses)


def test_the_check_rejects_a_broken_clause_or_parity():
    formula = formula_of(3, [[1, 2]], xors=[[2, 3]])
    verdicts = [is_model(formula, np.array(values, bool)) for values in ([1, 0, 1], [0, 0, 1], [1, 1, 1])]
    assert verdicts == [True, False, False]


def run_solve(clauses, *arguments):
    variables = max(abs(x) for row in clauses for x in row)
    text = f"p cnf {variables} {len(clauses)}\n" + "".join(f"{' '.join(map(str, row))} 0\n" for row in clauses)
    command = [sys.executable, "-m", "satcount", "solve", *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def test_a_model_is_printed_as_v_lines():
    clauses = random_clauses(40, 120, 1)
    done = run_solve(clauses)
    literals = [int(word) for line in done.stdout.splitlines() if line.startswith("v ") for word in line.split()[1:]]
    assert done.returncode == 0 and "s SATISFIABLE\n" in done.stdout
    assert [abs(x) for x in literals] == [*range(1, 41), 0] and all(set(row) & set(literals) for row in clauses)


def test_running_out_of_time_is_not_unsatisfiable():
    done = run_solve(random_clauses(2000, 9000, 1), "-t", "0.4", "--format", "json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["model"]) == (3, "unknown", None)
