"""Replicates of permutation Monte Carlo, plain or with splitting, and the pilot that chooses the levels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from satcount.adapters.reliability.network import Network
from satcount.adapters.reliability.spectrum import log_shares_of, log_size_chances
from satcount.errors import InputError
from satcount.kernels.reliability.evolution import CountedPopulation, Permutations, Population, TimedPopulation
from satcount.kernels.stop import Stop
from satcount.methods.options import BUDGET
from satcount.schedule.run import Run
from satcount.statistics.log_weights import log_sum
from satcount.workers.recipe import Recipe, Replicate, Sampler, Seed

_PILOT_PARTICLES = 96
_FEWEST_PARTICLES = 32
_WANTED_SHARE = 0.4  # of particles that stay effective over one step
_STEEPEST_FALL = 200.0  # of the log of the mean weight in one step, which keeps plain numbers from underflow
_FIRST_WORK = 20_000  # particles times edges times levels
_LEVEL_WORK = 10_000  # what Python spends on one


def recipe_of(method: str, make_sampler: Callable[[], Sampler], network: Network, run: Run, levels: int = 1) -> Recipe:
    """The budget is the number of particles or permutations."""
    most = max(1, run.replicate_bytes // (network.edges * (2 if network.spreads is None else 26) + 32))
    budget = run.options[BUDGET]
    if budget is None:
        return Recipe(method, make_sampler, max(_FEWEST_PARTICLES, _FIRST_WORK // (network.edges * levels)), most)
    if budget > 8 * most:
        raise InputError(f"a budget of {budget:,} needs more than --memory allows; at most {8 * most:,} fits")
    return Recipe(method, make_sampler, budget, budget)


def _work(network: Network, particles: int, levels: int, sweeps: int) -> int:
    return levels * (_LEVEL_WORK + particles * max(1, sweeps) * network.sweep_work)


class PermutationSampler:
    """A replicate's extra is the log of the mean square of its permutations' estimates."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._kernel = Permutations(network.structure(), network.failures.tolist())

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        total, squares = self._kernel.sample(seed, budget, self._network.draw_capacities(seed, budget), stop)
        work = budget * self._network.sweep_work
        return Replicate(total - math.log(budget), work=work, extra=squares - math.log(budget))


class TimedSampler:
    """Splitting at these times of the evolution, of which the last is 1."""

    def __init__(self, network: Network, levels: Sequence[float], sweeps: int) -> None:
        self._network, self._levels, self._sweeps = network, levels, sweeps
        self._population = TimedPopulation(network.structure(), network.failures.tolist())

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        self._population.start(seed, budget, self._network.draw_capacities(seed, budget), stop)
        log_value = 0.0
        for level in self._levels:
            log_value += self._population.attempt(level, self._sweeps)[0]
            if log_value == -math.inf:
                break
            self._population.accept()
        return Replicate(log_value, work=_work(self._network, budget, len(self._levels), self._sweeps))


class SpectrumSampler:
    """Splitting after these numbers of repairs; one level is no splitting. A replicate's extra is its log spectrum."""

    def __init__(self, network: Network, levels: Sequence[float], sweeps: int, failure_sets: Sequence[int]) -> None:
        self._network, self._levels, self._sweeps = network, levels, sweeps
        self._population = CountedPopulation(network.structure(), network.failures.tolist())
        self._known = log_shares_of(failure_sets, network.fallible)
        self._log_chances = log_size_chances(network.fallible, float(network.failures[0]))

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        population = self._population
        population.start(seed, budget, self._network.draw_capacities(seed, budget), stop)
        by_repairs = np.full(self._network.fallible + 1, -math.inf)
        log_share = 0.0
        for level in self._levels:
            log_ratio, _ = population.attempt(level, self._sweeps)
            with np.errstate(divide="ignore"):
                reached = np.log(population.survivors) + (log_share - math.log(budget))
            by_repairs[int(population.level) : int(level) + 1] = reached
            log_share += log_ratio
            if log_share == -math.inf:
                break
            population.accept()
        spectrum = by_repairs[::-1]
        spectrum[: len(self._known)] = self._known
        work = _work(self._network, budget, len(self._levels), self._sweeps)
        return Replicate(log_sum(spectrum + self._log_chances), work=work, extra=spectrum)


@dataclass(frozen=True)
class Schedule:
    levels: tuple[float, ...]
    log_value: float  # a rough guess at the chance of still failing at the last level


def pilot_in_time(network: Network, run: Run, sweeps: int) -> Schedule:
    """After the first, a step at most doubles the time, so that a cut that slowly gains on the others is cloned."""
    population = TimedPopulation(network.structure(), network.failures.tolist())
    first = 1 / float(-np.log(network.failures).mean()) if network.fallible else 1.0
    return _pilot(population, network, run, sweeps, 1.0, lambda level: level or 4 * first, first * 1e-6)


def pilot_in_repairs(network: Network, run: Run, sweeps: int, last: int) -> Schedule:
    population = CountedPopulation(network.structure(), network.failures.tolist())
    edges = network.fallible
    return _pilot(population, network, run, sweeps, last, lambda level: (edges - level) / 2 if level else edges, 1)


def _pilot(
    population: Population,
    network: Network,
    run: Run,
    sweeps: int,
    last: float,
    longest_step: Callable[[float], float],
    unit: float,
) -> Schedule:
    """Each step is about the longest that leaves enough particles effective. Steps are multiples of `unit`."""
    seed = run.seed(0)
    population.start(seed, _PILOT_PARTICLES, network.draw_capacities(seed, _PILOT_PARTICLES), run.stop)
    levels, level, step, log_value = [], 0.0, math.inf, 0.0
    while level < last:
        step = min(2 * step, longest_step(level), last - level)
        while True:
            step = max(1, round(step / unit)) * unit
            target = last if level + step > last - unit / 2 else level + step
            if log_value == -math.inf:  # later runs are larger, and may get further
                break
            log_ratio, share = population.attempt(target, sweeps)
            # At the start, capacities that are drawn high enough can end particles before any step.
            hopeless = not level and network.spreads is not None and step < longest_step(0) / 8
            if (share >= _WANTED_SHARE and log_ratio > -_STEEPEST_FALL) or step <= unit or hopeless:
                log_value += log_ratio
                if share:
                    population.accept()
                break
            step = min(step - unit, step * 0.7)
        levels.append(level := target)
    return Schedule(tuple(levels), log_value)
