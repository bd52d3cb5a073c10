"""Independent climbs of growing effort, until enough of them end at the same best value."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.optimize.options import REPEATS, SEARCH
from satcount.adapters.optimize.space import Point, Space
from satcount.kernels.splitting.levels import Population
from satcount.methods.importance.tilting import cross_entropy_tilt
from satcount.methods.options import BUDGET
from satcount.methods.splitting.engine import Splitting
from satcount.methods.splitting.options import RARITY
from satcount.schedule.run import Run
from satcount.statistics.log_weights import Reals

Found = tuple[Point, float]  # with its score

_FIRST_LEVEL_COST = 500_000  # in roughly nanoseconds: small problems can afford a large first population
_SPLITTING_RARITY, _CE_RARITY = 0.15, 0.05
_IDLE_ROUNDS = 8  # of cross-entropy with no higher elite level, after which a climb ends
_ELITE_SWEEPS = 3
_VALUES_PER_DRAW = 1 << 20
_FIRST_SWEEPS = 20  # of descent, before complete search is asked for a feasible point
_FIRST_CONFLICTS = 20_000


class Search:
    """Its attributes are the best answer so far, and stand if it is cancelled."""

    def __init__(self, space: Space, run: Run) -> None:
        self.space, self._run = space, run
        self.best: Found | None = None
        self.climbs = 0
        self.agreeing = 0  # climbs that ended at the best score
        self.converged = False
        self._best_end = -math.inf

    def go(self) -> None:
        space, run = self.space, self._run
        guess = Population(space.make_model(), run.seed(0), run.stop)
        guess.draw(1)
        self._offer(*space.descend(guess.particles[0], guess.best_score, run.seed(1), run.stop, _FIRST_SWEEPS))
        if self._feasible_point() is not None and self.best is not None:
            self._offer(*space.descend(*self.best, run.seed(4), run.stop))
        climbs, anchored = self._climbs(None), False
        while not self._is_done():
            point, score = space.descend(*next(climbs), run.seed(2, self.climbs), run.stop)
            self._offer(point, score)
            run.stop.check()
            self._count(score)
            if score < space.least_feasible_score and not anchored and (start := self._feasible_point()) is not None:
                climbs, anchored = self._climbs(start), True  # random points lead nowhere, so go on from this one
        self.converged = True

    def _feasible_point(self) -> Point | None:
        """The best point if it is feasible; otherwise complete search gets a budget that grows with the climbs."""
        space, run = self.space, self._run
        if self.best is not None and self.best[1] >= space.least_feasible_score:
            return self.best[0]
        point = space.feasible_point(run, _FIRST_CONFLICTS << min(self.climbs, 30))
        if point is not None:
            self._offer(*space.descend(point, -math.inf, run.seed(3), run.stop))
        return point

    def _offer(self, point: Point, score: float) -> None:
        if self.best is None or score > self.best[1]:
            self.best = point.copy(), score

    def _count(self, score: float) -> None:
        self.climbs += 1
        assert self.best is not None
        slack = self.space.tolerance * (1 + abs(self.best[1]))
        if self._best_end < self.best[1] - slack:
            self.agreeing = 0
        if score >= max(self.best[1] - slack, self.space.least_feasible_score) and score > -math.inf:
            self.agreeing, self._best_end = self.agreeing + 1, score
        self._run.say(f"climb {self.climbs} has ended; {self.agreeing} have reached the best value")

    def _is_done(self) -> bool:
        agreed = 0 < self._run.options[REPEATS] <= self.agreeing
        return agreed or (self.best is not None and self.space.is_optimal(self.best[0]))

    def _climbs(self, start: Point | None) -> Iterator[Found]:
        run = self._run.branch(self.climbs)
        return (self._by_splitting if run.options[SEARCH] == "splitting" else self._by_cross_entropy)(start, run)

    def _by_splitting(self, start: Point | None, run: Run) -> Iterator[Found]:
        space = self.space
        size = min(64, max(8, _FIRST_LEVEL_COST // (4 * space.sweep_cost * space.sweeps)))
        splitting = Splitting(partial(space.make_model, start), size, space.sweeps, _SPLITTING_RARITY)
        for population in splitting.search(run):
            self._offer(population.best, population.best_score)
            if not population.size or population.best_score >= population.model.target:
                yield population.best, population.best_score

    def _by_cross_entropy(self, start: Point | None, run: Run) -> Iterator[Found]:
        space = self.space
        largest = max(20, run.replicate_bytes // (8 * space.width))
        first = min(1000, max(200, 4 * _FIRST_LEVEL_COST // space.sweep_cost))
        for climb in itertools.count():
            size = min(run.options[BUDGET] or first << min(climb, 30), largest)
            yield self._cross_entropy_climb(climb, start, size, run)

    def _cross_entropy_climb(self, climb: int, start: Point | None, size: int, run: Run) -> Found:
        space, generator = self.space, np.random.default_rng(run.seed(climb))
        law, step = space.first_law(climb, start), max(1, _VALUES_PER_DRAW // space.width)
        rarity = run.options[RARITY] or _CE_RARITY
        best: Found | None = None
        level, idle = -math.inf, 0
        while best is None or idle < _IDLE_ROUNDS:
            batches, batch_scores = [], []
            for first in range(0, size, step):
                batches.append(law.draw(generator, min(step, size - first), run.stop))
                batch_scores.append(space.scores(batches[-1], run.stop))
            samples, scores = np.concatenate(batches), np.concatenate(batch_scores)
            if space.descends:
                samples, scores = self._improved(samples, scores, math.ceil(4 * rarity * size), generator)
            if best is None or scores.max() > best[1]:
                best = samples[scores.argmax()].copy(), float(scores.max())
                self._offer(*best)
            if scores.max() == -math.inf:
                break
            tilt = cross_entropy_tilt(scores, min(1.0, rarity * size / len(scores)))
            law = law.fitted(samples, tilt.weights)
            risen = tilt.level - space.tolerance * 1e-3 * abs(tilt.level) > level
            level, idle = (tilt.level, 0) if risen else (level, idle + 1)
        return best

    def _improved(
        self, samples: NDArray[Any], scores: Reals, count: int, generator: np.random.Generator
    ) -> tuple[NDArray[Any], Reals]:
        """The best samples after a short descent. A law fitted to raw ones settles on the first feasible region."""
        chosen = np.argsort(-scores, kind="stable")[:count]
        seeds = np.random.SeedSequence(int(generator.integers(2**63))).spawn(len(chosen))
        samples, scores, stop = samples[chosen], scores[chosen], self._run.stop
        for row, seed in enumerate(seeds):
            stop.check()
            samples[row], scores[row] = self.space.descend(samples[row], scores[row], seed, stop, _ELITE_SWEEPS)
        return samples, scores
