"""`auto`: complete search goes first, and then shares the time with every other method that applies."""

from satcount.cnf.formula import Formula
from satcount.methods.exact import ExactSearch
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task


def task_for(formula: Formula, run: Run) -> Task:
    if policy.LEAST_SEARCH_PER_LITERAL * len(formula.clauses.literals) <= policy.FIRST_SEARCH:
        search = ExactSearch(formula, run)
        if search.attempt(policy.FIRST_SEARCH):
            run.say("complete search ended at once")
            return search
        search.close()
    from satcount.counting.portfolio import portfolio_of
    from satcount.methods.components import by_components  # easy formulas never load the rest

    return by_components("auto", formula, run, portfolio_of, searches=True)
