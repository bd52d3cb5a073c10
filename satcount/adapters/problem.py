"""What an adapter provides. running.py routes it to a method, and portfolio.py hands its tasks to the scheduler."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

from satcount.adapters.encoding import MAX_ENCODED_LITERALS, Encoding
from satcount.cnf.formula import Formula
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule.policy import QUICK_SEARCH
from satcount.schedule.run import Run
from satcount.schedule.task import Task

Maker = Callable[[Run], Task]
Route = Callable[[Run], Estimate]


class Problem(ABC):
    """Something to count. Only the encoding is required; with it, every method for formulas applies.

    Work is in roughly nanoseconds.
    """

    task = "mc"  # or wmc, where the answer is a real number
    notes: tuple[str, ...] = ()  # sentences for a person, such as how the input was read
    factor: Number = 1  # times what its search, samplers and routes count; the encoding has the whole count
    suits_formula = False  # the methods for formulas tend to beat its own
    distrusts_formula = False  # its own are far safer, so the formula answers in `auto` only where a proof is required
    first_search = QUICK_SEARCH  # the work of the first try at complete search
    head_start = 0.0  # the work up to which `auto` repeats that try before anything else starts
    patience = math.inf  # the work of complete search after which the formula is the better hope of an exact count

    @abstractmethod
    def encode(self, cnf: Encoding) -> None:
        """Write a formula with the same count. Call `cnf.expect` first, so that too large a one is refused early."""

    def evident(self, run: Run) -> Number | None:
        """The whole count, where there is nothing to search. Then no direct method is asked."""
        return None

    def search(self, run: Run, work: float) -> Estimate | None:
        """What complete search proves with this much work: the count, certain bounds or nothing."""
        return None

    def samplers(self) -> Mapping[str, Maker]:
        """By method, the tasks that sample the problem itself. In `auto` the first leads, and the others check it."""
        return {}

    def named_samplers(self) -> Mapping[str, Maker]:
        """By method, those that run only when they are named. A maker may run a pilot that cannot pause."""
        return {}

    def routes(self) -> Mapping[str, Route]:
        """By method, whole runs that take the place of the usual portfolio, and have their own audit."""
        return {}

    def direct_methods(self) -> list[str]:
        samplers = self.samplers()
        return list(dict.fromkeys(["auto", *samplers, "exact", *self.named_samplers()] if samplers else self.routes()))

    def rivals(self) -> Mapping[str, Maker]:
        """The samplers that enter `auto`, and that audit a named method."""
        return self.samplers()

    def needs_direct_route(self) -> str | None:
        """The flag of a request that the formula cannot serve, if there is one."""
        return None

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        """The last estimate of a direct method, with what was asked for beside the count."""
        return estimate


def formula_of(problem: Problem, run: Run, most_literals: float = MAX_ENCODED_LITERALS) -> Formula:
    cnf = Encoding(run.stop, most_literals)
    problem.encode(cnf)
    return cnf.formula()
