"""The smoothed splitting method: levels tighten every clause a little, in a cube whose halves are true and false."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from satcount.cnf.formula import Clauses, Formula
from satcount.errors import InputError
from satcount.kernels.splitting.formulas import SmoothModel
from satcount.methods.splitting.climb import log_product
from satcount.methods.splitting.cnf import task_by_levels
from satcount.methods.splitting.engine import Plan, Splitting
from satcount.methods.splitting.options import SMOOTHING, SWEEPS
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_SWEEPS = {"step": 6, "linear": 4, "power": 8}  # about as costly as the scoring that follows them
_FIRST_BUDGET = {"step": 512, "linear": 256, "power": 128}
_TRIALS, _TRIAL_KEY = 10, 6
_SLOW_VARIANCE = 3.5
_SLOW_FACTOR = 4
_LANE_BYTES = 352  # of the kernel's own tables, for each variable


def task_for(formula: Formula, run: Run) -> Task:
    return task_by_levels(formula, run, "ssm", _plan)


def _plan(formula: Formula, run: Run) -> Plan | None:
    most = run.replicate_bytes // _LANE_BYTES
    if formula.variables > most:
        raise InputError(
            f"the method ssm takes at most {most:,} variables with this --memory, not {formula.variables:,}"
        )
    # A literal alone never makes up a smoothed clause, so a unit clause takes its negation's weight instead.
    clauses, lengths = formula.clauses, formula.clauses.lengths
    firsts = clauses.starts[:-1]
    lowest = np.minimum.reduceat(clauses.literals, firsts)
    is_unit = lowest == np.maximum.reduceat(clauses.literals, firsts)
    log_weights = formula.log_weights()
    log_weights[2 * np.abs(lowest[is_unit]) + (lowest[is_unit] > 0)] = -math.inf
    if (log_weights.reshape(-1, 2) == -math.inf).all(axis=1).any():
        return None
    longer = Clauses.sized(clauses.literals[np.repeat(~is_unit, lengths)], lengths[~is_unit])

    smoothing = run.options[SMOOTHING]
    model = partial(SmoothModel, formula.variables, longer, log_weights, smoothing)
    plan = Splitting(model, _FIRST_BUDGET[smoothing], _SWEEPS[smoothing]).plan(run, "ssm")
    if plan is None or run.options.given(SWEEPS) or not _mixes_slowly(plan, run):
        return plan
    run.say(f"ssm: the chains mix slowly, so they get {_SLOW_FACTOR} times the sweeps")
    return replace(plan, policy=replace(plan.policy, sweeps=_SLOW_FACTOR * plan.policy.sweeps))


def _mixes_slowly(plan: Plan, run: Run) -> bool:
    """Whether a few trial runs spread far more than they would with independent particles (the thesis's 4.4.1)."""
    model, size = plan.splitting.make_model(), plan.first_budget
    logs = [log_product(plan.ascend(model, run.seed(_TRIAL_KEY, k, 0), size, run.stop)[1]) for k in range(_TRIALS)]
    ideal = sum((1 / step.ratio - 1) / size for step in plan.trace)
    return min(logs) == -math.inf or bool(np.var(logs, ddof=1) > _SLOW_VARIANCE * ideal)
