"""The other kinds of method that check an interval from a method that was asked for by name."""

from dataclasses import replace
from functools import cache

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.counting.portfolio import entry, structure_of
from satcount.methods.entries import ENTRIES
from satcount.methods.exact import ExactSearch
from satcount.schedule import policy
from satcount.schedule.policy import Role
from satcount.schedule.run import Run
from satcount.schedule.task import Deferred, Task


def auditors(formula: Formula, run: Run, method: str, structure: Structure | None = None) -> dict[Task, Role]:
    """Complete search, and every other kind that has a turn in `auto`. None costs anything until it is asked."""
    run = run.for_audit()
    preprocessed = cache(lambda: structure or structure_of(formula, run))

    def search() -> Task:
        return ExactSearch(preprocessed().formula, run, preprocessed().support)

    roles: dict[Task, Role] = {Deferred("exact", search): policy.AUDITING_SEARCH}
    for name, (role, _) in ENTRIES.items():
        if role.min_work_before_stop and policy.kind_of(name) != policy.kind_of(method):
            roles[entry(name, formula, preprocessed, run)] = replace(role, answers=False)
    return roles
