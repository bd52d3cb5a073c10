"""`-m se`: a race of guides for each component, with the other kinds of method as its auditors."""

from dataclasses import replace

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.counting.auditors import auditors
from satcount.counting.portfolio import entry, structure_of
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.methods.components import by_components
from satcount.methods.se.method import METHOD, race
from satcount.methods.se.options import GUIDE
from satcount.methods.se.strategies import Guides
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.task import Deferred, Known, Task

_COMPLETE_NODES = 30_000
_COMPLETE_WORK = 30_000_000


def task_for(formula: Formula, run: Run) -> Task:
    return by_components(METHOD, formula, run, _audited_race)


def _audited_race(formula: Formula, run: Run) -> Task:
    if exact := _walk_whole_tree(formula, run):
        return Known(exact)
    structure = structure_of(formula, run)
    oracle = Deferred("oracle", lambda: entry("oracle", formula, lambda: structure, run), _only_a_refutation)
    checks = auditors(formula, run, METHOD, structure)
    checks = {task: role for task, role in checks.items() if task.name != run.options[GUIDE]}  # it is no other kind
    roles = {
        race(formula, structure, run) or _along_mini_buckets(formula, structure, run): policy.ONLY,
        oracle: policy.ASSISTANT,
    }
    return Portfolio(METHOD, run, roles | checks)


def _along_mini_buckets(formula: Formula, structure: Structure, run: Run) -> Task:
    from satcount.methods.elimination.task import elimination

    return elimination(formula, structure, run, METHOD)


def _only_a_refutation(finding: Estimate) -> Estimate:
    """Sampling can never show that there is no model. Any other count that the oracle finds is only a bound here."""
    if finding.value == 0:
        return replace(finding, method=METHOD)
    if finding.log_lower is None:
        return Estimate(METHOD)
    return Estimate.at_least(finding.log_lower, METHOD, "These are only the models that the oracle found.")


def _walk_whole_tree(formula: Formula, run: Run) -> Estimate | None:
    search = replace(Guides(formula, run).complete_search(), work_limit=_COMPLETE_WORK)
    try:
        walked = search.try_complete(run, _COMPLETE_NODES)
    except OutOfWork:
        return None
    return None if walked is None or walked.exact is None else Estimate.exactly(walked.exact, METHOD)
