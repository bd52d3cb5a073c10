"""A problem's tasks, each with its role: its complete search, its samplers, and the methods for its formula."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from satcount.adapters.options import VIA
from satcount.adapters.problem import Maker, Problem, formula_of
from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.methods.options import SIMPLIFY
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.policy import Role
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.scheduler import is_enough, settle
from satcount.schedule.task import Deferred, Known, Task, converted

_LITERAL_WORK = 2000  # to encode, simplify and preprocess a formula, for each of its literals
_FORMULA_BRANCH, _TEMPERING_BRANCH = 1 << 10, 1 << 9
_EACH_RISK = 0.5  # of what is left of delta, for one sampler after the other

FormulaMaker = Callable[[Formula, Run], Task | None]


def task_of(problem: Problem, method: str, run: Run) -> Task:
    """The method is auto, exact or one of the problem's samplers."""
    if (count := problem.evident(run)) is not None:
        return Known(Estimate.exactly(count, "exact" if method == "auto" else method))
    if method == "exact":
        return Known(_searched_to_the_end(problem, run))
    if method == "auto":
        return _auto(problem, run)
    checks = _auditors(problem, method, run)
    if make := problem.named_samplers().get(method):
        named = converted(make(run.times(problem.factor)), lambda finding: finding.times(problem.factor))
    else:
        named = _sampler(problem, method, problem.samplers()[method], run)
    return Portfolio(method, run, {named: policy.ONLY, **checks})


def _auditors(problem: Problem, method: str, run: Run) -> dict[Task, Role]:
    """The other kinds of method, to check one that was asked for by name. None costs anything until it is asked."""
    run = run.for_audit()
    roles: dict[Task, Role] = {Restarts("exact", partial(_search, problem, run)): policy.AUDITING_SEARCH}
    for key, (name, make) in enumerate(problem.rivals().items()):
        if policy.kind_of(name) != policy.kind_of(method):
            roles[_sampler(problem, name, make, run.branch(key).with_bound_share(_EACH_RISK))] = policy.AUDITOR
    if "splitting" not in (*problem.rivals(), policy.kind_of(method)):
        roles[_tempered_formula(problem, run)] = policy.AUDITOR
    roles[through_formula(problem, run)] = policy.AUDITING_FORMULA
    return roles


def may_use_formula(problem: Problem, run: Run) -> bool:
    return run.options[VIA] != "direct" and not problem.needs_direct_route()


def _auto(problem: Problem, run: Run) -> Task:
    search = Restarts("exact", partial(_search, problem, run), problem.first_search)
    head_start = max(problem.first_search, problem.head_start)
    needs_proof = run.options[REQUIRE] in ("exact", "pac")
    if needs_proof:
        head_start = max(head_start, min(problem.patience, policy.LONG_SEARCH))
    if is_enough(settle(search, run, head_start), run):
        return Known(search.finding())

    roles: dict[Task, Role] = {}
    formula_answers = may_use_formula(problem, run) and (needs_proof or not problem.distrusts_formula)
    rivals, formula_leads = problem.rivals(), problem.suits_formula and formula_answers
    on_formula = run.with_bound_share(policy.FORMULA_RISK) if formula_answers else run.for_audit()
    for key, (name, make) in enumerate(rivals.items()):
        role = policy.SECOND_SAMPLER if key else policy.SAMPLER
        role = role if formula_leads else replace(role, start=0)  # the problem's own search has had its head start
        roles[_sampler(problem, name, make, run.branch(key).with_bound_share(_EACH_RISK))] = role
    roles[search] = policy.RESTARTED_SEARCH
    if "splitting" not in rivals:  # within the formula's portfolio it would get too little to object
        roles[_tempered_formula(problem, run)] = policy.SECOND_SAMPLER if formula_answers else policy.AUDITOR
    if formula_answers:
        role = policy.SEARCH if formula_leads else policy.FORMULA
        roles[through_formula(problem, on_formula)] = role
    else:
        roles[through_formula(problem, on_formula)] = policy.AUDITING_FORMULA
    return Portfolio("auto", run, roles)


def _search(problem: Problem, run: Run, work: float) -> Estimate | None:
    found = problem.search(run, work)
    return found and found.times(problem.factor)


def _searched_to_the_end(problem: Problem, run: Run) -> Estimate:
    """A short try comes first, since a search may have a second way that it takes once the first gives up."""
    found = Estimate("exact", notes=("Complete search did not finish.",))
    for work in (problem.first_search, problem.patience if may_use_formula(problem, run) else math.inf):
        run.publish(found)
        found = replace(_search(problem, run, work) or found, method="exact")
        if found.guarantee == "exact":
            break
    return found


def _sampler(problem: Problem, name: str, make: Maker, run: Run) -> Task:
    return Deferred(name, partial(make, run.silent()), lambda finding: finding.times(problem.factor))


def through_formula(problem: Problem, run: Run) -> Task:
    return _on_formula("cnf", _formula_portfolio, problem, run)


def _tempered_formula(problem: Problem, run: Run) -> Task:
    return _on_formula("splitting", _tempered, problem, run.branch(_TEMPERING_BRANCH).with_bound_share(_EACH_RISK))


def _on_formula(name: str, make: FormulaMaker, problem: Problem, run: Run) -> Task:
    """It starts once its share of the work has paid for the encoding."""
    return Restarts(name, partial(_encode_and_start, name, make, problem, run.branch(_FORMULA_BRANCH).silent()))


def _formula_portfolio(formula: Formula, run: Run) -> Task:
    from satcount.counting.auto import task_for

    return task_for(formula, run)


def _tempered(formula: Formula, run: Run) -> Task | None:
    from satcount.cnf.preprocess import Structure
    from satcount.methods.splitting.strategies import race

    return race(formula, Structure.unchanged(formula), run)


def _encode_and_start(name: str, make: FormulaMaker, problem: Problem, run: Run, work: float) -> Task | None:
    try:
        formula = formula_of(problem, run, work / _LITERAL_WORK)
    except InputError:
        return None
    from satcount.cnf.simplify import simplify

    run.say(f"encoded in {formula.variables:,} variables and {len(formula.clauses):,} clauses")
    if run.options[SIMPLIFY]:
        formula = simplify(formula, run.stop).formula
    factor = formula.multiplier
    if factor == 0 or not formula.variables:
        return Known(Estimate.exactly(0 if len(formula.clauses) else factor, "exact").noting(via="cnf"))
    start = partial(make, replace(formula, multiplier=1), run)
    return Deferred(name, start, lambda finding: finding.times(factor).noting(via="cnf"))
