"""Counting by random XOR hashes, after ApproxMC (Chakraborty, Meel and Vardi), with a proven interval."""

from dataclasses import replace

from satcount import numbers
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.errors import InputError
from satcount.methods.hashing.pilot import METHOD, WEIGHTS_REFUSED, Pilot
from satcount.methods.hashing.task import Hashing
from satcount.methods.hashing.tightening import Tightening
from satcount.methods.preprocessing import Inprocessing, Member
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

__all__ = ["Pilot", "Tightening", "task_for"]


def task_for(formula: Formula, run: Run) -> Task:
    member = Member(METHOD, policy.ONLY, run, _start, _start)
    return Inprocessing(METHOD, _without_weights(formula), run, [member])


def _start(structure: Structure, run: Run) -> Hashing:
    run.say(f"hashing {len(structure.support):,} of {structure.formula.variables:,} variables")
    return Hashing(structure, run, is_named=True)


def _without_weights(formula: Formula) -> Formula:
    weights = formula.weights or {}
    if any(when_true != when_false or not when_true for when_true, when_false in weights.values()):
        raise InputError(WEIGHTS_REFUSED)
    factor = numbers.product([formula.multiplier, *(pair[0] for pair in weights.values())])
    return replace(formula, weights=None, multiplier=factor)
