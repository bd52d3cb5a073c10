"""Counting in whole numbers, for `--rational` and for weights whose sums may cancel: negative and complex ones.

Each variable's two weights are scaled to integers, which simplification, preprocessing and complete search all keep
whole. The one division comes at the end. Unless a fraction is asked for, tables may sum those integers in floating
point, and say how far they may be off.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from satcount import numbers
from satcount.cnf.formula import COMPLEX_TASK, Formula
from satcount.errors import InputError
from satcount.formats.weights import WrittenFormula
from satcount.methods.options import RATIONAL
from satcount.numbers import WIDE, ComplexFraction
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_UNFINISHED = "Only an exact count can answer this, and the search did not finish."
_COMPARED = "It was summed completely, twice, with independent rounding. Its modulus is within a share of {:.0e}."


def count_unrounded(
    formula: Formula, run: Run, method: str, count: Callable[[Formula, Run, str], Estimate]
) -> Estimate:
    """There is no answer until a sum is complete."""
    if method not in ("auto", "exact"):
        what = "give a rational count" if run.options[RATIONAL] else "count negative weights or complex ones"
        raise InputError(f"the method {method} cannot {what}; use exact")
    if not formula.divisor:
        formula = WrittenFormula.of(formula).whole()
    if method == "exact" or run.options[RATIONAL] or not formula.weights:
        run = replace(run, options=run.options.replaced(REQUIRE, "exact"))
    run = run.through(_unfinished)
    whole = replace(formula, weights=formula.weights or None, divisor=None)
    return restated(formula, run.options[RATIONAL], count(whole, run, "exact" if whole.weights else method))


def _unfinished(estimate: Estimate) -> Estimate:
    has_model = estimate.satisfiable or estimate.log_value not in (None, -math.inf)
    return Estimate(estimate.method, satisfiable=has_model or None, notes=(_UNFINISHED,))


def restated(formula: Formula, rational: bool, estimate: Estimate) -> Estimate:
    total, divisor = estimate.value, formula.divisor or 1
    if total is None:
        return _unfinished(estimate)
    assert not isinstance(total, Decimal), "a whole count was rounded"
    if formula.weights is None and divisor == 1:
        return estimate
    real, imaginary = (WIDE.divide(*map(numbers.as_decimal, (part, divisor))) for part in (total.real, total.imag))
    rounding = estimate.rounding
    if rounding.relative and rounding.is_proven:
        real, imaginary = _supported_digits(real, imaginary, rounding.relative)
    if formula.task == COMPLEX_TASK:
        modulus = WIDE.sqrt(WIDE.fma(real, real, WIDE.multiply(imaginary, imaginary)))
        fits = not modulus or sys.float_info.min < float(modulus) < math.inf
        answer = replace(Estimate.exactly(modulus, estimate.method), log_lower=None, log_upper=None)
        if fits and not rational:
            answer = replace(answer, stated=complex(float(real), float(imaginary)))
        elif rounding.relative:
            answer = replace(answer, stated=ComplexFraction(Fraction(real), Fraction(imaginary)))
        else:
            answer = replace(answer, stated=ComplexFraction(total.real, total.imag) * Fraction(1, divisor))
    else:
        answer = replace(Estimate.exactly(real, estimate.method), stated=Fraction(total, divisor) if rational else None)
    answer = replace(answer, satisfiable=estimate.satisfiable, notes=estimate.notes, details=estimate.details)
    if rounding.is_proven or answer.log_value is None:
        return answer
    interval = answer.log_value + math.log1p(-rounding.relative), answer.log_value + math.log1p(rounding.relative)
    claim = replace(answer, guarantee="interval", log_interval=interval, log_lower=None, log_upper=None)
    return claim.noting(_COMPARED.format(rounding.relative))


def _supported_digits(real: Decimal, imaginary: Decimal, relative: float) -> tuple[Decimal, Decimal]:
    """The last place is one in which the bound is less than a unit."""
    place = WIDE.multiply(max(abs(real), abs(imaginary)), Decimal(3 * max(relative, 1e-18))).adjusted() + 1
    unit = Decimal((0, (1,), place))
    return WIDE.quantize(real, unit), WIDE.quantize(imaginary, unit)
