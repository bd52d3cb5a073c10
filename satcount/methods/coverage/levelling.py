"""Evens out the witnesses: a value that leaves far fewer gets a higher weight, so that whole models still have it."""

import itertools
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import UNWEIGHTED, Clauses, Formula
from satcount.kernels.stop import Stop
from satcount.methods.projection.dividing import Models
from satcount.methods.projection.witnesses import log_witnesses
from satcount.numbers import as_decimal, from_log, product

_LEAST_EFFECT = math.log(8)  # smaller ones are met often enough by chance
_SWITCH_EFFECT, _MOST_SWITCHES = math.log(1000), 2
_MOST_ENTRIES = 1 << 22  # of the flipped models that are counted at a time


def log_boosts(formula: Formula, models: Models, stop: Stop, most_work: int) -> NDArray[np.float64]:
    """By variable: the witnesses that being true costs, as flips of these models show. It may raise OutOfWork."""
    assert formula.shown is not None
    effects, seen = np.zeros((2, formula.variables + 1))
    own, _ = log_witnesses(formula, models, stop, most_work)
    batches = np.array_split(formula.shown, 1 + len(formula.shown) * formula.variables // _MOST_ENTRIES)
    for model, log_own in zip(models, own, strict=True):
        for variables in batches:
            flipped = np.tile(model, (len(variables), 1))
            flipped[np.arange(len(variables)), variables - 1] ^= True
            logs, work = log_witnesses(formula, flipped, stop, most_work)
            most_work -= work
            possible, logs = variables[logs > -math.inf], logs[logs > -math.inf]
            effects[possible] += np.where(model[possible - 1], logs - log_own, log_own - logs)
            seen[possible] += 1
    effects /= np.maximum(seen, 1)
    return np.where(np.abs(effects) >= _LEAST_EFFECT, effects, 0.0)


def strata(formula: Formula, boosts: NDArray[np.float64]) -> tuple[list[Formula], NDArray[np.float64]]:
    """The formula under each assignment to its switches, if it has only a few. And the other variables' boosts.

    A switch is a variable with a huge boost. A guide that follows the weight, and cannot foresee the witnesses that
    make up for it, would miss its other value.
    """
    switches = np.flatnonzero(np.abs(boosts) >= _SWITCH_EFFECT).tolist()
    if not 0 < len(switches) <= _MOST_SWITCHES:
        return [formula], boosts
    cases = itertools.product(*(([switch], [-switch]) for switch in switches))
    parts = [replace(formula, clauses=formula.clauses + Clauses.of(list(units))) for units in cases]
    return parts, np.where(np.abs(boosts) >= _SWITCH_EFFECT, 0.0, boosts)


def boosted(formula: Formula, boosts: NDArray[np.float64]) -> Formula:
    if not boosts.any():
        return formula
    weights = {
        variable: (as_decimal(true), as_decimal(false)) for variable, (true, false) in (formula.weights or {}).items()
    }
    for variable in np.flatnonzero(boosts).tolist():
        true, false = weights.get(variable, UNWEIGHTED)
        weights[variable] = as_decimal(product([true, from_log(boosts[variable])])), false
    return replace(formula, weights=weights)
