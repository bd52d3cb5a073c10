"""Counting Hamiltonian cycles by cross-entropy: a pilot learns a chance for each arc, and fresh tours estimate."""

import math
from functools import partial

import numpy as np

from satcount.adapters.graphs.adjacency import Adjacency, Reals
from satcount.kernels.graphs.tours import TourSampler
from satcount.kernels.stop import Stop
from satcount.methods.importance.families import refitted
from satcount.methods.importance.learning import Learner
from satcount.methods.importance.options import LEARNING_RATE
from satcount.methods.options import BUDGET
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.statistics.log_weights import effective_size, normalised
from satcount.workers.recipe import Recipe, Replicate, Seed

_FLOOR = 0.02
_PRIOR_TOURS = 5  # for each arc
_ROUND_ARCS = 60_000_000  # tours times arcs, in a round
_ROUND_TOURS = (500, 20_000)
_ARC_WORK = 4  # of a tour


def tour_sampling(graph: Adjacency, tours_a_cycle: int, run: Run) -> Sampling:
    run.publish(Estimate("ce", notes=("No tour closed.",)))
    learner = _ArcChances(graph, run)
    learner.learn("ce", run.branch(0))
    sampler = partial(_Replicates, graph, learner.best, tours_a_cycle)
    budget = run.options[BUDGET]
    return Sampling(Recipe("ce", sampler, budget or 1 + 500_000 // len(graph.targets), budget or 2**40), run)


class _ArcChances(Learner):
    """A tour's score is its number of steps, so the level rises until tours close."""

    polishing_rounds = 6

    def __init__(self, graph: Adjacency, run: Run) -> None:
        self._graph, self._run, self.target = graph, run, graph.size
        self._sampler = TourSampler(graph.starts, graph.targets)
        size = run.options[BUDGET] or int(np.clip(_ROUND_ARCS // len(graph.targets), *_ROUND_TOURS))
        size = max(2, min(size, run.replicate_bytes // (8 * graph.size)))
        self._arcs = np.empty((size, graph.size), np.int32)
        self._chances: Reals = 1 / graph.degrees[graph.tails]
        # With many arcs, the noise of a fit can cost more than it gains. So the best law is kept, and not the last.
        self.best, self._best_worth = self._chances, 0.0

    def draw(self, seed: Seed) -> tuple[Reals, Reals]:
        log_chances = np.empty(len(self._arcs))
        self._sampler.draw(seed, self._chances, self._run.stop, self._arcs, log_chances)
        scores = np.count_nonzero(self._arcs >= 0, axis=1)
        closed = scores == self.target
        worth = effective_size(normalised(-log_chances[closed])) if closed.any() else 0.0
        if worth >= self._best_worth:
            self.best, self._best_worth = self._chances, worth
        return scores, -log_chances

    def refit(self, weights: Reals) -> None:
        graph, chances, elites = self._graph, self._chances, np.flatnonzero(weights)
        chosen = np.bincount(self._arcs[elites].ravel() + 1, np.repeat(weights[elites], graph.size), len(chances) + 1)
        # An arc that few elites could judge moves only as far as its evidence goes.
        tallies = chosen[1:] + _PRIOR_TOURS * chances * graph.degrees[graph.tails] / effective_size(weights)
        self._chances = _refitted(graph, chances, tallies, self._run.options[LEARNING_RATE])


def _refitted(graph: Adjacency, chances: Reals, tallies: Reals, rate: float) -> Reals:
    """The vertices of one degree make a table."""
    fitted = np.empty_like(chances)
    for degree in np.unique(graph.degrees):
        arcs = graph.starts[:-1][graph.degrees == degree, None] + np.arange(degree)
        fitted[arcs] = refitted(chances[arcs], tallies[arcs], rate, _FLOOR)
    return fitted


class _Replicates:
    def __init__(self, graph: Adjacency, chances: Reals, tours_a_cycle: int) -> None:
        self._sampler, self._chances = TourSampler(graph.starts, graph.targets), chances
        self._log_repeats = math.log(tours_a_cycle)

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        log_count = self._sampler.log_count(seed, self._chances, stop, budget) - self._log_repeats
        return Replicate(log_count, work=budget * _ARC_WORK * len(self._chances))
