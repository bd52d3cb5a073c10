"""`auto`: complete search goes first, and then shares the time with a race of sampling strategies."""

from dataclasses import replace

from satcount.cnf.formula import Formula
from satcount.methods.exact import ExactSearch
from satcount.options.count import SIMPLIFY
from satcount.run.context import Run
from satcount.run.estimate import Estimate

_FIRST_SEARCH = 25_000_000
_SEARCH_BEFORE_PILOTS = 150_000_000


def count(formula: Formula, run: Run) -> Estimate:
    if exact := ExactSearch(formula, run).advance(_FIRST_SEARCH):
        run.say("complete search ended at once")
        return exact
    from satcount.methods.racing.contest import Contest
    from satcount.methods.racing.part import Part
    from satcount.methods.racing.race import Race
    from satcount.methods.se.method import components_of
    from satcount.methods.se.strategies import Portfolio

    components = components_of(formula, run)
    parts = []
    for key, component in enumerate(components):
        portfolio = Portfolio(component, run)
        share = replace(run, memory_share=1 / len(components))
        if run.options[SIMPLIFY]:
            search = ExactSearch(portfolio.structure.formula, share, portfolio.structure.support)
        else:
            search = ExactSearch(component, share)
        parts.append(Part(component, Race(portfolio.strategies(), run, key), search, run))
        parts[-1].advance_search(_SEARCH_BEFORE_PILOTS)
    return Contest(parts, run, "exact").advance()
