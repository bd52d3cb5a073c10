"""A user's score as a level model: with the default move for independent inputs, or with the user's own."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.rare_events.inputs import Inputs
from satcount.adapters.user_function import UserFunction
from satcount.errors import InputError
from satcount.kernels.rare_events.normal import NormalModel
from satcount.kernels.splitting.levels import ArrayModel
from satcount.methods.splitting.climb import log_product
from satcount.methods.splitting.engine import Plan, Splitting, unreached
from satcount.methods.splitting.options import SWEEPS
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.statistics.log_weights import Reals

Draw = Callable[[int, np.random.Generator], Any]
Move = Callable[[NDArray[Any], float, np.random.Generator], Any]

_ACCEPTED_SHARE = 0.44
_PARTICLES, _SWEEPS, _RARITY = 512, 2, 0.4
_MOST_REPEATS = 30
_TRIAL_RUNS = 12
_WORST_MIXING = 4  # the variance of the runs, over that of independent particles
_LEAST_RATIO = 0.03  # a lower one in the pilot may itself come from slow mixing
_MOST_SWEEPS = 100


@dataclass
class Tuning:
    """The default move at each level. The pilot learns it, and it is then fixed: tuning a run would bias it."""

    levels: list[float] = field(default_factory=list)
    settings: list[tuple[float, float]] = field(default_factory=list)  # the step, and the moves to a change of score
    learning: bool = True

    def _at(self, level: float) -> tuple[float, float]:
        place = bisect.bisect_right(self.levels, level)
        return self.settings[place - 1] if place else (1.0, 1.0)

    def step_at(self, level: float) -> float:
        return self._at(level)[0]

    def repeats_at(self, level: float) -> int:
        """Where the score has steps, most moves leave it as it is, and a sweep needs more of them."""
        step, moves = self._at(level)
        return 1 if step == 1 else min(_MOST_REPEATS, round(moves**1.5))

    def observe(self, level: float, tried: int, taken: int, changed: int) -> None:
        if self.learning:
            step = min(1.0, max(1e-12, self.step_at(level) * math.exp(1.5 * (taken / tried - _ACCEPTED_SHARE))))
            place = bisect.bisect_left(self.levels, level)  # what an earlier pilot learned from here up is dropped
            self.levels[place:], self.settings[place:] = [level], [(step, (taken + 1) / (changed + 1))]


class _IndependentModel(NormalModel):
    def __init__(self, score: UserFunction, target: float, inputs: Inputs, tuning: Tuning) -> None:
        super().__init__(inputs.width, target, tuning)
        self._score, self._inputs = score, inputs

    def score_normals(self, normals: Reals) -> Reals:
        return self._score(self._inputs(normals))


class _MovedModel(ArrayModel):
    def __init__(self, score: UserFunction, target: float, draw: Draw, move: Move) -> None:
        self._score, self._draw, self._move = score, draw, move
        example = np.asarray(draw(2, np.random.default_rng(0)))
        if example.dtype.kind not in "biuf" or example.shape[:1] != (2,) or not example.size:
            cause = f"asked for 2 points, it returned {example.dtype} of the shape {example.shape}"
            raise InputError(f"inputs(count, generator) must return an array of numbers with `count` rows; {cause}")
        self._shape = example.shape[1:]
        super().__init__(example[0].size, example.dtype, target)

    def _as_rows(self, returned: Any, count: int, role: str) -> NDArray[Any]:
        points, shape = np.asarray(returned), (count, *self._shape)
        if points.shape != shape or not np.can_cast(points.dtype, self.dtype, "same_kind"):
            cause = f"{self.dtype} of the shape {shape}, not {points.dtype} of the shape {points.shape}"
            raise InputError(f"{role} must return {cause}")
        return points.astype(self.dtype, copy=False).reshape(count, -1)

    def _as_points(self, rows: NDArray[Any]) -> NDArray[Any]:
        return rows.reshape(-1, *self._shape).copy()

    def draw_array(self, count: int, generator: np.random.Generator) -> NDArray[Any]:
        return self._as_rows(self._draw(count, generator), count, "inputs")

    def score_array(self, rows: NDArray[Any]) -> Reals:
        return self._score(self._as_points(rows))

    def move_array(
        self, rows: NDArray[Any], scores: Reals, level: float, generator: np.random.Generator
    ) -> tuple[NDArray[Any], Reals]:
        proposals = self._as_rows(self._move(self._as_points(rows), level, generator), len(rows), "the move")
        new_scores = self.score_array(proposals)
        inside = new_scores >= level
        return np.where(inside[:, None], proposals, rows), np.where(inside, new_scores, scores)


def plan_independent(score: UserFunction, target: float, inputs: Inputs, run: Run) -> Plan | None:
    tuning = Tuning()
    plan = Splitting(partial(_IndependentModel, score, target, inputs, tuning), _PARTICLES, _SWEEPS, _RARITY).plan(run)
    tuning.learning = False
    return plan


def plan_moved(score: UserFunction, target: float, draw: Draw, move: Move, run: Run) -> Plan | None:
    return Splitting(partial(_MovedModel, score, target, draw, move), _PARTICLES, _SWEEPS, _RARITY).plan(run)


def with_enough_sweeps(plan: Plan, run: Run) -> Plan:
    """Clones that stay close to their parents give heavy tails, which more sweeps cure and more particles hardly do."""
    model, size = plan.splitting.make_model(), plan.first_budget
    ideal = sum(1 / max(step.ratio, _LEAST_RATIO) - 1 for step in plan.trace) / size

    def variance(tried: Plan) -> float:
        """Of the logarithms of some runs. One that died counts as far below the others."""
        seeds = [run.seed(tried.policy.sweeps, trial) for trial in range(_TRIAL_RUNS)]
        logs = np.array([log_product(tried.ascend(model, seed, size, run.stop)[1]) for seed in seeds])
        alive = logs[logs > -math.inf]
        return float(np.var(np.where(logs > -math.inf, logs, alive.min() - 3))) if len(alive) else math.inf

    least, tried, failures = variance(plan), plan, 0
    while least > _WORST_MIXING * ideal and failures < 2 and tried.policy.sweeps < _MOST_SWEEPS:
        tried = replace(tried, policy=replace(tried.policy, sweeps=3 * tried.policy.sweeps))
        if (found := variance(tried)) < least / 2 ** (1 + failures):
            plan, least, failures = tried, found, 0
            run.say(f"splitting: the move mixes slowly, so each level gets {plan.policy.sweeps} sweeps")
        else:
            failures += 1
    return plan


def estimate_by_splitting(plan: Plan | None, run: Run) -> Estimate:
    if plan is None:
        return unreached("splitting")
    if not run.options.given(SWEEPS) and not plan.bias and len(plan.trace) > 1:
        plan = with_enough_sweeps(plan, run.branch(0))
    return settle(plan.task(run), run)
