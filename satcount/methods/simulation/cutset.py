"""Cutset sampling (Bidyuk and Dechter): some inputs of a circuit are drawn, and search counts what each draw leaves.

It suits formulas whose true inputs fix all else by constraints and not by gates, such as logic programs with a
ranking of their atoms. Any set of drawn variables keeps the estimate unbiased.
"""

import bisect
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula, Literals
from satcount.cnf.oracle import Oracle
from satcount.cnf.preprocess import Structure
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.simulation.simulator import circuit_of
from satcount.kernels.stop import Stop
from satcount.methods.exact.setting import Setting, Style, roles_of
from satcount.numbers import log_of
from satcount.results.estimate import Estimate
from satcount.schedule.restarts import Restarts
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Known, Proxy, Task
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

METHOD = "cutset"

_MOST_INPUTS = 0.5  # of the variables; with more, it is no circuit
_FEWEST_DRAWN = 8
_PILOT_DRAWS, _PILOT_CONFLICTS = 4, 2000
_FIRST_PROPAGATIONS, _PROPAGATIONS_PER_VARIABLE = 1_000_000, 200
_PILOT_WORK_PER_LITERAL, _MOST_PILOT_WORK = 250, 2e9
_PATIENCE = 30  # times the pilot's allowance, for one draw
_CACHE_BYTES, _SET_UP_WORK_PER_LITERAL, _DRAW_WORK = 1 << 24, 60, 15_000
_MOST_DRAWS = 1 << 10
_TOO_HARD = "Search could not count what some draws leave."


def cutset(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """Preprocessing blurs gates, so it takes the formula as it was."""
    if not formula.has_chances:
        return None
    computed = circuit_of(
        formula.clauses, np.ones_like(formula.shown_mask()), np.zeros(formula.variables + 1), run.stop
    )[1]
    if computed is None or np.count_nonzero(~computed) > _MOST_INPUTS * formula.variables:
        return None
    inputs = np.flatnonzero(~computed & (formula.shown_mask() == 1)).astype(np.int32)
    occurrences = np.bincount(np.abs(formula.clauses.literals), minlength=formula.variables + 1)
    inputs = inputs[np.argsort(occurrences[inputs], kind="stable")]  # an auxiliary one is tied to the rest by many

    free_part = cache(partial(_free_part, formula, inputs, run))

    def after_pilot(work: float) -> Task | None:
        if work > _MOST_PILOT_WORK or len(drawn := free_part()) < _FEWEST_DRAWN:
            return Known(Estimate(METHOD, notes=(_TOO_HARD,)))
        with suppress(OutOfWork):
            pilot = _Draws(formula, drawn, int(work / _PILOT_DRAWS))
            logs = [pilot(run.seed(1, number), 1, run.stop).log_value for number in range(_PILOT_DRAWS)]
            run.say(f"{METHOD}: it draws {len(drawn):,} of {len(inputs):,} inputs")
            most_draws = 1 if math.isclose(min(logs), max(logs)) else _MOST_DRAWS  # equal runs count by their number
            recipe = Recipe(METHOD, _Draws(formula, drawn, int(_PATIENCE * work)).sampler, 1, most_draws)
            return _WhileCountable(Sampling(recipe, run))
        return None

    first_work = _PILOT_WORK_PER_LITERAL * len(formula.clauses.literals)
    return Restarts(METHOD, after_pilot, first_work) if len(inputs) >= _FEWEST_DRAWN else None


def _drawn_signs(formula: Formula, variables: Literals, count: int, seed: Seed) -> NDArray[np.bool_]:
    """By the weights, in rows. True stands for a false variable, as in a literal's code."""
    when_true, when_false = formula.log_weights().reshape(-1, 2)[variables].T
    chances = np.exp(when_false - np.logaddexp(when_true, when_false))
    return np.random.default_rng(seed).random((count, len(variables))) < chances


def _free_part(formula: Formula, inputs: Literals, run: Run) -> Literals:
    """As many of the first inputs as had a model in each of some draws. The oracle's work is limited."""
    size, most_propagations = len(inputs), _FIRST_PROPAGATIONS + _PROPAGATIONS_PER_VARIABLE * formula.variables
    with Oracle(formula, run.stop) as oracle:

        def fails(literals: list[int], length: int) -> bool:
            return oracle.propagations() > most_propagations or not oracle.solve(literals[:length], _PILOT_CONFLICTS)

        for signs in _drawn_signs(formula, inputs, _PILOT_DRAWS, run.seed(0)):
            literals = np.where(signs, -inputs, inputs).tolist()
            if fails(literals, size):
                size = bisect.bisect(range(1, size), False, key=partial(fails, literals))
    return inputs[:size]


@dataclass(frozen=True)
class _Draws:
    formula: Formula
    drawn: Literals
    most_work: int  # of one draw

    def sampler(self) -> Sampler:
        return self

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        """The cache is new, so the work repeats itself. It may raise OutOfWork."""
        formula, log_weights = self.formula, self.formula.log_weights()
        setting = Setting(formula, roles_of(formula), 0, _CACHE_BYTES)
        counter, log_total = setting.counter(Style.STRUCTURE), -math.inf
        log_scale = np.logaddexp(log_weights[2 * self.drawn], log_weights[2 * self.drawn + 1]).sum()
        for signs in _drawn_signs(formula, self.drawn, budget, seed):
            counter.start_on(codes := (2 * self.drawn + signs).astype(np.uint32))
            if not counter.advance(self.most_work, stop):
                raise OutOfWork
            log_rest = log_of(setting.weights.value_of(counter.result())) - log_weights[codes].sum()
            log_total = np.logaddexp(log_total, log_rest)
        work = counter.work + _DRAW_WORK * budget + _SET_UP_WORK_PER_LITERAL * setting.literals
        return Replicate(float(log_scale + log_total - math.log(budget)), work=work)


class _WhileCountable(Proxy):
    """A draw that search cannot count may outweigh all others. So it ends the task, and only the bound stands."""

    def __init__(self, sampling: Sampling) -> None:
        super().__init__(METHOD)
        self.task = sampling

    def advance(self, work: float) -> None:
        assert self.task
        try:
            self.task.advance(work)
            self.work = self.task.work
        except OutOfWork:
            self.task.close()
            self.task, self.finished = Known(self.task.finding().distrusted(_TOO_HARD)), True
