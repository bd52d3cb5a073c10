"""`-m exact`: search until the count is known, and report what is certain meanwhile."""

from satcount.cnf.formula import Formula
from satcount.methods.exact.search import METHOD, ExactSearch
from satcount.run.context import Run
from satcount.run.estimate import Estimate

_REPORT_WORK = 100_000_000
_UNFINISHED = "The search did not finish, so this is only what it had counted. Allow more time, or use the method auto."


def count(formula: Formula, run: Run) -> Estimate:
    search = ExactSearch(formula, run)
    while (estimate := search.advance(_REPORT_WORK)) is None:
        if (log_lower := search.log_lower()) is not None:
            run.publish(Estimate.at_least(log_lower, METHOD, _UNFINISHED))
    return estimate
