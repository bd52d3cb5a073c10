"""The splitting loop: keep the particles that reach the next level, clone them, move the clones, and repeat."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.splitting.levels import Population

_PATIENCE = 6  # times that the sweeps double on a level from which no particle rises
_MOST_TRIALS = 2000  # of a lone chain on one level
_MOST_LEVELS = 1_000_000
_SMALLEST_SHARE = 0.2


@dataclass(frozen=True)
class Policy:
    """How a population climbs. With fixed levels and even cloning, the product of the ratios is unbiased."""

    levels: tuple[float, ...]  # rising; past the last of them, each level is taken from the sample that it cuts
    rarity: float
    sweeps: int
    cloning: str = "even"
    random_scan: bool = False
    shares: tuple[float, ...] = ()  # of the population's size, for the sample that each fixed level cuts

    def sample_size(self, index: int, size: int) -> int:
        return math.ceil(size * self.shares[index]) if index < len(self.shares) else size


@dataclass(frozen=True)
class Step:
    level: float
    sampled: int
    elites: int
    distinct: int | None = None

    @property
    def ratio(self) -> float:
        return self.elites / self.sampled


def log_product(steps: Iterable[Step]) -> float:
    return math.fsum(math.log(step.ratio) if step.elites else -math.inf for step in steps)


def shares_for(steps: Sequence[Step]) -> tuple[float, ...]:
    """A ratio r from n particles has a relative variance near 1 / (n r), so steep levels deserve larger samples."""
    steepest = min(step.ratio for step in steps)
    return tuple(max(_SMALLEST_SHARE, math.sqrt(steepest / step.ratio)) for step in steps)


def climb(population: Population, size: int, policy: Policy, traced: bool = False) -> Iterator[Step]:
    """Draw `size` particles and take them up to the model's target.

    At each step the population is that level's elites. The last step is the target's, or has no elites.
    """
    target = population.model.target
    population.draw(policy.sample_size(0, size))
    level = -math.inf
    for index in range(len(policy.levels) + _MOST_LEVELS):
        below = level
        level = policy.levels[index] if index < len(policy.levels) else _adaptive_level(population, below, policy)
        sampled = _wait_for(population, below, level, policy.sweeps) if policy.cloning == "none" else population.size
        population.keep(level)
        elites = population.size
        if policy.cloning == "enhanced":
            screen(population)
        yield Step(level, sampled, elites, len(np.unique(population.fingerprints())) if traced else None)
        if not elites or level >= target:
            return
        refill(population, level, policy.sample_size(index + 1, size), policy)
    population.resize(0)
    yield Step(target, size, 0)


def screen(population: Population) -> None:
    """Drop duplicates."""
    population.take(np.unique(population.fingerprints(), return_index=True)[1])


def refill(population: Population, level: float, size: int, policy: Policy) -> None:
    """From elites to a sample of about `size` particles of their level."""
    elites, states = population.size, 1
    if policy.cloning == "even":
        population.resize(size)
    elif policy.cloning == "basic":
        population.resize(elites * math.ceil(size / elites))
    elif policy.cloning == "enhanced":  # as many clones of an elite as states of a clone's chain
        states = math.ceil(math.sqrt(size / elites))
        population.resize(elites * math.ceil(size / (elites * states)))
    population.lengthen(level, states, policy.sweeps)


def _adaptive_level(population: Population, below: float, policy: Policy) -> float:
    """The level above `below` that about a share `rarity` reaches; the target if no particle rises at all."""
    target = population.model.target
    for doubling in range(_PATIENCE):
        if population.scores.max() > below:
            break
        population.move(below, policy.sweeps << doubling)
    risen = population.scores[population.scores > below]
    if not len(risen):
        return target
    return min(target, _cut(risen, policy.rarity * population.size))


def _cut(scores: NDArray[np.float64], wanted: float) -> float:
    """The score that `wanted` of these reach. Among ties it takes the side that misses by the smaller factor."""
    place = max(0, len(scores) - math.ceil(wanted))
    level = float(np.partition(scores, place)[place])
    higher = scores[scores > level]
    if len(higher) * np.count_nonzero(scores >= level) > wanted**2:
        return float(higher.min())
    return level


def _wait_for(population: Population, below: float, level: float, sweeps: int) -> int:
    """The N=1 policy, for each particle by itself: move until it first reaches the level. Returns the trials made."""
    trials, arrived = population.size, 0
    for _ in range(_MOST_TRIALS):
        waiting = population.scores < level
        if population.size - arrived > np.count_nonzero(waiting):
            population.take(np.argsort(waiting, kind="stable"))
            arrived = population.size - int(np.count_nonzero(waiting))
        if arrived == population.size:
            break
        population.move(below, sweeps, arrived)
        trials += population.size - arrived
    return trials
