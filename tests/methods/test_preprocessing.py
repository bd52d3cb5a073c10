import random
from dataclasses import replace
from functools import partial

import pytest

from satcount.cnf.formula import Clauses
from satcount.cnf.preprocess import Structure
from satcount.counting.options import COUNT_OPTIONS
from satcount.methods import components, preprocessing
from satcount.methods.components import by_components
from satcount.methods.exact import ExactSearch
from satcount.methods.exact.method import search_of
from satcount.methods.preprocessing import Inprocessing, Member, Preprocessing
from satcount.methods.se.method import race_after_preprocessing
from satcount.options import Options
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Task
from support.circuits import mixed_formula, random_circuit
from support.formulas import brute_force, formula_of, random_clauses
from support.runs import run_with

CIRCUIT = formula_of(
    330, random_circuit(random.Random(1), 30, 300)
)  # 2^30 models, and nothing for search to hold on to


class Idle(Task):
    name = "idle"

    def __init__(self, work_left=float("inf"), offer=None):
        self._work_left, self.offer = work_left, offer

    def advance(self, work):
        self.work += work

    def finding(self):
        return Estimate(self.name)

    def work_left(self):
        return self._work_left


@pytest.fixture
def too_large(monkeypatch):
    """Every formula is too large for a first effort at once."""
    monkeypatch.setattr(preprocessing, "USUAL_EFFORT", 1)


def test_it_pauses_and_finishes_with_the_same_count(too_large):
    for seed in range(60):
        formula = mixed_formula(seed, 12)
        task = Preprocessing(formula, run_with())
        while not task.finished:
            task.advance(1)
        assert brute_force(task.structure.formula) == pytest.approx(brute_force(formula), rel=1e-9, abs=1e-9)


def portfolio_with(first, formula=CIRCUIT, others=None):
    deltas, run = [], run_with()

    def noting(make):
        return lambda structure, run: deltas.append(run.delta) or make(structure, run)

    member = Member(
        "exact", policy.ONLY, run, noting(lambda structure, run: first), noting(partial(search_of, formula))
    )
    return Inprocessing("exact", formula, run, [member], others or {}), run, deltas


def test_a_member_starts_again_on_a_simpler_formula_with_fresh_risk(too_large):
    portfolio, run, deltas = portfolio_with(Idle())
    assert settle(portfolio, run, 1e10).value == 2**30
    assert len(deltas) == 2
    assert sum(deltas) <= run.delta


def test_a_member_that_is_about_to_end_goes_on(too_large):
    portfolio, run, deltas = portfolio_with(Idle(work_left=1e6))
    assert settle(portfolio, run, 5e9).value is None
    assert not portfolio.preprocessing.structure.formula.variables
    assert len(deltas) == 1


def test_an_offer_is_taken_over():
    formula = formula_of(60, random_clauses(60, 150, seed=1))
    offer = Structure.unchanged(formula_of(3, [[1, 2, 3]]))  # not of the same count, so that the answer shows its use
    portfolio, run, _ = portfolio_with(Idle(), formula, {Idle(offer=offer): policy.ONLY})
    assert settle(portfolio, run, 1e10).value == 7


def islands(count):
    parts = [formula_of(8, random_clauses(8, 10, seed=seed)) for seed in range(count)]
    rows = [[x + 8 * k if x > 0 else x - 8 * k for x in row] for k, part in enumerate(parts) for row in part.clauses]
    total = 1
    for part in parts:
        total *= brute_force(part)
    return formula_of(8 * count, rows), total


@pytest.mark.parametrize("work_per_literal", [3000, 20, 0])
def test_easy_components_are_counted_in_batches_and_the_rest_apart(monkeypatch, work_per_literal):
    monkeypatch.setattr(components, "_BATCH_LITERALS", 500)
    monkeypatch.setattr(components, "_EASY_WORK", 1)
    monkeypatch.setattr(components, "_EASY_WORK_PER_LITERAL", work_per_literal)
    (formula, total), made, run = islands(100), [], run_with()
    task = by_components("auto", formula, run, lambda part, run: made.append(part) or ExactSearch(part, run), True)
    assert settle(task, run).value == total
    assert len(made) <= (0 if work_per_literal == 3000 else 80)


def test_one_component_with_no_model_decides():
    formula, _ = islands(20)
    contradiction = Clauses.of([[a * 161, b * 162] for a in (1, -1) for b in (1, -1)])
    formula, run = replace(formula, variables=162, clauses=formula.clauses + contradiction), run_with()
    assert settle(by_components("auto", formula, run, ExactSearch, True), run).value == 0


def test_the_guide_of_mini_buckets_gets_no_race_on_a_simpler_formula_either():
    run = replace(run_with(), options=Options(COUNT_OPTIONS, {"guide": "mini-bucket"}))
    assert race_after_preprocessing(CIRCUIT, Structure.unchanged(CIRCUIT), run) is None
