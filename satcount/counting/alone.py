"""`-m` for a member of `auto`: it answers alone, with the other kinds of method as its auditors."""

from contextlib import closing
from dataclasses import replace
from functools import cache

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.counting.auditors import auditors
from satcount.counting.portfolio import entry, portfolio_of, structure_of
from satcount.errors import InputError
from satcount.methods.components import by_components
from satcount.schedule import policy
from satcount.schedule.account import Account
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.task import Task


def task_for(name: str, formula: Formula, run: Run) -> Task:
    """Where it applies to the formula but not to one of its components, `auto` counts that one."""

    @cache
    def applies_to_whole() -> bool:
        trial = replace(run.silent(), account=Account(run.delta))  # nothing that it finds is used
        with closing(_started(name, formula, structure_of(formula, trial), trial)) as task:
            return not task.finished

    def audited(part: Formula, run: Run) -> Task:
        structure = structure_of(part, run)
        checks = auditors(part, run, name, structure)
        task = _started(name, part, structure, run)
        if not task.finished:
            return Portfolio(name, run, {task: policy.ONLY, **checks})
        if part is formula or not applies_to_whole():
            what = "this formula" if formula.shown is None else "this formula under its projection"
            raise InputError(f"the method {name} does not apply to {what}, or not within --memory; use auto")
        return portfolio_of(part, run)

    return by_components(name, formula, run, audited)


def _started(name: str, formula: Formula, structure: Structure, run: Run) -> Task:
    """It has finished only if it does not apply."""
    task = entry(name, formula, lambda: structure, run, share=1)
    task.prepare()
    return task
