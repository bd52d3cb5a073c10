"""What complete search of the failure tree's first levels proves."""

import math
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from satcount.adapters.reliability.network import Network
from satcount.kernels.enumeration.walk import Enumerator
from satcount.kernels.reliability.failure_tree import FailureTree
from satcount.results.digits import total_from_log
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_SAME = 1e-13  # two logarithms that differ by less
_SLACK = 1e-11  # for rounding in sums of logarithms
_MOST_ADDITIONS = 1_000_000  # of large integers, to turn leaves into numbers of failure sets
_MOVE_BYTES = 64


@dataclass(frozen=True)
class Bounds:
    log_low: float = -math.inf
    log_guess: float = -math.inf
    log_high: float = 0.0
    complete: bool = False
    failure_sets: tuple[int, ...] = ()  # exactly, by size from 0
    steps: int = 1  # of rounded arithmetic behind `log_low`

    def estimate(self) -> Estimate:
        if self.complete and (value := total_from_log(self.log_low, self.steps, count_is_integer=False)) is not None:
            return Estimate.exactly(min(value, Decimal(1)), "exact")
        if self.log_low == -math.inf:
            return Estimate("se")
        low, high = self.log_low - _SLACK, min(0.0, self.log_high + _SLACK)
        basis = "The interval is certain: it comes from complete search of the states with few failed edges."
        return Estimate.between(low, self.log_guess, high, "se", basis)


def failure_tree(network: Network) -> FailureTree:
    return FailureTree(network.structure(), network.failures.tolist())


def search(network: Network, run: Run, work: float) -> Bounds:
    """Search as many levels as about `work` nanoseconds and the memory allow."""
    if network.spreads is None:
        return _search_fixed(network, run, work)
    if not network.has_bounded_noise:
        return Bounds()
    best, worst = (_search_fixed(network.extreme(side), run, work / 2) for side in (1, -1))
    # Failure sets are counted only for equal probabilities, so they alone do not show that capacities never matter.
    agree = math.isclose(best.log_low, worst.log_low, rel_tol=0, abs_tol=_SAME)
    if best.complete and worst.complete and agree and best.failure_sets == worst.failure_sets:
        return best
    return Bounds(best.log_low, min(best.log_guess, worst.log_high), worst.log_high)


def _search_fixed(network: Network, run: Run, work: float) -> Bounds:
    tree = failure_tree(network)
    enumerator = Enumerator(tree)
    enumerator.walk(run.seed(), 1, run.stop, node_limit=1)
    # A node costs a search for each path of its witness, and memory for each edge of it.
    paths, branching = 1 if network.demand is None else 3, max(8, 2 * tree.widest)
    nodes = max(1, int(min(work / (200 + 8 * paths * network.edges), 1e15)))
    width = max(1, run.memory_bytes // 2 // (3 * network.edges + _MOVE_BYTES * branching))
    complete = enumerator.walk(run.seed(), width, run.stop, node_limit=nodes) is not None
    steps = network.edges + sum(tree.leaves.values())

    log_failed, log_offered = tree.log_failed, tree.log_offered
    log_low = float(np.logaddexp.reduce(log_failed))
    log_open = log_offered[-1]
    sizes = network.fallible + 1 if complete else len(log_failed)
    sets = _failure_sets(tree.leaves, network.fallible, sizes) if network.has_equal_failures else ()
    # The guess has the same share of the next level fail as of the last.
    log_guess = float(np.logaddexp(log_low, log_open + min(0.0, log_failed[-1] - log_offered[-2])))
    return Bounds(log_low, log_guess, float(np.logaddexp(log_low, log_open)), complete, sets, steps)


def _failure_sets(leaves: dict[tuple[int, int], int], edges: int, sizes: int) -> tuple[int, ...]:
    """A leaf with f failed and w working edges adds z^f (1 + z)^(edges - f - w) to the sets' generating function."""
    sizes = min(sizes, max(4, _MOST_ADDITIONS // edges))
    by_decided = defaultdict(list)
    for (failed, working), count in leaves.items():
        if failed < sizes:
            by_decided[failed + working].append((failed, count))
    sets = np.zeros(sizes, object)
    for decided in range(edges + 1):
        sets[1:] = sets[1:] + sets[:-1]
        for failed, count in by_decided.get(decided, ()):
            sets[failed] += count
    return tuple(sets.tolist())
