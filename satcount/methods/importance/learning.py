"""The one loop of cross-entropy and MinxEnt for estimates: draw, tilt towards the best samples, refit, and again.

Learning is a pilot. The estimate comes from fresh samples of the law that it leaves, so a poor law adds no bias.
"""

import itertools
import math
from abc import ABC, abstractmethod

from satcount.methods.importance.tilting import cross_entropy_tilt, minxent_tilt
from satcount.methods.splitting.options import RARITY
from satcount.schedule.run import Run
from satcount.statistics.log_weights import Reals, effective_size
from satcount.workers.recipe import Seed

_TILTS = {"ce": cross_entropy_tilt, "minxent": minxent_tilt}
_RARITY = 0.1
_FEWEST_ELITES = 30
_OPENING_ROUNDS = 2  # in which the near misses count too: the first few solutions may all be of one cluster
_PATIENCE = 8  # rounds in which the level does not rise
_MOST_ROUNDS = 200


class Learner(ABC):
    """It holds a law, and the samples of its last draw. A sample is a solution if its score reaches the target."""

    target: float
    polishing_rounds = 4  # at the target
    least_effective_share = 0.05  # of the elites
    enough_solutions: float = _FEWEST_ELITES  # with as many, the fit is to them alone, however rare they are
    tries_last_law = True  # learning ends with a draw from it

    @abstractmethod
    def draw(self, seed: Seed) -> tuple[Reals, Reals] | None:
        """Each sample's score, and the log of its weight in the count. None gives up."""

    @abstractmethod
    def refit(self, weights: Reals) -> None:
        """To the samples of the last draw. The weights sum to 1."""

    def has_arrived(self, level: float, log_weights: Reals) -> bool:
        """Whether a round that reached this level only polished the law."""
        return level == self.target

    def learn(self, method: str, run: Run) -> None:
        rarity = run.options[RARITY] or _RARITY
        best_level, stalled, polished = -math.inf, 0, 0
        run.say(f"{'level':>12}{'target':>10}{'samples':>10}{'solutions':>11}{'effective elites':>18}")
        for step in itertools.count():
            is_done = polished == self.polishing_rounds or stalled == _PATIENCE or step == _MOST_ROUNDS
            drawn = None if is_done and not self.tries_last_law else self.draw(run.seed(step))
            if is_done or drawn is None:
                return
            scores, log_weights = drawn
            size, is_solution = len(scores), scores >= self.target
            solutions = int(is_solution.sum())
            # A fixed share of elites has a level of its own to settle at, so fewer are taken where that makes it rise.
            rising = int((is_solution | (scores > best_level)).sum())
            elites = min(rarity * size, max(rising, _FEWEST_ELITES))
            if solutions >= self.enough_solutions and step >= _OPENING_ROUNDS:
                elites = solutions
            share = elites / size * (1 - 1e-9)
            tilt = _TILTS[method](scores, share, self.target, log_weights, self.least_effective_share * elites)
            effective = effective_size(tilt.weights)
            run.say(f"{tilt.level:12,.6g}{self.target:10,.6g}{size:10,}{solutions:11,}{effective:18,.0f}")
            self.refit(tilt.weights)
            polished += self.has_arrived(tilt.level, log_weights)
            stalled = 0 if tilt.level > best_level or tilt.level == self.target else stalled + 1
            best_level = max(best_level, tilt.level)
