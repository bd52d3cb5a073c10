"""A method that may not apply, and that draws its share of delta only if it does."""

from collections.abc import Callable

from satcount.schedule.run import Run
from satcount.schedule.task import Deferred, Task


class Applicant(Deferred):
    """It is built between two epochs, so that the shares are drawn in a fixed order.

    It does not apply if `make` gives None, or a task that ends with no finding as soon as it has set itself up.
    """

    def __init__(self, name: str, make: Callable[[Run], Task | None], run: Run, share: float, proves: bool) -> None:
        """If it `proves`, all its claims are proofs, and its run's delta is the share that it drew."""
        super().__init__(name, self._funded)
        self._make_with, self._run, self._share, self._proves = make, run, share, proves

    def prepare(self) -> None:
        if self.task is None and not self.finished:
            self.task = self._funded()
            self.finished = self.task is None

    def _funded(self) -> Task | None:
        run = self._run.with_delta_share(self._share) if self._proves else self._run.with_bound_share(self._share)
        drawn, task = run.risk, self._make_with(run)
        if task is not None and self._share and not task.finished:
            task.advance(0)
        if task is not None and not (task.finished and _is_blank(task)):
            return task
        if task is not None:
            task.close()
        self._run.account.refund(drawn)
        return None


def _is_blank(task: Task) -> bool:
    finding = task.finding()
    return finding.guarantee == "none" and finding.log_upper is None
