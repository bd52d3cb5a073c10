"""A network's failure as a problem of the adapter layer."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial

from satcount.adapters.encoding import Encoding
from satcount.adapters.problem import Maker, Problem
from satcount.adapters.reliability import tasks
from satcount.adapters.reliability.bounds import Bounds, search
from satcount.adapters.reliability.isolation import log_isolation
from satcount.adapters.reliability.network import Network
from satcount.adapters.reliability.spectrum import Spectrum
from satcount.errors import InputError
from satcount.kernels.stop import Cancelled
from satcount.methods.options import METHOD
from satcount.options.run import REQUIRE
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule.run import Run

_GLANCE = 2e7  # search with this much work is enough where failures are very rare
_HEAD_START_AN_EDGE = 8e5  # in a large network: a fraction of what splitting would take
_MOST_EDGES_FOR_FREE_SPECTRUM = 2000  # beyond this, a proven answer does not wait for the spectrum
_ONLY_BOUNDS = "The bounds come from complete search, not from samples."
_NEVER_FAILS = "No set of failures brings the network down."
_ALWAYS_FAILS = "The network fails even with all its edges."


class NetworkFailure(Problem):
    task = "wmc"
    distrusts_formula = True  # guided samplers miss the likeliest cuts
    first_search, patience = 2e8, 5e9

    def __init__(self, network: Network, wants_curve: bool) -> None:
        if wants_curve and not network.has_equal_failures:
            raise InputError("--curve needs one failure probability, above 0 and below 1, for all edges that can fail")
        self._network, self._wants_curve = network, wants_curve
        self.notes = network.rounding_notes
        self.head_start = _HEAD_START_AN_EDGE * network.edges
        self._bounds = Bounds()  # of the latest search
        self._started: dict[str, tasks.NetworkSampling] = {}

    def encode(self, cnf: Encoding) -> None:
        from satcount.adapters.reliability.cuts import encode_failure

        if self._network.spreads is not None:
            raise InputError("random capacities cannot be written as a formula")
        encode_failure(self._network, cnf)

    def evident(self, run: Run) -> Decimal | None:
        network = self._network
        if not network.has_bounded_noise:
            return None
        if network.demand == 0 or network.extreme(-1).works(False, run.stop):
            return Decimal(0)
        return None if network.extreme(1).works(True, run.stop) else Decimal(1)

    def search(self, run: Run, work: float) -> Estimate:
        bounds = search(self._network, run, min(work, _GLANCE))
        wants_count = "exact" in (run.options[METHOD], run.options[REQUIRE])
        is_enough = bounds.complete or (not wants_count and bounds.estimate().within(run.epsilon / 10))
        if work > _GLANCE and not is_enough:
            bounds = search(self._network, run, work)
        self._bounds = bounds
        proven = bounds.estimate()
        if len(bounds.failure_sets) == self._network.fallible + 1:
            return proven.noting(**Spectrum.exactly(bounds.failure_sets).details())
        log_lower = max(bounds.log_low if proven.log_lower is None else proven.log_lower, log_isolation(self._network))
        if proven.within(run.epsilon) or log_lower == -math.inf:
            return proven
        # The guess between bounds that lie far apart is no estimate.
        lower = Estimate.at_least(log_lower, proven.method, _ONLY_BOUNDS)
        log_upper = min(0.0, bounds.log_high)
        return replace(lower, log_upper=log_upper, certain=Bracket(log_lower, log_upper))

    def samplers(self) -> Mapping[str, Maker]:
        names = ("splitting", "spectrum") if self._wants_curve else ("splitting", "spectrum", "permutation", "se")
        return {name: partial(self._start, name, Bounds()) for name in names}

    def rivals(self) -> Mapping[str, Maker]:
        """Splitting builds on what search has shown. The plain samplers would miss the likeliest cuts."""
        return {"splitting": partial(self._start, "splitting", self._bounds)}

    def _start(self, method: str, known: Bounds, run: Run) -> tasks.NetworkSampling:
        self._started[method] = tasks.start(method, self._network, known, run)
        return self._started[method]

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        if (evident := self.evident(run)) is not None:
            return estimate.noting(_ALWAYS_FAILS if evident else _NEVER_FAILS)
        if "curve" not in estimate.details and self._network.has_equal_failures:
            run.publish(estimate)
            with suppress(Cancelled):
                if sampling := self._sampling_of_spectrum(run):
                    estimate = sampling.with_spectrum(estimate, self._wants_curve)
        if "curve" not in estimate.details:
            return estimate
        return estimate.noting(failure=float(self._network.failures[0]), whole_curve=self._wants_curve)

    def _sampling_of_spectrum(self, run: Run) -> tasks.NetworkSampling | None:
        method = run.options[METHOD]
        if method != "auto":
            return self._started.get(method) if method in ("splitting", "spectrum") else None
        if "splitting" in self._started:
            return self._started["splitting"]
        is_wanted = self._wants_curve or self._network.fallible <= _MOST_EDGES_FOR_FREE_SPECTRUM
        return self._start("splitting", self._bounds, run) if is_wanted else None

    def direct_methods(self) -> list[str]:
        return [name for name in super().direct_methods() if name != "exact" or not self._wants_curve]

    def needs_direct_route(self) -> str | None:
        return "--curve" if self._wants_curve else None if self._network.spreads is None else "--spread"
