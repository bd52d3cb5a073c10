"""The samplers that run on the network itself, as tasks, with the signs by which each knows that it is blind."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from satcount.adapters.reliability.bounds import Bounds, failure_tree
from satcount.adapters.reliability.network import Network
from satcount.adapters.reliability.samplers import (
    PermutationSampler,
    SpectrumSampler,
    TimedSampler,
    pilot_in_repairs,
    pilot_in_time,
    recipe_of,
)
from satcount.adapters.reliability.spectrum import CURVE_FAILURES, Spectrum
from satcount.errors import InputError
from satcount.kernels.stop import Cancelled
from satcount.methods.se.tree_search import TreeSearch
from satcount.methods.splitting.options import SWEEPS
from satcount.results.estimate import Estimate
from satcount.results.probability import as_probability
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.statistics.diagnostics import FEWEST_REPLICATES
from satcount.statistics.intervals import student_quantile
from satcount.statistics.log_weights import log_sum
from satcount.statistics.tally import Tally
from satcount.workers.recipe import Recipe

_HANDFUL = 30  # fewer effective samples carry no interval

# Why the replicates so far cannot carry an interval, if there is a reason that their values do not show.
Doubt = Callable[[Tally, Estimate], str | None]


class NetworkSampling(Sampling):
    def __init__(
        self, recipe: Recipe, run: Run, doubts: Sequence[Doubt], fewest_samples: int = 0, known: Sequence[int] = ()
    ) -> None:
        """`known` has the numbers of failure sets that the recipe builds on."""
        super().__init__(recipe, run)
        self._doubts, self._fewest_samples, self._known = doubts, fewest_samples, known

    def _estimate(self, renews_bound: bool) -> Estimate:
        estimate = as_probability(super()._estimate(renews_bound))
        if estimate.log_value is None or estimate.guarantee == "exact":
            return estimate
        reasons = [reason for doubt in self._doubts if (reason := doubt(self.tally, estimate))]
        return replace(estimate, notes=()).distrusted(*reasons) if reasons else estimate

    def owes_checks(self) -> bool:
        return self.tally.samples < self._fewest_samples

    def with_spectrum(self, estimate: Estimate, whole_curve: bool) -> Estimate:
        """For the whole curve, sampling goes on until each of its points is within epsilon."""
        is_accurate = False
        with closing(self), suppress(Cancelled):
            while self.tally.count < FEWEST_REPLICATES:
                self.advance(1)
            while whole_curve and not (is_accurate := self._has_accurate_curve()):
                self.advance(policy.epoch(self.work))
        if whole_curve and not is_accurate:
            estimate = estimate.noting("The run ended before the whole curve was as accurate as asked.")
        return estimate.noting(**self._spectrum().details()) if self.tally.count else estimate

    def _spectrum(self) -> Spectrum:
        return Spectrum(self.tally.pooled(), self._known)

    def _has_accurate_curve(self) -> bool:
        allowed = math.log1p(self._run.epsilon) / student_quantile(self._run.delta, FEWEST_REPLICATES)
        spectrum = self._spectrum()
        return all(spectrum.at(failure)[1] <= allowed for failure in CURVE_FAILURES)


def start(method: str, network: Network, known: Bounds, run: Run) -> NetworkSampling:
    if method == "se" and network.spreads is not None:
        raise InputError("the method se cannot have random capacities; use permutation, splitting or auto")
    if method == "spectrum" and not network.has_equal_failures:
        raise InputError("the method spectrum needs one failure probability for all edges; use permutation or auto")
    doubts = [] if network.spreads is None else [_rare_capacities(network, run)]
    if method == "splitting":
        # The share of the likeliest cut among the particles can fall to about one in the number of edges.
        fewest = min(2000 + 10 * network.fallible, 20_000)
        return NetworkSampling(_splitting(network, run, known), run, doubts, fewest, known.failure_sets)
    if method == "spectrum":
        recipe = recipe_of(method, partial(SpectrumSampler, network, [network.fallible], 0, ()), network, run)
        doubts.append(_handful(partial(_effective_in_spectrum, float(network.failures[0]))))
    elif method == "permutation":
        recipe = recipe_of(method, partial(PermutationSampler, network), network, run)
        doubts.append(_handful(_effective_permutations))
    else:
        branching = min(network.fallible, network.vertices)
        recipe = TreeSearch(partial(failure_tree, network), branching, count_is_integer=False).recipe(run)
    return NetworkSampling(recipe, run, doubts)


def _splitting(network: Network, run: Run, known: Bounds) -> Recipe:
    sweeps = run.options[SWEEPS] or 1
    if network.has_equal_failures:
        last = max(1, network.fallible - len(known.failure_sets))
        levels = pilot_in_repairs(network, run.branch(0), sweeps, last).levels
        sampler = partial(SpectrumSampler, network, levels, sweeps, known.failure_sets)
        recipe = recipe_of("splitting", sampler, network, run, len(levels))
    else:
        levels = pilot_in_time(network, run.branch(0), sweeps).levels
        recipe = recipe_of("splitting", partial(TimedSampler, network, levels, sweeps), network, run, len(levels))
    run.say(f"splitting at {len(levels)} levels")
    return recipe


def _effective_in_spectrum(failure: float, tally: Tally) -> float:
    return Spectrum(tally.pooled()).effective_permutations(failure, tally.pooled_samples)


def _effective_permutations(tally: Tally) -> float:
    log_square = log_sum(np.array([math.log(weight) + replicate.extra for weight, replicate in tally.pooled()]))
    return tally.pooled_samples * math.exp(2 * tally.pool().log_mean - log_square)


def _handful(effective: Callable[[Tally], float]) -> Doubt:
    def doubt(tally: Tally, estimate: Estimate) -> str | None:
        carriers = effective(tally)
        if carriers >= _HANDFUL:
            return None
        return (
            f"The estimate rests on a handful of samples: about {carriers:.0f} of {tally.pooled_samples:,} "
            "permutations carry it, as the smallest cuts are rare among them. Use --method auto."
        )

    return doubt


def _rare_capacities(network: Network, run: Run) -> Doubt:
    """Capacities are drawn plainly, so N draws can miss a region of probability about 3 / N, which may fail often."""
    worst = network.extreme(-1)
    log_worst = pilot_in_time(worst, run.branch(1), 1).log_value if worst.works(True, run.stop) else 0.0

    def doubt(tally: Tally, estimate: Estimate) -> str | None:
        log_unseen = log_worst + math.log(-math.log(run.delta) / tally.pooled_samples)
        if log_unseen < tally.pool().log_mean + math.log(max(run.epsilon, min(estimate.log_spread, 0.5))):
            return None
        return "Capacities so low that no sample had them could raise the probability."

    return doubt
