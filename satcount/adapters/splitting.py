"""Splitting of a problem's own level model: as a rival and auditor, or as the method that was asked for."""

from satcount.methods.splitting.capture import recapture_task
from satcount.methods.splitting.engine import Splitting
from satcount.schedule import policy
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_FIRST_PILOT = 12  # in sweeps of the first replicates' particles: four times as many, over a few levels


def splitting_task(splitting: Splitting, sweep_work: float, run: Run) -> Task:
    """`sweep_work` is about what a sweep of one particle takes. The task starts once its share has paid for a pilot."""

    def after_pilot(work: float) -> Task | None:
        if (plan := splitting.plan(run, most_work=work)) is None:
            return None
        return plan.sampling(run)

    pilot_work = _FIRST_PILOT * splitting.first_budget * splitting.sweeps * sweep_work
    return Restarts("splitting", after_pilot, max(policy.FIRST_RESTART, pilot_work))


def named_task(splitting: Splitting, method: str, run: Run) -> Task:
    return splitting.task(run) if method == "splitting" else recapture_task(splitting, run)
