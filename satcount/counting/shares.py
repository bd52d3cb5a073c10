"""Marginals from the leaves of many runs, and as the rows of a result."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.methods.circuits.shares import Shares
from satcount.methods.sampling.leaves import Leaves
from satcount.results.estimate import Estimate
from satcount.statistics.intervals import student_quantile
from satcount.statistics.log_weights import Reals, effective_size, normalised
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Seed

ERROR_PER_EPSILON = 0.1  # at the default epsilon, this keeps even the worst of a thousand shares within 0.01

_FIXED = {1: True, -1: False, 0: None}


def with_marginals(estimate: Estimate, formula: Formula, shares: Shares) -> Estimate:
    """Only a share that is fixed by proof is 0 or 1. Any other stays inside, however near."""
    variables = np.flatnonzero(formula.shown_mask())
    when_true, when_false, errors, fixed = (column[variables] for column in shares)
    values = np.where(when_true > when_false, 1 - when_false, when_true).clip(math.ulp(0), math.nextafter(1, 0))
    values, errors = np.where(fixed, fixed > 0, values), np.where(fixed, 0, errors)
    rows = [
        {
            "variable": variable,
            "name": formula.names.get(variable),
            "share": share,
            "error": error if error < math.inf else None,
            "fixed": _FIXED[sign],
        }
        for variable, share, error, sign in zip(
            *(each.tolist() for each in (variables, values, errors, fixed)), strict=True
        )
    ]
    return estimate.noting(marginals=rows)


@dataclass(frozen=True)
class RunShares:
    """Among the leaves of one run."""

    values: NDArray[np.floating[Any]]
    effective_leaves: float


def digest_of_leaves(chances: Reals, leaves: Leaves, seed: Seed) -> RunShares:
    weights = normalised(leaves.log_weights)
    true, free = (np.einsum("l,lv->v", weights, leaves.signs == sign) for sign in (1, 0))
    values = (true + free * chances).astype(np.float64 if leaves.complete else np.float32)
    return RunShares(values, effective_size(weights))


def pooled_shares(tally: Tally, delta: float) -> tuple[Reals, Reals]:
    """A ratio of two means over independent runs, and the half-width of its interval."""
    pooled = [(weight, replicate) for weight, replicate in tally.pooled() if replicate.extra]
    weights = normalised(np.array([math.log(weight) + replicate.log_value for weight, replicate in pooled]))
    runs: list[RunShares] = [replicate.extra for _, replicate in pooled]
    shares = sum(weight * run.values.astype(np.float64) for weight, run in zip(weights, runs, strict=True))
    squares = sum((weight * (run.values - shares)) ** 2 for weight, run in zip(weights, runs, strict=True))
    freedom = max(2.0, effective_size(weights) - 1)
    # A value that no leaf had shows no spread, but may yet have a share of about this much.
    unseen = -math.log(delta) * float(weights**2 @ [1 / run.effective_leaves for run in runs])
    return np.asarray(shares), student_quantile(delta, freedom) * np.sqrt(squares * (freedom + 1) / freedom) + unseen
