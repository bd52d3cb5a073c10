"""Simulation: a hit is a drawn input that passes every check of a circuit, or for which the oracle finds a witness."""

import sys
from functools import partial
from itertools import count

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.projection.oracle import Oracle
from satcount.kernels.simulation.simulator import LANES, Simulator, circuit_of
from satcount.kernels.stop import Stop
from satcount.methods.projection.support import Support
from satcount.methods.simulation.draws import Batch, Draws
from satcount.options.run import REQUIRE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.stream import Stream
from satcount.schedule.task import Task
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

METHOD = "simulation"

_FIRST_BATCH_WORK, _BATCH_WORK = 100_000, 12_800_000
_MOST_ENUMERATED_INPUTS = 60
_EXACTNESS_WORK = 20_000_000  # what an exact count is worth beyond an interval
_CALL_WORK = 50_000_000  # a draw that the oracle cannot decide within this stays open
_BASIS = "It rests on {hits:,} hits among {trials:,} random inputs."


def simulation(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """The formula has no XOR rows and the multiplier 1. It is best as simplified, with its gates still whole."""
    if not formula.has_chances:
        return None
    when_true, when_false = formula.log_weights().reshape(-1, 2).T
    simulator, computed, work = circuit_of(formula.clauses, formula.shown_mask(), when_true - when_false, run.stop)
    if simulator is None or computed is None:
        return _with_oracle(structure, run)
    inputs = formula.variables - int(np.count_nonzero(computed))
    run.say(f"simulation: {formula.variables - inputs:,} gates on {inputs:,} inputs")
    scales = np.where(computed, np.maximum(when_true, when_false), np.logaddexp(when_true, when_false))
    recipe = Recipe(METHOD, partial(_sampling, simulator), _FIRST_BATCH_WORK, _BATCH_WORK)
    draws = Draws(recipe, float(scales[1:].sum()), run, _BASIS)
    if formula.weights or simulator.draws > _MOST_ENUMERATED_INPUTS:
        return draws
    return Simulation(simulator, inputs, draws, work, run)


def _with_oracle(structure: Structure, run: Run) -> Task | None:
    """For a projection that leaves hidden variables free."""
    if not structure.formula.has_chances:
        return None
    support = Support(structure.formula, structure.support)
    return Draws(Recipe(METHOD, partial(_asking, support.oracle), 1, 1 << 24), support.log_scale, run, _BASIS)


class Simulation(Task):
    """It draws, until trying every input is hardly dearer. What the draws have found stands until the last input."""

    name = METHOD

    def __init__(self, simulator: Simulator, inputs: int, draws: Draws, work: float, run: Run) -> None:
        self._simulator, self._inputs, self._draws, self.work, self._run = simulator, inputs, draws, work, run
        self._passes = -(-(1 << simulator.draws) // LANES)
        self._recipe, self._stream = Recipe(METHOD, partial(_enumeration, simulator), 0, 0), Stream(run)
        self._hits = self._trials = self._batches = self._batch_work = 0  # of the enumeration

    def advance(self, work: float) -> None:
        until = self.work + work
        if not self._batches and self._enumeration_work() > self._worth_of_enumeration():
            before = self._draws.work
            self._draws.advance(work)
            self.work += self._draws.work - before
            return
        self._draws.close()
        while not self.finished and (self.work < until or not self._batches):
            self._enumerate_batch()

    def finding(self) -> Estimate:
        if self._trials < LANES * self._passes:
            return self._draws.finding()
        return Estimate.exactly((self._hits << self._inputs) // self._trials, METHOD)

    def work_left(self) -> float:
        if self._batches or self._run.options[REQUIRE] == "exact":
            return self._enumeration_work()
        return min(self._enumeration_work(), self._draws.work_left())

    def close(self) -> None:
        self._draws.close()
        self._stream.close()

    def _enumeration_work(self) -> float:
        work, trials = self._batch_work or self._draws.work, self._trials or self._draws.total.trials
        return (work * LANES / trials if trials else self._simulator.pass_work) * (self._passes - self._trials // LANES)

    def _worth_of_enumeration(self) -> float:
        if self._run.options[REQUIRE] == "exact":
            return sys.float_info.max
        return _EXACTNESS_WORK + self._draws.least_work_left()

    def _enumerate_batch(self) -> None:
        batch = self._stream.take((self._recipe, (number,), number) for number in count(self._batches))
        hits, trials, _ = batch.extra
        self._hits, self._trials = self._hits + hits, self._trials + trials
        self._batches, self._batch_work = self._batches + 1, self._batch_work + batch.work
        self.work += batch.work
        self.finished = self._trials == LANES * self._passes


def _batch(hits: int, trials: int, work: int) -> Replicate:
    return Batch(hits, trials).replicate(work)


def _sampling(simulator: Simulator) -> Sampler:
    return lambda seed, budget, stop: _batch(*simulator.sample(seed, budget, stop))


def _asking(oracle: Oracle) -> Sampler:
    def draw(seed: Seed, draws: int, stop: Stop) -> Replicate:
        hits, undecided, work = oracle.draw(seed, draws, _CALL_WORK, stop)
        return Batch(hits, draws, undecided).replicate(work)

    return draw


def _enumeration(simulator: Simulator) -> Sampler:
    """In place of a budget it takes the number of a batch."""
    size, passes = max(1, _BATCH_WORK // simulator.pass_work), -(-(1 << simulator.draws) // LANES)

    def enumerate_batch(seed: Seed, number: int, stop: Stop) -> Replicate:
        return _batch(*simulator.enumerate(number * size, min((number + 1) * size, passes), stop))

    return enumerate_batch
