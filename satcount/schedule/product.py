"""A count that is the product of independent ones, such as those of a formula's components."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from satcount.results.estimate import Estimate, StandardError, multiplied
from satcount.schedule.audit import cross_examined
from satcount.schedule.pieces import Pieces
from satcount.schedule.run import Run
from satcount.schedule.task import Task
from satcount.statistics.intervals import student_interval

_WIDEST = 1.0  # in logarithms: a factor that is known no better than this counts as unknown


class Product(Pieces):
    """Each factor's task is made from a run of its own: its seeds, and its part of epsilon, delta and the memory."""

    def __init__(self, name: str, run: Run, makers: Sequence[Callable[[Run], Task]]) -> None:
        super().__init__(run)
        self.name, self._unfinished = name, len(makers)
        share = 1 / len(makers)
        each = replace(
            run.silent(),
            epsilon=(1 + run.epsilon) ** share - 1,
            delta=run.delta * share,
            count_neighbours=lambda: run.neighbours * max(1, self._unfinished),
        )
        self.factors = [
            make(each.branch(key).with_bound_share(1 / (len(makers) - key))) for key, make in enumerate(makers)
        ]
        self.review()

    def review(self) -> None:
        self._unfinished = sum(not task.finished for task in self.factors)

    def is_decisive(self, finished: Task) -> bool:
        return finished.finding().value == 0

    def unfinished(self) -> list[Task]:
        return [task for task in self.factors if not task.finished]

    def need_of(self, task: Task) -> float:
        """The least known factor gets the most."""
        return min(_WIDEST, task.finding().log_spread + 1e-3)

    def combined(self) -> Estimate:
        findings = [task.finding() for task in self.factors]
        method = next((finding.method for finding in findings if finding.guarantee != "exact"), findings[0].method)
        sampled = [finding for finding in findings if finding.error and finding.guarantee == "interval"]
        if not sampled:
            return multiplied(findings, method)
        others = [finding for finding in findings if not any(finding is one for one in sampled)]
        fallible = sum(finding.guarantee != "exact" for finding in others)  # each keeps its own part of delta
        whole = multiplied([_pooled(sampled, self.run.delta * (1 - fallible / len(findings))), *others], method)
        # The pooled interval is narrower than the factors' together, so it may miss what none of them does.
        return cross_examined(whole, [Estimate("exact", certain=whole.certain)])


def _pooled(sampled: Sequence[Estimate], delta: float) -> Estimate:
    """Independent estimates add their relative variances, and their degrees of freedom by Satterthwaite's rule."""
    errors = [finding.error for finding in sampled if finding.error]
    relative = math.hypot(*(error.relative for error in errors))
    freedom = relative**4 / sum(error.relative**4 / error.freedom for error in errors) if relative > 1e-12 else 1e6
    error = StandardError(relative, freedom, sum(error.unseen for error in errors))
    whole = multiplied(sampled, sampled[0].method)
    assert whole.log_value is not None
    interval = student_interval(whole.log_value, error, delta)
    claim = replace(whole, log_interval=interval, error=error).noting(relative_error=relative)
    if "agreed" not in claim.details:
        return claim
    weakest = min(sampled, key=lambda finding: len(finding.details.get("agreed", ())))
    return replace(claim, notes=weakest.notes).noting(agreed=weakest.details.get("agreed", [claim.method]))
