"""`-m exact`: search until the count is known, and report what is certain meanwhile."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from satcount.cnf.formula import Formula
from satcount.methods.exact.search import METHOD, ExactSearch
from satcount.methods.options import SIMPLIFY
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Task, converted

if TYPE_CHECKING:
    from satcount.cnf.preprocess import Structure

_FIRST_TRY_WORK = 30_000_000  # before preprocessing, which is of no use to an easy formula


def task_for(formula: Formula, run: Run) -> Task:
    search = ExactSearch(formula, run, insist=True, origin=None if run.options[SIMPLIFY] else formula)
    if exact := search.attempt(_FIRST_TRY_WORK):
        return Known(exact)
    run.publish(search.finding())
    if not run.options[SIMPLIFY]:
        from satcount.schedule.portfolio import Portfolio

        return Portfolio(METHOD, run, {search: policy.ONLY})
    search.close()  # its memory is needed for the next
    from satcount.methods.exact.forward_checking import forward_checking
    from satcount.methods.exact.gates import diagrams
    from satcount.methods.preprocessing import Inprocessing, Member

    insisting = partial(search_of, formula, insist=True)
    members = [
        Member(METHOD, policy.ONLY, run, insisting, insisting),
        Member("diagrams", policy.DIAGRAMS, run, partial(diagrams, formula)),
        Member("forward-checking", policy.SIDE_SEARCH, run, partial(forward_checking, formula)),
    ]
    portfolio = Inprocessing(METHOD, formula, run, members, {search: policy.ONLY})
    return converted(portfolio, lambda found: replace(found, method=METHOD))


def search_of(formula: Formula, structure: "Structure", run: Run, insist: bool = False) -> Task:
    return ExactSearch(structure.formula, run, structure.support, insist=insist, origin=formula)
