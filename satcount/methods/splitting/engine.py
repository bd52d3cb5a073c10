"""Splitting of any level model, as a recipe for the run loop. The models' contract is in kernels/splitting/levels.pxd.

Splitting(partial(MyModel, data)).task(run)                    a task that estimates exp(log_size) * P(score >= target)
plan = Splitting(...).plan(run)                                the pilot alone; None if it never reached the target
plan.recipe(), plan.annotated(estimate)                        for a run loop of one's own
plan.population(seed, size, stop)                              particles at the target
for population in Splitting(...).search(run): population.best  optimisation
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from satcount.errors import InputError
from satcount.kernels.splitting.levels import LevelModel, Population
from satcount.kernels.stop import Stop
from satcount.methods.options import BUDGET
from satcount.methods.splitting.climb import Policy, Step, climb, log_product, refill, shares_for
from satcount.methods.splitting.options import CLONING, ESTIMATOR, LEVEL_RULES, LEVELS, RARITY, SCAN, SWEEPS
from satcount.numbers import LN10
from satcount.options.run import VERBOSE
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Known, Task, converted
from satcount.workers.recipe import Recipe, Replicate, Seed

_SPARE_BYTES = 40  # for each particle: its score, its fingerprint and room to sort both
_PILOT_FACTOR = 4  # the first pilot against the first replicate
_PILOTS = 16
_PILOT_LEVEL_WORK, _LEVEL_WORK = 150_000, 10_000  # what Python spends on a level
_FEWEST_ELITES = 24  # on the steepest level of the first replicates
_AMPLE_PARTICLES = 1024
_SWEEPS_GROWTH = 2 / 3  # the power of the budget by which slow levels' sweeps grow
_MOST_SWEEPS = 1 << 24
_PILOT_KEY, _SEARCH_KEY, _DIRECT_KEY = range(3)
_ADAPTIVE_BIAS = "Levels chosen from the sample that they count make this estimate biased."
_CLONING_BIAS = {
    "basic": "Basic splitting lets the population's size follow its elites, and this estimate is biased.",
    "enhanced": "Enhanced splitting drops duplicates, which makes this estimate biased.",
    "none": "The N=1 policy takes waiting times for ratios, which makes this estimate biased, often by far.",
}


def unreached(method: str) -> Estimate:
    return Estimate(method, notes=("No particle reached the last level.",))


def presented(task: Task, run: Run) -> Task:
    """The N=1 policy claims no interval, so it has nothing to audit, and ends once its runs are steady."""
    if run.options[CLONING] == "none":
        return Known(_without_interval(settle(task, run.through(_without_interval))))
    return task


def _without_interval(estimate: Estimate) -> Estimate:
    """More runs do not cure the bias of the N=1 policy."""
    return estimate.distrusted() if estimate.guarantee == "interval" else estimate


@dataclass(frozen=True)
class Splitting:
    make_model: Callable[[], LevelModel]  # picklable: a class, or a partial of one
    first_budget: int = 256  # particles
    sweeps: int = 1  # unless --sweeps is given
    rarity: float = 0.3  # unless --rarity is given
    holds_gil: bool = False  # set it for an ArrayModel, if that can go to another process
    extra: Callable[[Population], Any] | None = None  # picklable; reads the last elites (maybe none) for the replicate
    levels: tuple[float, ...] = ()  # in place of the pilot's, unless --levels or --rarity is given

    def task(self, run: Run, method: str = "splitting") -> Task:
        """The pilot runs at once. The findings have its trace."""
        if (plan := self.plan(run, method)) is None:
            return Known(unreached(method))
        return Known(plan.count_directly(run)) if run.options[ESTIMATOR] == "direct" else plan.task(run)

    def plan(self, run: Run, method: str = "splitting", most_work: float = math.inf) -> "Plan | None":
        """Run pilots of growing effort until one reaches the target, or they have taken more work than this."""
        for found in self.pilots(run, method):
            if isinstance(found, Plan):
                return found
            if (most_work := most_work - found) < 0:
                break
        return None

    def pilots(self, run: Run, method: str, most: int = _PILOTS) -> "Iterator[int | Plan]":
        """The pilots, with a pause after each level, which yields that level's work. A plan, if any, comes last."""
        model = self.make_model()
        first, last = self.budgets(run, model)
        run.publish(unreached(method))
        for attempt, (size, policy) in enumerate(itertools.islice(self._efforts(run, model), most)):
            population = Population(model, run.seed(_PILOT_KEY, attempt, 0), run.stop, policy.random_scan)
            run.say(f"{method}: a pilot of {size:,} particles, with {policy.sweeps:,} sweeps a level")
            trace: list[Step] = []
            counted = 0
            for step in said(climb(population, size, policy, traced=True), run):
                trace.append(step)
                yield model.work - counted + _PILOT_LEVEL_WORK
                counted = model.work
            if population.size:
                plan = Plan(self, method, policy, first, last, tuple(trace), model.log_size + log_product(trace))
                if not _is_adaptive(run):
                    plan = plan.with_levels_of(plan.trace)
                run.publish(plan.annotated(plan.guess()))
                yield plan.with_elites(_FEWEST_ELITES, size // _PILOT_FACTOR)
                return

    def search(self, run: Run) -> Iterator[Population]:
        """Climb again and again with growing effort, and yield after each level. It ends only by Cancelled.

        Each climb has a new population, with a `best` and `best_score` of its own.
        """
        model = self.make_model()
        for attempt, (size, policy) in enumerate(self._efforts(run, model)):
            population = Population(model, run.seed(_SEARCH_KEY, attempt, 0), run.stop, policy.random_scan)
            steps = climb(population, size, policy, traced=run.options[VERBOSE])
            for _ in said(steps, run):
                yield population

    def _efforts(self, run: Run, model: LevelModel) -> Iterator[tuple[int, Policy]]:
        """Particles and sweeps double in turn, unless the options fix them."""
        options = run.options
        chosen = options.given(LEVELS) or options.given(RARITY)
        policy = Policy(
            _given_levels(options[LEVELS], model.target) if chosen else self.levels,
            options[RARITY] or self.rarity,
            options[SWEEPS] or self.sweeps,
            options[CLONING],
            options[SCAN] == "random",
            paces=None if model.tempered and not options.given(SWEEPS) else (),
        )
        first, last = self.budgets(run, model)
        size = min(_PILOT_FACTOR * first, last)
        for attempt in itertools.count():
            yield size, policy
            if options.given(SWEEPS) or (attempt % 2 and size < last):
                size = min(2 * size, last)
            else:
                policy = replace(policy, sweeps=min(2 * policy.sweeps, _MOST_SWEEPS))

    def budgets(self, run: Run, model: LevelModel) -> tuple[int, int]:
        """The smallest and the largest population. A population takes twice its size while it grows or is sorted."""
        largest = max(2, run.replicate_bytes // (2 * model.state_bytes + _SPARE_BYTES))
        if (fixed := run.options[BUDGET]) is None:
            return min(self.first_budget, largest), largest
        if fixed > 8 * largest:
            raise InputError(f"a budget of {fixed:,} needs more than --memory allows; at most {8 * largest:,} fits")
        return fixed, fixed


@dataclass(frozen=True)
class Plan:
    """What a pilot found. Replicates use fresh seeds, so nothing here biases them."""

    splitting: Splitting
    method: str
    policy: Policy
    first_budget: int
    last_budget: int
    trace: tuple[Step, ...]
    log_guess: float
    unit: int = 1  # the particles that a budget of 1 stands for

    @property
    def bias(self) -> str | None:
        return _CLONING_BIAS.get(self.policy.cloning, None if self.policy.levels else _ADAPTIVE_BIAS)

    def with_levels_of(self, trace: tuple[Step, ...]) -> "Plan":
        policy = replace(self.policy, levels=tuple(step.level for step in trace))
        if policy.paces is None:
            policy = replace(policy, paces=tuple(step.slowness for step in trace[1:]))
        if policy.cloning == "even" and self.first_budget < self.last_budget and trace[0].log_gain is None:
            policy = replace(policy, shares=shares_for(trace))
        return replace(self, policy=policy, trace=trace)

    def with_elites(self, elites: int, particles: int = 0) -> "Plan":
        """Start with at least these particles, and enough of them to expect these elites on every level."""
        needed = math.ceil(elites / min(step.ratio for step in self.trace))
        return replace(self, first_budget=min(self.last_budget, max(self.first_budget, needed, particles)))

    def guess(self) -> Estimate:
        return Estimate(self.method, "lower-bound", self.log_guess, notes=(_ONLY_A_PILOT,))

    def task(self, run: Run) -> Task:
        return presented(self.sampling(run), run)

    def sampling(self, run: Run) -> Task:
        """Until a replicate has reached the target, its finding is the pilot's."""

        def finished(estimate: Estimate) -> Estimate:
            return self.annotated(self.guess() if estimate.log_value is None else estimate)

        return converted(Sampling(self.recipe(), run), finished)

    def recipe(self) -> Recipe:
        sampler = partial(_ProductSampler, self)
        return Recipe(self.method, sampler, self.first_budget, self.last_budget, self.bias, self.splitting.holds_gil)

    def annotated(self, estimate: Estimate) -> Estimate:
        """It gets the pilot's levels, under the key `trace`."""
        rows = [{"level": s.level, "elites": s.elites, "distinct": s.distinct, "ratio": s.ratio} for s in self.trace]
        for row, step in zip(rows, self.trace, strict=True):
            if step.log_gain is not None:
                row["gain_log10"] = step.log_gain / LN10
        return estimate.noting(trace=rows)

    def spending(self, budget: int) -> tuple["Plan", int]:
        """A plan and its particles, which together cost what `budget` particles would in this one.

        Past an ample population, most of the growth goes to the sweeps of the levels that the pilot found slow: more
        particles make up for slow moves only in proportion, and where chains are trapped not even that.
        """
        paces, size = self.policy.paces, budget * self.unit
        if not paces or size <= _AMPLE_PARTICLES or self.first_budget == self.last_budget:
            return self, size
        slower = tuple(1 + (pace - 1) * (size / _AMPLE_PARTICLES) ** _SWEEPS_GROWTH for pace in paces)
        return replace(self, policy=replace(self.policy, paces=slower)), math.ceil(size * sum(paces) / sum(slower))

    def ascend(self, model: LevelModel, seed: Seed, size: int, stop: Stop) -> tuple[Population, list[Step]]:
        """One run: the elites of the target, of which there may be none, and the steps on the way."""
        population = Population(model, seed, stop, self.policy.random_scan)
        return population, list(climb(population, size, self.policy))

    def population(self, seed: Seed, size: int, stop: Stop, model: LevelModel | None = None) -> Population:
        """`size` particles at the target, near the model's law there but not independent; none if the run died."""
        population, _ = self.ascend(model or self.splitting.make_model(), seed, size, stop)
        if population.size:
            refill(population, population.model.target, size, replace(self.policy, cloning="even"))
        return population

    def count_directly(self, run: Run) -> Estimate:
        """The direct estimator: the distinct solutions met, until two doublings of the population add none."""
        model, seen = self.splitting.make_model(), np.empty(0, np.uint64)
        size, idle = self.first_budget, 0
        estimate = unreached(self.method)
        for attempt in itertools.count():
            population = self.population(run.seed(_DIRECT_KEY, attempt, 0), size, run.stop, model)
            known, seen = len(seen), np.union1d(seen, population.fingerprints())
            idle = idle + 1 if len(seen) == known > 0 else 0
            if len(seen):
                estimate = self.annotated(Estimate.at_least(math.log(len(seen)), self.method, _DIRECT))
                run.publish(estimate := estimate.noting(biased=True))
            if idle == 2 or seen.nbytes > run.replicate_bytes // 4:
                break
            size = min(2 * size, self.last_budget)
        return estimate


class _ProductSampler:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._model = plan, plan.splitting.make_model()

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        plan, size = self._plan.spending(budget)
        population, steps = plan.ascend(self._model, seed, size, stop)
        extra, work = plan.splitting.extra, self._model.work + _LEVEL_WORK * len(steps)
        return Replicate(self._model.log_size + log_product(steps), None, work, extra and extra(population))


_ONLY_A_PILOT = "Only the pilot reached the last level."
_DIRECT = "The direct estimator counts the distinct solutions that it met, so it is biased: there may be more."


def said(steps: Iterable[Step], run: Run) -> Iterator[Step]:
    """Passes steps on, and writes them as a table for --verbose."""
    run.say(f"{'level':>14}{'elites':>10}{'distinct':>10}{'ratio':>9}")
    for step in steps:
        run.say(f"{step.level:>14.8g}{step.elites:>10,}{step.distinct or 0:>10,}{step.ratio:>9.4f}")
        yield step


def _is_adaptive(run: Run) -> bool:
    return isinstance(run.options[LEVELS], str) and run.options[LEVELS] == "adaptive"


def _given_levels(given: Any, target: float) -> tuple[float, ...]:
    if isinstance(given, str) and given in LEVEL_RULES:
        return ()
    try:
        levels = [float(level) for level in (given.split(",") if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        levels = []
    if not levels or not all(low < high for low, high in itertools.pairwise([-math.inf, *levels])):
        raise InputError(f"levels must be pilot, adaptive or a rising list of scores, not {given!r}")
    if levels[-1] > target:
        raise InputError(f"the level {levels[-1]:g} is above the last one, which is {target:g}")
    return (*(level for level in levels if level < target), target)
