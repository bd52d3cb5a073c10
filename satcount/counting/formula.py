"""From a formula as read to an estimate: simplify, then hand what is left to the method."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from satcount.cnf.formula import Formula
from satcount.cnf.locality import localized
from satcount.cnf.simplify import simplify
from satcount.cnf.xors import without_xors
from satcount.methods.exact.long_clauses import count_around_long_clauses
from satcount.methods.options import MAKERS, ORACLE, SIMPLIFY
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Known, Task, converted

_NEED_NO_AUDITORS = ("auto", "se", "exact", "backward", "hashing")  # they have their own, or give only proofs
_UNDECIDED = "The weights sum to 0, but the run ended before it could tell whether there is a model."


Settle = Callable[[Task, Run], Estimate]


def count_formula(formula: Formula, run: Run, method: str = "auto", settle: Settle = settle) -> Estimate:
    if formula.divisor or formula.has_negative_weights:
        from satcount.counting.unrounded import count_unrounded

        return count_unrounded(formula, run, method, _count_and_decide)
    return _count_and_decide(formula, run, method, settle)


def _count_and_decide(formula: Formula, run: Run, method: str, settle: Settle = settle) -> Estimate:
    if formula.has_only_positive_weights:
        return settle(task_of(formula, run, method), run)
    run = run.through(lambda found: Estimate(found.method, notes=(_UNDECIDED,)) if _is_undecided(found) else found)
    estimate = settle(task_of(formula, run, method), run)
    if not _is_undecided(estimate):
        return estimate
    run.publish(estimate)
    from satcount.cnf.oracle import Oracle

    with Oracle(without_xors(formula), run.stop, run.options[ORACLE]) as oracle:
        return replace(estimate, satisfiable=oracle.solve())


def _is_undecided(estimate: Estimate) -> bool:
    """As it stands it would be reported as unsatisfiable."""
    return estimate.value == 0 and not estimate.satisfiable


def task_of(formula: Formula, run: Run, method: str) -> Task:
    """The formula has no divisor. A count of 0 does not say that it has no model."""
    formula = without_xors(formula)
    if run.options[SIMPLIFY]:
        formula = simplify(localized(formula), run.stop).formula
        run.say(f"simplified to {formula.variables:,} variables and {len(formula.clauses):,} clauses")
    factor = formula.multiplier
    if factor == 0 or (run.options[SIMPLIFY] and not formula.variables):
        return Known(Estimate.exactly(0 if len(formula.clauses) else factor, "exact" if method == "auto" else method))
    formula, run = replace(formula, multiplier=1), run.times(factor)
    if method in ("auto", "exact") and run.options[SIMPLIFY] and (exact := count_around_long_clauses(formula, run)):
        return Known(exact.times(factor))
    return converted(_task_for(method, formula, run), lambda finding: finding.times(factor))


def _task_for(method: str, formula: Formula, run: Run) -> Task:
    """The formula has no XOR rows and the multiplier 1. Without --no-simplify it has at least one clause."""
    if method not in MAKERS:
        from satcount.counting.alone import task_for

        return task_for(method, formula, run)
    module, function = MAKERS[method].split(":")
    make = getattr(import_module(f"satcount.{module}"), function)
    if method in _NEED_NO_AUDITORS:
        return make(formula, run)
    from satcount.counting.auditors import auditors
    from satcount.schedule.portfolio import Portfolio

    checks = auditors(formula, run, method)
    return Portfolio(method, run, {make(formula, run): policy.ONLY, **checks})
