"""The probability of some literals among a formula's models: the quotient of two counts."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import cast

from satcount import numbers
from satcount.cnf.formula import Formula
from satcount.cnf.xors import without_xors
from satcount.counting.formula import count_formula, task_of
from satcount.counting.marginals import check_has_shares
from satcount.errors import InputError
from satcount.methods.importance.search_space import find_model, without_weightless_models
from satcount.methods.options import RATIONAL
from satcount.methods.sampling.reduced import assuming
from satcount.numbers import WIDE
from satcount.results.estimate import Bracket, Estimate
from satcount.results.probability import as_probability
from satcount.schedule.product import Product
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Task, converted

_UNDEFINED = "the query has no probability: no model with a weight above 0 has the assumptions"


def probability_of(query: list[int], formula: Formula, run: Run, method: str) -> Estimate:
    """The two counts share the work, epsilon and delta as the factors of a product do."""
    check_has_shares(formula, "probabilities")
    if formula.divisor:
        part, whole = (count_formula(each, run.silent(), method) for each in (assuming(formula, query), formula))
        return quotient(part, whole, run.options[RATIONAL])
    if not formula.multiplier or find_model(without_weightless_models(without_xors(formula)), run) is None:
        raise InputError(_UNDEFINED)

    def inverse(run: Run) -> Task:
        return converted(task_of(formula, run, method), _inverse)

    product = Product(method, run, [partial(task_of, assuming(formula, query), method=method), inverse])
    return _as_answer(settle(product, run.through(_as_answer)))


def quotient(part: Estimate, whole: Estimate, rational: bool) -> Estimate:
    """Of two exact counts; there is none unless both have ended."""
    if whole.value == 0:
        raise InputError(_UNDEFINED)
    if part.value is None or whole.value is None:
        return Estimate(whole.method, notes=part.notes or whole.notes)
    value = WIDE.divide(numbers.as_decimal(part.value), numbers.as_decimal(whole.value))
    answer = _as_answer(Estimate.exactly(value, whole.method))
    if not rational:
        return answer
    above, below = (cast(Fraction, each.value if each.stated is None else each.stated) for each in (part, whole))
    return replace(answer, stated=Fraction(above, below))


def _inverse(count: Estimate) -> Estimate:
    if count.value is not None:
        return Estimate.exactly(WIDE.divide(1, numbers.as_decimal(count.value)), count.method)

    def negated(log: float | None) -> float | None:
        return None if log is None or math.isinf(log) else -log

    interval = count.log_interval
    return replace(
        count,
        log_value=negated(count.log_value),
        log_interval=interval and (-interval[1], -interval[0]),
        log_lower=negated(count.log_upper),
        log_upper=negated(count.log_lower),
        evidence=None,
        certain=Bracket(-count.certain.high, -count.certain.low),
    )


def _as_answer(estimate: Estimate) -> Estimate:
    if estimate.value is not None:
        value = min(numbers.rounded(numbers.as_decimal(estimate.value), 16), numbers.as_decimal(1))
        return replace(Estimate.exactly(value, estimate.method), satisfiable=True)
    upper = None if estimate.log_upper is None else min(0.0, estimate.log_upper)
    return replace(as_probability(estimate), log_upper=upper, satisfiable=True)
