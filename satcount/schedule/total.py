"""A count that is the sum of terms, each with a task of its own, so that a steady term cannot mask a wild one."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from satcount.results.estimate import Estimate, Evidence
from satcount.schedule.pieces import Pieces
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_LEAST_SHARE = 0.01


class Total(Pieces):
    """Each term has an account of its own. There is an interval once every term has one, and it adds their ends."""

    def __init__(self, name: str, run: Run, terms: Sequence[Task]) -> None:
        super().__init__(run)
        self.name, self._terms = name, terms

    def unfinished(self) -> list[Task]:
        return [task for task in self._terms if not task.finished]

    def need_of(self, task: Task) -> float:
        """The term that leaves the widest gap gets the most."""
        term, total = task.finding(), self.finding()
        if term.log_interval is None or term.log_value is None or total.log_value is None:
            return 1
        return max(term.log_spread * math.exp(term.log_value - total.log_value), _LEAST_SHARE * self.run.epsilon)

    def combined(self) -> Estimate:
        terms = [term for task in self._terms if (term := task.finding()).value != 0]
        if not terms:
            return Estimate.exactly(0, self.name)
        if (log_value := _log_sum(term.log_value for term in terms)) is None:
            return Estimate(self.name)
        log_lower = _log_sum(term.log_lower for term in terms)
        log_least = _log_sum(term.evidence.log_least if term.evidence else term.log_lower for term in terms)
        evidence = None if log_least is None else Evidence(log_least, self.name)
        if vague := [term for term in terms if term.log_interval is None]:
            return Estimate(
                self.name, "lower-bound", log_value, None, log_lower, notes=vague[0].notes, evidence=evidence
            )
        low, high = np.logaddexp.reduce(np.array([term.log_interval for term in terms])).tolist()
        note = f"It is the sum of {len(terms):,} terms, each with an interval of its own."
        return Estimate(self.name, "interval", log_value, (low, high), log_lower, notes=(note,), evidence=evidence)


def _log_sum(logs: Iterable[float | None]) -> float | None:
    known = [log for log in logs if log is not None]
    return float(np.logaddexp.reduce(known)) if known else None
