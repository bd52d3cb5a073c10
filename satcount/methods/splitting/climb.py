"""The splitting loop: keep the particles that reach the next level, clone them, move the clones, and repeat.

Where levels are temperatures, particles are not kept or dropped but cloned in proportion to the weight that they gain.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.splitting.levels import Population

_PATIENCE = 6  # times that the sweeps double on a level from which no particle rises
_MOST_TRIALS = 2000  # of a lone chain on one level
_MOST_LEVELS = 1_000_000
_SMALLEST_SHARE = 0.2
_LAST_SHARE = 0.6  # the effective share at which tempering goes straight to its target: moves help little by then
_BISECTIONS = 6  # of the logarithm of a step in temperature, once that is known within a factor 4
_SMALLEST_STEP = 1e-9
_SLOWEST = 16  # the most that a level's slowness multiplies its sweeps by


@dataclass(frozen=True)
class Policy:
    """How a population climbs. With fixed levels and even cloning, the product of the ratios is unbiased."""

    levels: tuple[float, ...]  # rising; past the last of them, each level is taken from the sample that it cuts
    rarity: float  # the share of elites that such a level aims at; in tempering, the effective share
    sweeps: int
    cloning: str = "even"
    random_scan: bool = False
    shares: tuple[float, ...] = ()  # of the population's size, for the sample that each fixed level cuts
    paces: tuple[float, ...] | None = ()  # times the sweeps, on each fixed level; None has a pilot find them

    def sample_size(self, index: int, size: int) -> int:
        return math.ceil(size * self.shares[index]) if index < len(self.shares) else size

    def on_level(self, index: int) -> "Policy":
        return replace(self, sweeps=round(self.sweeps * self.paces[index])) if self.paces else self


@dataclass(frozen=True)
class Step:
    level: float
    sampled: int
    elites: int  # in tempering, the particles that left a clone
    distinct: int | None = None
    log_gain: float | None = None  # in tempering, of the mean gain in weight, which takes the ratio's place
    slowness: float = 1  # of the moves that led here, if the policy asked for it

    @property
    def ratio(self) -> float:
        return self.elites / self.sampled

    @property
    def log_factor(self) -> float:
        if self.log_gain is not None:
            return self.log_gain
        return math.log(self.ratio) if self.elites else -math.inf


def log_product(steps: Iterable[Step]) -> float:
    return math.fsum(step.log_factor for step in steps)


def shares_for(steps: Sequence[Step]) -> tuple[float, ...]:
    """A ratio r from n particles has a relative variance near 1 / (n r), so steep levels deserve larger samples."""
    steepest = min(step.ratio for step in steps)
    return tuple(max(_SMALLEST_SHARE, math.sqrt(steepest / step.ratio)) for step in steps)


def climb(population: Population, size: int, policy: Policy, traced: bool = False) -> Iterator[Step]:
    """Draw `size` particles and take them up to the model's target.

    At each step the population is that level's elites. The last step is the target's, or has no elites.
    """
    target, tempered = population.model.target, population.model.tempered
    next_level, select = (_next_temperature, _resample) if tempered else (_adaptive_level, _keep_elites)
    population.draw(policy.sample_size(0, size))
    level, slowness = 0 if tempered else -math.inf, 1.0
    for index in range(len(policy.levels) + _MOST_LEVELS):
        below = level
        level = policy.levels[index] if index < len(policy.levels) else next_level(population, below, policy)
        step = select(population, below, level, policy)
        yield replace(step, distinct=len(np.unique(population.fingerprints())), slowness=slowness) if traced else step
        if not step.elites or level >= target:
            return
        if policy.paces is None:
            slowness = _move_until_mixed(population, level, policy.sweeps)
        else:
            refill(population, level, policy.sample_size(index + 1, size), policy.on_level(index))
    population.resize(0)
    yield Step(target, size, 0)


def _keep_elites(population: Population, below: float, level: float, policy: Policy) -> Step:
    sampled = _wait_for(population, below, level, policy.sweeps) if policy.cloning == "none" else population.size
    population.keep(level)
    step = Step(level, sampled, population.size)
    if policy.cloning == "enhanced":
        screen(population)
    return step


def _resample(population: Population, below: float, level: float, policy: Policy) -> Step:
    sampled, log_gain = population.size, population.weigh(below, level)[0]
    if log_gain == -math.inf:
        population.resize(0)
    return Step(level, sampled, population.size and population.resample(), log_gain=log_gain)


def _next_temperature(population: Population, below: float, policy: Policy) -> float:
    """The level above `below` at which the gains leave an effective share `rarity` of the population."""
    farthest = population.model.farthest_from(below)
    if farthest == population.model.target and population.weigh(below, farthest)[1] >= min(policy.rarity, _LAST_SHARE):
        return farthest

    def is_gentle(step: float) -> bool:
        return step < _SMALLEST_STEP or population.weigh(below, below + step)[1] >= policy.rarity

    steep = farthest - below
    if is_gentle(steep * (1 - _SMALLEST_STEP)):  # the particles are alike, and at most the target tells them apart
        return farthest
    while not is_gentle(gentle := steep / 4):
        steep = gentle
    for _ in range(_BISECTIONS):
        middle = math.sqrt(gentle * steep)
        gentle, steep = (middle, steep) if is_gentle(middle) else (gentle, middle)
    return below + steep


def _move_until_mixed(population: Population, level: float, sweeps: int) -> float:
    """Sweep, and go on for as many times that as it takes the scores to forget, going by their correlation."""
    before = population.scores - population.scores.mean()
    population.move(level, sweeps)
    after = population.scores - population.scores.mean()
    scale = math.sqrt((before @ before) * (after @ after))
    correlation = max(0.0, before @ after / scale) if scale else 0.0
    slowness = float((1 + correlation) / max(1 - correlation, (1 + correlation) / _SLOWEST))
    if more := round(sweeps * (slowness - 1)):
        population.move(level, more)
    return slowness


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
