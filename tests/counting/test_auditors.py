import math

import pytest

from satcount.counting.auditors import auditors
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Known
from support.formulas import formula_of, random_clauses
from support.runs import run_with


def audited(formula, value):
    run, log = run_with(), math.log(value)
    claim = Known(Estimate("ce", "interval", log, (log - 0.04, log + 0.04)))
    return settle(Portfolio("ce", run, {claim: policy.ONLY, **auditors(formula, run, "ce")}), run)


SMALL = formula_of(6, [[-1, -2], [2, 3, -4], [4, 5], [4, 6]])  # it has 22 models


@pytest.mark.parametrize("value", [11, 21, 23])
def test_an_interval_that_misses_the_count_is_withdrawn_and_keeps_its_estimate(value):
    withdrawn = audited(SMALL, value)
    assert (withdrawn.guarantee, withdrawn.log_value) == ("lower-bound", math.log(value))
    assert "agreed" not in withdrawn.details


def test_an_exact_count_inside_the_interval_agrees_and_does_not_answer():
    kept = audited(SMALL, 21.5)
    assert (kept.guarantee, kept.log_value, kept.method) == ("interval", math.log(21.5), "ce")
    assert kept.details["agreed"][:2] == ["ce", "exact"]


def test_pilots_audit_what_search_cannot_finish():
    formula = formula_of(150, random_clauses(150, 525, seed=5))
    assert audited(formula, 140_113_787_112).guarantee == "interval"
    assert audited(formula, 1e6).guarantee == "lower-bound"
