"""Negative and complex weights in floating point, against the same sums in whole numbers."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import satcount
from satcount.cnf.preprocess import Structure
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiler import Recording
from satcount.methods.elimination import signed
from satcount.methods.elimination.signed import SignedTabulation
from satcount.methods.exact import ExactSearch, engines
from satcount.methods.exact.circuit_counts import CircuitCounts
from satcount.numbers import ComplexFraction, log_of
from support.formulas import formula_of, random_clauses
from support.runs import run_with


def cancelling(seed, bits_lost, is_complex=False, shown=None):
    """Variables 15 to 18 are free. Their two weights all but cancel, so that the sum loses about so many bits."""
    rng = random.Random(seed)

    def weight():
        real = rng.randrange(-(1 << 200), 1 << 200)
        return ComplexFraction(real, rng.randrange(-(1 << 200), 1 << 200)) if is_complex else real

    weights = {v: (weight(), weight()) for v in shown or range(1, 15)}
    for variable in range(15, 19):
        weights[variable] = (large := weight()), -1 * large + (1 << (200 - bits_lost // 4))
    formula = formula_of(18, random_clauses(14, 25, seed), shown=shown and [*shown, *range(15, 19)])
    return replace(formula, weights=weights)


def whole_count(formula):
    return ExactSearch(formula, run_with(rational=True)).attempt(1e10).value


def tabulated(formula, tolerance=0, memory_bytes=10**8):
    tabulation = SignedTabulation(formula, np.arange(1, 19, dtype=np.int32), memory_bytes, tolerance, 1)
    tabulation.advance(10**11, Stop())
    return tabulation


def check(value, rounding, formula, most):
    truth = whole_count(formula)
    assert 0 < rounding.relative < most
    assert log_of(value + -1 * truth) - log_of(truth) <= np.log(rounding.relative)


@pytest.mark.parametrize(
    ("bits_lost", "options", "memory_bytes"),
    [
        (0, {}, 10**8),
        (40, {}, 10**8),
        (40, {"is_complex": True}, 10**8),
        (20, {"shown": range(1, 9)}, 10**8),
        (20, {}, 4000),
    ],
)
def test_the_bound_covers_the_rounding(bits_lost, options, memory_bytes):
    for seed in range(8):
        tabulation = tabulated(formula := cancelling(seed, bits_lost, **options), memory_bytes=memory_bytes)
        assert tabulation.rounding.is_proven
        check(tabulation.value, tabulation.rounding, formula, 1e-10)


def test_tables_give_up_where_too_much_cancels():
    tabulation = tabulated(cancelling(1, 400), tolerance=0.01)
    assert (tabulation.failed, tabulation.value) == (True, None)


@pytest.mark.parametrize("is_complex", [False, True])
def test_a_circuit_takes_as_many_digits_as_cancel(is_complex):
    for seed, bits_lost in enumerate([0, 100, 400, 700]):
        formula = cancelling(seed, bits_lost, is_complex)
        recording = Recording(formula, Structure.unchanged(replace(formula, weights=None)), run_with())
        recording.advance(1e9)
        check(*CircuitCounts(formula, recording.compiled.compilation, 10**8).rounded(Stop()), formula, 1e-17)


def rotations(steps):
    """A point turns on the unit circle, by the angle whose cosine is 3/5. The terms' moduli grow by 7/5 a step."""
    clauses, weights = [[-1], [-(steps + 1)]], {}
    for step in range(1, steps + 1):
        before, after, turns, back = step, step + 1, steps + 2 * step, steps + 2 * step + 1
        clauses += [
            [-turns, before, after],
            [-turns, -before, -after],
            [turns, -before, after],
            [turns, before, -after],
        ]
        clauses += [[back, -before, after], [-back, before], [-back, -after]]
        weights |= {turns: "4/5", -turns: "3/5", back: -1, -back: 1}
    point = ComplexFraction(1, 0)
    for _ in range(steps):
        point *= ComplexFraction(Fraction(3, 5), Fraction(4, 5))
    return clauses, weights, point.real


@pytest.fixture
def by_tables(monkeypatch):
    """Search stands still, and sparse tables do not start."""
    monkeypatch.setattr(engines.SearchRun, "advance", lambda lane, work: setattr(lane, "work", lane.work + work))
    monkeypatch.setattr(engines, "_WIDEST_SPARSE", -1)


def test_only_supported_digits_are_exact(by_tables):
    clauses, weights, truth = rotations(115)
    result = satcount.count(clauses, weights=weights, simplify=False, jobs=1)
    digits = result.count_text().split("e")[0].lstrip("-").replace(".", "")
    assert (result.guarantee, 9 <= len(digits) <= 16) == ("exact", True)
    assert result.count == pytest.approx(truth, rel=10.0 ** (1 - len(digits)))


def test_two_sums_give_an_interval_where_no_bound_is_near(by_tables, monkeypatch):
    clauses, weights, truth = rotations(400)
    result = satcount.count(clauses, weights=weights, simplify=False, jobs=1)
    assert (result.guarantee, result.converged) == ("interval", True)
    assert result.count == pytest.approx(truth, rel=1e-10)
    assert result.interval_log10[0] < np.log10(abs(float(truth))) < result.interval_log10[1]
    monkeypatch.setattr(signed.SignedTabulation, "_compare_with", None)
    assert (
        satcount.count(clauses, weights=weights, simplify=False, method="exact", time_limit=2).guarantee != "interval"
    )


def test_a_fraction_is_never_rounded():
    clauses, weights, truth = rotations(400)
    assert satcount.count(clauses, weights=weights, rational=True).count == truth
