"""All proofs of a run together risk no more than delta."""

import math
import sys

import numpy as np
import pytest

import satcount
from satcount.methods.hashing import task, tightening
from satcount.methods.simulation import binomial
from satcount.results.estimate import Estimate
from satcount.schedule import pilots, sampling
from satcount.schedule.account import Account
from satcount.schedule.applicant import Applicant
from satcount.schedule.task import Known
from support.formulas import random_clauses
from support.runs import run_with

DELTA = 0.1


def test_no_order_of_draws_overdraws():
    account = Account(DELTA)
    assert math.fsum(account.draw(share) for share in (0.9, 0.6, 1, 0.5)) == pytest.approx(DELTA)
    assert account.balance == 0
    with pytest.raises(ValueError, match="overdraw"):
        Account(DELTA).draw(1.01)


@pytest.mark.parametrize(
    ("task", "left"), [(None, DELTA), (Known(Estimate("a")), DELTA), (Known(Estimate("a", log_upper=1)), DELTA / 2)]
)
def test_only_a_method_that_applies_draws(task, left):
    run = run_with(delta=DELTA)
    Applicant("a", lambda run: task, run, 0.5, proves=True).advance(1)
    assert run.risk == pytest.approx(left)


@pytest.fixture
def spent(monkeypatch):
    """The risk that was handed to each inequality, by the sequence of draws that it bounds."""
    risks, owners = {}, []

    def watch(home, name, owner_and_risk):
        real = getattr(home, name)

        def watched(*arguments, **keywords):
            owner, risk = owner_and_risk(sys._getframe(1).f_locals, *arguments)
            owners.append(owner)  # so that no other takes its id
            risks[name, type(owner).__name__, id(owner)] = risk
            return real(*arguments, **keywords)

        monkeypatch.setattr(home, name, watched)

    watch(sampling, "proven_lower_bound", lambda caller, *given: (caller["self"], given[-1]))
    watch(sampling, "proven_upper_bound", lambda caller, *given: (caller["self"], given[-1]))
    watch(pilots, "proven_lower_bound", lambda caller, *given: (caller["entrant"], given[-1]))
    watch(tightening, "log_interval", lambda caller, cells, epsilon, delta: (cells, delta))
    watch(task.Hashing, "finding", lambda caller, self: (self, self._pilot._run.delta))
    watch(binomial.ChanceBounds, "__init__", lambda caller, self, epsilon, delta: (self, delta))
    return risks


HARD = random_clauses(150, 450, seed=3)
TWO_PARTS = [*HARD, *([literal + (150 if literal > 0 else -150) for literal in clause] for clause in HARD)]


@pytest.mark.parametrize(
    ("count", "source", "options"),
    [
        (satcount.count, HARD, {}),
        (satcount.count, TWO_PARTS, {}),
        (satcount.count, HARD, {"method": "se"}),
        (satcount.count, TWO_PARTS, {"method": "splitting"}),
        (satcount.count, HARD, {"marginals": True}),
        (satcount.permanent, np.random.default_rng(1).integers(0, 2, (45, 45)), {}),
    ],
)
def test_the_proofs_of_a_run_share_delta(spent, count, source, options):
    assert count(source, delta=DELTA, epsilon=0.5, jobs=1, **options).meets("interval")
    assert len(spent) >= 3
    assert DELTA / 10 < math.fsum(spent.values()) <= DELTA * (1 + 1e-12)
