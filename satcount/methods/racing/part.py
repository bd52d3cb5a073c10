"""One independent component, and everything that is at work on it."""

import math
from dataclasses import replace
from typing import Protocol

from satcount.cnf.formula import Formula
from satcount.cnf.oracle import QUICK, STRONG, Oracle
from satcount.methods.racing.race import Race
from satcount.options.count import ORACLE
from satcount.run.context import Run
from satcount.run.estimate import Estimate

_CONFLICT_WORK = 25_000
_CLAUSE_WORK = 1000
_MOST_LITERALS_FOR_STRONG = 200_000  # it holds the GIL, and on more its calls would outlast the time limit


class Search(Protocol):
    """Complete search that can be resumed."""

    def advance(self, work: int) -> Estimate | None: ...

    def progress(self) -> float: ...

    def log_lower(self) -> float | None: ...


class Part:
    def __init__(self, formula: Formula, race: Race, search: Search | None, run: Run) -> None:
        self.formula, self.race, self.search, self._run = formula, race, search, run
        self.exact: Estimate | None = None
        self._oracle: Oracle | None = None
        self._oracle_credit = -_CLAUSE_WORK * float(len(formula.clauses))
        self._log_model = -math.inf

    def advance_search(self, work: float) -> None:
        if self.search and (exact := self.search.advance(int(work))):
            self.exact, self.search = exact, None

    def log_certain(self) -> float:
        """The weight of the models that were seen."""
        counted = self.search.log_lower() if self.search else None
        return max(self._log_model, -math.inf if counted is None else counted)

    @property
    def has_model(self) -> bool:
        return self.race.log_guess is not None or self.log_certain() > -math.inf

    def seek_model(self, work: float, method: str) -> None:
        """Where sampling finds nothing, the oracle may find a model or rule all out."""
        self._oracle_credit += work
        if self._oracle_credit < _CONFLICT_WORK:
            return
        if self._oracle is None:
            default = STRONG if len(self.formula.clauses.literals) <= _MOST_LITERALS_FOR_STRONG else QUICK
            self._oracle = Oracle(self.formula, self._run.stop, self._run.options[ORACLE] or default)
        answer = self._oracle.solve(conflicts=int(self._oracle_credit / _CONFLICT_WORK))
        self._oracle_credit = 0
        if answer is False:
            self.exact = Estimate.exactly(0, method)
        elif answer:
            log_weights = self.formula.log_weights()
            self._log_model = math.fsum(log_weights[2 * abs(v) + (v < 0)] for v in self._oracle.model())
            self._oracle = None

    def log_lower(self, delta: float) -> float:
        return max(self.log_certain(), self.race.log_lower(delta))

    def guess(self, method: str) -> Estimate:
        """What is known while there are no fresh runs."""
        guess, certain = self.race.pilots_guess(method), self.log_certain()
        if certain > (-math.inf if guess.log_value is None else guess.log_value):
            note = "This is only the models that were seen. Allow more time, or try another method."
            return Estimate.at_least(certain, method, note)
        return replace(guess, log_lower=certain if certain > -math.inf else None)
