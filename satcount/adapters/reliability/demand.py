"""The largest demand that is met with a given probability: a quantile of the maximum flow."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from satcount import numbers
from satcount.adapters.reliability.network import Network, Reals
from satcount.adapters.reliability.problem import NetworkFailure
from satcount.adapters.running import count_problem
from satcount.errors import InputError
from satcount.kernels.stop import Stop
from satcount.methods.options import METHOD
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.workers.recipe import Recipe, Replicate, Seed

_RAREST_SAMPLED = 1e-3  # a rarer shortfall is found by bisection
_FEWEST_BEYOND = 400  # samples beyond the quantile, which makes the estimate far better than epsilon asks
_BATCH_ENTRIES = 200_000
_MOST_PROBES = 64


class _FlowSampler:
    """A replicate's extra holds the maximum flows of random states."""

    def __init__(self, network: Network) -> None:
        self._network, self._flow = network, network.flow(math.inf)

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        network = self._network
        states = np.ones((budget, network.edges), np.uint8)
        uniforms = np.random.Generator(np.random.Philox(seed)).random((budget, network.fallible))
        states[:, : network.fallible] = uniforms >= network.failures
        flows = np.empty(budget)
        self._flow.values(states, network.draw_capacities(seed, budget), flows, stop)
        return Replicate(0.0, work=budget * network.sweep_work, extra=flows)


def demand_met_with(network: Network, probability: float, run: Run) -> Estimate:
    if np.isinf(network.capacities).any():
        raise InputError("--met-with needs finite capacities")
    if not network.edges:
        return Estimate.exactly(Decimal(0), "exact")
    shortfall = float(numbers.WIDE.subtract(1, Decimal(repr(probability))))
    if not network.fallible and network.spreads is None:
        return Estimate.exactly(numbers.rounded(Decimal(_intact_flow(network, run.stop)), 13), "exact")
    method = run.options[METHOD]
    if method == "sampling" or (method == "auto" and (shortfall >= _RAREST_SAMPLED or network.spreads is not None)):
        return _by_order_statistics(network, shortfall, run)
    if network.spreads is not None:
        raise InputError("with --spread, --met-with takes only the method sampling")
    return _by_bisection(network, shortfall, run)


def _intact_flow(network: Network, stop: Stop) -> float:
    flows = np.empty(1)
    network.flow(math.inf).values(np.ones((1, network.edges), np.uint8), None, flows, stop)
    return float(flows[0])


def _between(low: float, guess: float, high: float, method: str, proven: bool, basis: str) -> Estimate:
    def log(value: float) -> float:
        return math.log(value) if value > 0 else -math.inf

    details = {"demand_interval": [low, high if high < math.inf else None]}
    if high > 0 and (low == 0 or high == math.inf):
        note = f"The demand lies between {low:.6g} and {high:.6g}."
        return Estimate(
            method, "lower-bound", log(guess), None, log(low) if proven else None, notes=(note,), details=details
        )
    interval = (log(low), log(high)) if high else None
    return Estimate(method, "pac" if proven else "interval", log(guess), interval, notes=(basis,), details=details)


def _by_order_statistics(network: Network, shortfall: float, run: Run) -> Estimate:
    """The sample doubles between looks, which share delta. Bernstein's inequality gives the ranks at the ends."""
    batch = max(16, _BATCH_ENTRIES // network.edges)
    recipe = Recipe("sampling", partial(_FlowSampler, network), batch, batch)
    flows: Reals = np.empty(0)
    for look in itertools.count(1):
        first = len(flows) // batch
        pending = [run.workers.submit(recipe, run.seed(k), batch, run.stop) for k in range(first, 2 * first + 1)]
        flows = np.concatenate([flows, *(replicate.result().extra for replicate in pending)])
        size, risk = len(flows), math.log(2 * look * (look + 1) / run.delta)
        reach = math.sqrt(2 * size * shortfall * (1 - shortfall) * risk) + 2 * risk / 3
        ranks = math.floor(size * shortfall - reach) - 1, int(size * shortfall), math.ceil(size * shortfall + reach)
        flows.partition([rank for rank in ranks if 0 <= rank < size])
        low, guess, high = (0.0 if rank < 0 else float(flows[rank]) if rank < size else math.inf for rank in ranks)
        estimate = _between(low, guess, high, "sampling", True, f"It rests on {size:,} sampled flows.")
        run.publish(estimate)
        narrow = high == 0 or estimate.within(run.epsilon)
        enough = low == high or size * min(shortfall, 1 - shortfall) >= _FEWEST_BEYOND
        if (narrow and enough) or 6 * flows.nbytes > run.memory_bytes:
            break
    return estimate


def _by_bisection(network: Network, shortfall: float, run: Run) -> Estimate:
    """The demand `low` is met often enough, and none above `high` is. Whole capacities give a whole answer."""
    whole = not (network.capacities % 1).any()
    low, high = 0.0, _intact_flow(network, run.stop)
    decisions: list[Estimate] = []

    def claim() -> Estimate:
        """It is as well confirmed as the weakest of the audited estimates that it rests on."""
        agreed = min((each.details["agreed"] for each in decisions if "agreed" in each.details), key=len, default=None)
        method = agreed[0] if agreed else decisions[-1].method if decisions else "exact"
        basis = "It comes from a bisection over the probabilities of falling short."
        found = _between(low, (low + high) / 2, high, method, agreed is None, basis)
        return found.noting(agreed=agreed) if agreed else found

    for probe in range(_MOST_PROBES):
        run.publish(claim())
        if high <= low * (1 if whole and high < 1000 else 1 + run.epsilon / 8):
            break
        demand = math.ceil((low + high) / 2) if whole else (low + high) / 2
        if not probe and not whole:  # a demand below every capacity tells whether the answer is 0
            demand = float(network.capacities[network.capacities > 0].min())
        asking = run.branch(probe).with_bound_share(1 / (_MOST_PROBES - probe))
        if (failure := _clear_of(shortfall, replace(network, demand=demand), asking)) is None:
            break
        decisions.append(failure)
        met = _is_at_most(failure, shortfall)
        low, high = (demand, high) if met else (low, demand - 1 if whole else demand if probe else 0.0)
    return claim()


def _is_at_most(failure: Estimate, shortfall: float) -> bool:
    if failure.value is not None:
        return failure.value <= Decimal(repr(shortfall))
    return failure.log_value is not None and failure.log_value < math.log(shortfall)


def _clear_of(shortfall: float, network: Network, run: Run) -> Estimate | None:
    """The failure probability, known well enough to tell it from `shortfall`; None if time ran out first."""
    for attempt in itertools.count():
        probe = replace(run.branch(attempt).silent().with_delta_share(1 / 2), epsilon=0.5 / 4**attempt)
        estimate = count_problem(NetworkFailure(network, wants_curve=False), probe)
        low, high = estimate.log_interval or (-math.inf, math.inf)
        if estimate.value is not None or not low <= math.log(shortfall) <= high:
            return estimate
        if run.stop.is_due():
            break
    return None
