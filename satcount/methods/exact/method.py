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
    search = ExactSearch(formula, run, insist=True)
    if exact := search.attempt(_FIRST_TRY_WORK):
        return Known(exact)
    run.publish(search.finding())
    if not run.options[SIMPLIFY]:
        from satcount.schedule.portfolio import Portfolio

        return Portfolio(METHOD, run, {search: policy.ONLY})
    search.close()  # its memory is needed for the next
    from satcount.cnf.preprocess import Structure
    from satcount.methods.exact.gates import diagrams
    from satcount.methods.preprocessing import Inprocessing, Member

    insisting = partial(search_of, insist=True)
    member = Member(METHOD, policy.ONLY, run, insisting, insisting)
    gates = converted(diagrams(formula, Structure.unchanged(formula), run), lambda found: replace(found, method=METHOD))
    return Inprocessing(METHOD, formula, run, [member], {search: policy.ONLY, gates: policy.DIAGRAMS})


def search_of(structure: "Structure", run: Run, insist: bool = False) -> Task:
    return ExactSearch(structure.formula, run, structure.support, insist=insist)
