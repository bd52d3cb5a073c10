"""Which question the options ask of a formula."""

from satcount.cnf.formula import Formula
from satcount.counting.formula import count_formula
from satcount.methods.options import MARGINALS, METHOD
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run


def answer_afresh(formula: Formula, query: list[int] | None, run: Run) -> Estimate:
    """Its count, with or without marginals, or the probability of the query."""
    if query is not None:
        from satcount.counting.query import probability_of

        return probability_of(query, formula, run, run.options[METHOD])
    if run.options[MARGINALS]:
        from satcount.counting.marginals import count_with_marginals

        return count_with_marginals(formula, run, run.options[METHOD])
    return count_formula(formula, run, run.options[METHOD])
