"""Counting by random XOR hashes, after ApproxMC (Chakraborty, Meel and Vardi), with a proven interval."""

from dataclasses import replace

import numpy as np

from satcount import numbers
from satcount.cnf.formula import Formula
from satcount.cnf.structure import Structure, restructure
from satcount.errors import InputError
from satcount.methods.hashing.pilot import Pilot, hashing_recipe
from satcount.methods.hashing.tightening import tighten
from satcount.options.count import SIMPLIFY
from satcount.run.context import Run
from satcount.run.estimate import Estimate

__all__ = ["Pilot", "count", "hashing_recipe", "tighten"]

_PUBLISHING_WORK = 50_000_000


def count(formula: Formula, run: Run) -> Estimate:
    structure = _structure_of(_without_weights(formula), run)
    run.say(f"hashing {len(structure.support):,} of {structure.formula.variables:,} variables")
    pilot = Pilot(structure, run, compiled_only=False)
    while not pilot.advance(pilot.work + _PUBLISHING_WORK):
        run.publish(pilot.estimate())
    return tighten(pilot, run)


def _without_weights(formula: Formula) -> Formula:
    weights = formula.weights or {}
    if any(when_true != when_false or not when_true for when_true, when_false in weights.values()):
        raise InputError(
            "the method hashing cannot honour weights unless each variable's two are equal and not 0; use auto or se"
        )
    factor = numbers.product([formula.multiplier, *(pair[0] for pair in weights.values())])
    return replace(formula, weights=None, multiplier=factor)


def _structure_of(formula: Formula, run: Run) -> Structure:
    if run.options[SIMPLIFY]:
        return restructure(formula, run.stop)
    support = np.flatnonzero(formula.shown_mask()).astype(np.int32)
    return Structure(formula, support, np.arange(formula.variables + 1, dtype=np.int32), 0)
