"""Stochastic enumeration with moves that stay among the models. cython_ext/projection/prefixes.h has the method.

It suits rigid formulas with few dead ends, such as those of orders and partitions.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from satcount.cnf.formula import Formula, Literals
from satcount.cnf.preprocess import Structure
from satcount.kernels.enumeration.ordering import connected_order
from satcount.kernels.projection.prefixes import LANES, MOST_LOG_ODDS, Prefixes
from satcount.kernels.sat.propagation import Propagator
from satcount.kernels.stop import Stop
from satcount.schedule.resumable import Resumable
from satcount.schedule.run import Run
from satcount.schedule.task import Task
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

METHOD = "se-with-moves"

_MOST_VARIABLES, _MOST_PAIRS = 20_000, 4_000_000  # pairs of literals in one clause. A pilot cannot pause
_STILL_PILOTS, _PILOT_SHEETS = 3, 6  # without moves a pilot is cheap, but sees too little variance; the last has them
_ORDERS, _FEW_STAGES = 3, 24
_CERTAINTY_WEIGHT = 100  # in an order, against one clause that a variable completes
_DENSE = 30  # occurrences of a variable, on average
_MOST_STAGES = 600  # each adds variance, and past these no interval comes within hours
_PAIR_WORK, _PILOTS_IN_ALL = 30, 10  # the latter is a guess at the work of the whole count
_PARTICLE_BYTES = 24  # beside its values


def se_with_moves(formula: Formula, structure: Structure, run: Run) -> Task | None:
    """Preprocessing drops the clauses that spare a prefix its dead ends, so it takes the formula as it was."""
    lengths = formula.clauses.lengths
    pairs = int(np.square(lengths, dtype=np.int64).sum())
    if formula.hides_some or formula.variables > _MOST_VARIABLES or not 0 < pairs <= _MOST_PAIRS or not lengths.all():
        return None
    if not formula.has_chances or np.ptp(formula.log_weights().reshape(-1, 2), axis=1).max() > MOST_LOG_ODDS:
        return None

    def steps() -> Iterator[int | Recipe]:
        for number, step in enumerate(_pilot(formula, run)):
            if number > 1:  # most formulas have killed its particles by then
                pilot.forecast = _PILOTS_IN_ALL * max(pilot.work, _PAIR_WORK * pairs)
            yield step

    pilot = Resumable("prefixes", METHOD, _PAIR_WORK * pairs, steps(), lambda recipe: recipe)
    return pilot.race(run)


class _Plan(NamedTuple):
    order: Literals
    prefixes: Prefixes
    course: dict[str, Any]  # as in prefixes.h

    @property
    def stages(self) -> int:
        return sum(self.course["ends_stage"])


def _pilot(formula: Formula, run: Run) -> Iterator[int | Recipe]:
    """Each variable should change the law of those before it as little as may be. So further orders, which start with
    the least certain variables, are tried for as long as they need fewer stages."""
    propagator = Propagator(formula.variables, formula.clauses.literals, formula.clauses.starts)
    head_start, best = np.zeros(formula.variables + 1), None
    for attempt in range(_ORDERS):
        order = np.array(connected_order(propagator, head_start, run.stop), np.int32)
        plan = yield from _planned(formula, order, run.branch(attempt))
        if plan is None or (best and plan.stages >= best.stages):
            break
        best = plan
        if plan.stages <= _FEW_STAGES:
            break
        shares = np.array(plan.course["shares"]).clip(0, 1)
        head_start[order] = _CERTAINTY_WEIGHT * np.sqrt(np.minimum(shares, 1 - shares))
    if best:
        run.say(f"{METHOD}: {best.stages:,} stages")
        most_sheets = max(1, run.replicate_bytes // (LANES * (formula.variables // 8 + _PARTICLE_BYTES)))
        log_scale = math.fsum(formula.log_weights().reshape(-1, 2)[1:].max(axis=1))
        yield Recipe(METHOD, partial(_sampler, best.prefixes, best.course, _sweeps(formula), log_scale), 1, most_sheets)


def _planned(formula: Formula, order: Literals, run: Run) -> Generator[int, None, _Plan | None]:
    log_odds = -np.diff(formula.log_weights().reshape(-1, 2)[order])[:, 0]
    chances = (1 / (1 + np.exp(-log_odds))).clip(1e-9, 1 - 1e-9)
    course = {"chances": chances, "ends_stage": [False] * len(order), "shares": []}
    prefixes = Prefixes(formula.clauses, order, log_odds)
    for number, sweeps in enumerate([0] * _STILL_PILOTS + [_sweeps(formula)]):
        course, work = prefixes.run(course, run.seed(number), _PILOT_SHEETS, sweeps, run.stop, is_pilot=True)
        yield work
        if course is None or sum(course["ends_stage"]) > _MOST_STAGES:
            return None
    return _Plan(order, prefixes, course)


def _sweeps(formula: Formula) -> int:
    """After each stage. In a dense formula a flip is dear, and seldom allowed."""
    return 1 if len(formula.clauses.literals) > _DENSE * formula.variables else 2


def _sampler(prefixes: Prefixes, course: dict[str, Any], sweeps: int, log_scale: float) -> Sampler:
    def sample(seed: Seed, sheets: int, stop: Stop) -> Replicate:
        log_count, work = prefixes.run(course, seed, sheets, sweeps, stop)
        return Replicate(log_scale + log_count, work=work)

    return sample
