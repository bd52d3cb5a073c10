"""Simulation of a rare top event, with the inputs that cause it made likelier: the cross-entropy method on a circuit.

Pilots learn each input's share among the hits. Runs then draw by those shares, and weigh each hit by its likelihood
ratio. A cause that is not tilted gives rare, heavy hits, and short runs would miss it without a sign. So the first
pilot is plain simulation: its hits show every cause that has much of the count, and so how long a run has to be.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.kernels.simulation.simulator import LANES, Simulator, circuit_of
from satcount.kernels.stop import Stop
from satcount.methods.options import METHOD as METHOD_OPTION
from satcount.schedule.race import Race
from satcount.schedule.resumable import Resumable
from satcount.schedule.run import Run
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate, Sampler, Seed

METHOD = "tilted-simulation"

Reals = NDArray[np.float64]

_PILOT_HITS = (60, 300, 1500)
_PILOT_BATCH_WORK = 5e6
_FIRST_PILOTS_IN_ALL = 2  # a guess at the work of the whole count
_VARIANCE_OF_A_RUN = 0.1  # relative, at most
_COMMON_HITS = 2e-3  # plain simulation soon proves such a chance
_LEAST_ERRORS = 3.5  # by which a share has to differ from the input's own chance, or the tilt would be mere noise
_STEP = 0.7  # of the way from the chance to the share: a cause that the pilot has missed is then less neglected
_TINY = 1e-15
_ROW_BYTES = 8  # for each variable


@dataclass(frozen=True)
class Simulated:
    """A formula's circuit under other odds. Hits are rows by variable."""

    simulator: Simulator
    is_input: NDArray[np.bool_]
    log_scale: float  # the count, if every draw were a hit and had the ratio 1
    boosts: Reals  # by variable: what was added to the logarithm of its odds
    most_rows: int
    first_passes: int = 1

    @staticmethod
    def of(formula: Formula, boosts: Reals, run: Run) -> "Simulated | None":
        """None if the formula is no circuit."""
        when_true, when_false = formula.log_weights().reshape(-1, 2).T
        when_true += boosts
        simulator, computed, _ = circuit_of(
            formula.clauses, formula.shown_mask(), when_true - when_false, run.stop, True
        )
        if simulator is None or computed is None:
            return None
        scales = np.where(computed, np.maximum(when_true, when_false), np.logaddexp(when_true, when_false))
        most_rows = max(1, run.replicate_bytes // (_ROW_BYTES * len(boosts)))
        return Simulated(simulator, ~computed, float(scales[1:].sum()), boosts, most_rows)

    def __call__(self, seed: Seed, passes: int, stop: Stop) -> Replicate:
        """Its `extra` has the logarithms of the hits' ratios, and the hits."""
        hits, trials, work, rows = self.simulator.hits(seed, passes, self.most_rows, stop)
        boosted = np.flatnonzero(self.boosts)
        logs = -(rows[:, boosted] @ self.boosts[boosted])
        log_value = (
            self.log_scale + math.log(hits / trials / len(logs)) + np.logaddexp.reduce(logs) if hits else -math.inf
        )
        return Replicate(float(log_value), work=work + len(rows) * len(boosted), extra=(logs, rows))


def tilted_simulation(formula: Formula, structure: Structure, run: Run) -> Race | None:
    def counting(simulated: Simulated) -> Recipe:
        return Recipe(METHOD, partial(_without_hits, simulated), simulated.first_passes, NO_LIMIT)

    return Tilting(formula, run, counting).race(run) if formula.has_chances else None


def _without_hits(simulated: Simulated) -> Sampler:
    def count(seed: Seed, passes: int, stop: Stop) -> Replicate:
        replicate = simulated(seed, passes, stop)
        return Replicate(replicate.log_value, work=replicate.work)

    return count


class Tilting(Resumable[Simulated]):
    def __init__(self, formula: Formula, run: Run, recipe_of: Callable[[Simulated], Recipe]) -> None:
        super().__init__("tilted simulation", METHOD, 0, self._steps_for(formula, run), recipe_of)

    def _steps_for(self, formula: Formula, run: Run) -> Iterator[int | Simulated]:
        """By name it also answers where no tilt is called for."""
        yield from self._pilots(formula, run)
        if run.options[METHOD_OPTION] == METHOD and (
            plain := Simulated.of(formula, np.zeros(formula.variables + 1), run)
        ):
            yield plain

    def _pilots(self, formula: Formula, run: Run) -> Iterator[int | Simulated]:
        """It ends with nothing where no tilt is called for."""
        log_odds = -np.diff(formula.log_weights().reshape(-1, 2))[:, 0]
        is_tiltable = np.isfinite(log_odds) & (formula.shown_mask() == 1)
        log_odds = np.where(is_tiltable, log_odds, 0)
        boosts, plain_hits, log_guess = np.zeros(len(log_odds)), None, 0.0
        for stage, wanted in enumerate(_PILOT_HITS):
            if (simulated := Simulated.of(formula, boosts, run)) is None or simulated.most_rows < wanted:
                return
            if simulated.is_input[1:].all() and run.options[METHOD_OPTION] != METHOD:  # splitting does better
                return
            passes, hits = math.ceil(_PILOT_BATCH_WORK / simulated.simulator.pass_work), 0
            batches: list[Replicate] = []
            while hits < wanted:
                batches.append(replicate := simulated(run.seed(1, stage, len(batches)), passes, run.stop))
                hits += len(replicate.extra[0])
                if not stage and hits > _COMMON_HITS * LANES * passes + wanted:
                    return
                if not stage and hits:
                    self.forecast = _FIRST_PILOTS_IN_ALL * wanted * replicate.work * len(batches) / hits
                yield replicate.work
            logs, rows = (np.concatenate(each) for each in zip(*(batch.extra for batch in batches), strict=True))
            log_guess = float(np.logaddexp.reduce([batch.log_value for batch in batches])) - math.log(len(batches))
            plain_hits = rows if plain_hits is None else plain_hits
            boosts = _boosts(np.exp(logs - np.logaddexp.reduce(logs)), rows, log_odds) * (
                is_tiltable & simulated.is_input
            )
            if not boosts.any():
                return
        if plain_hits is not None and (simulated := Simulated.of(formula, boosts, run)):
            # Among models that follow the weights, the mean of a draw's value over the count is its relative variance.
            variance = np.exp(simulated.log_scale - plain_hits @ boosts - log_guess).mean()
            yield replace(simulated, first_passes=math.ceil(variance / _VARIANCE_OF_A_RUN / LANES))


def _boosts(weights: Reals, rows: NDArray[np.bool_], log_odds: Reals) -> Reals:
    shares, size = np.einsum("h,hv->v", weights, rows).clip(_TINY, 1 - _TINY), 1 / float(weights @ weights)
    chances = np.exp(-np.logaddexp(0, -log_odds)).clip(_TINY, 1 - _TINY)
    # Twice the likelihood ratio's logarithm is about a squared standard error, even where the share is tiny.
    divergence = shares * np.log(shares / chances) + (1 - shares) * np.log((1 - shares) / (1 - chances))
    tilted = chances + _STEP * (shares - chances)
    return np.where(2 * size * divergence > _LEAST_ERRORS**2, np.log(tilted / (1 - tilted)) - log_odds, 0)
