"""The failure of a network as a formula: some set of vertices holds the source, lacks a terminal and has a small cut.

The edges' variables are shown, so the sets are only witnesses. Counting the failure itself keeps a tiny probability
accurate, as one minus the probability of success would not.
"""

import math
from decimal import Decimal
from fractions import Fraction

from satcount.adapters.encoding import Encoding
from satcount.adapters.linear import add_linear
from satcount.adapters.reliability.network import Network
from satcount.errors import InputError
from satcount.numbers import WIDE

_LARGEST_DEMAND = 10**12  # in units that make all capacities whole


def encode_failure(network: Network, cnf: Encoding) -> None:
    """Variable e is true where fallible edge e works."""
    cnf.expect(12 * network.edges + network.vertices)
    cnf.shown = works = cnf.variables(network.fallible)
    for variable, failure in zip(works, network.failures.tolist(), strict=True):
        cnf.weigh(variable, WIDE.subtract(1, Decimal(repr(failure))), Decimal(repr(failure)))
    works = works + [cnf.true] * (network.edges - network.fallible)
    inside = cnf.variables(network.vertices)
    cnf.clause([inside[network.terminals[0]]])
    cnf.clause(-inside[terminal] for terminal in network.terminals[1:])

    capacities, demand = _in_whole_units(network)
    crossing, weights = [], []
    for (tail, head), edge_works, capacity in zip(network.ends.tolist(), works, capacities, strict=True):
        if tail == head or not capacity:
            continue
        crosses = cnf.variable() if capacity < demand else -cnf.true
        cnf.clause([-edge_works, -inside[tail], inside[head], crosses])
        if not network.directed:
            cnf.clause([-edge_works, -inside[head], inside[tail], crosses])
        if capacity < demand:
            crossing.append(crosses)
            weights.append(capacity)
    add_linear(cnf, crossing, weights, None, demand - 1)


def _in_whole_units(network: Network) -> tuple[list[int], int]:
    """The capacities, and the least flow that meets the demand."""
    if network.demand is None:
        return [1] * network.edges, 1
    capacities = [Fraction(repr(min(capacity, network.demand))) for capacity in network.capacities.tolist()]
    scale = math.lcm(*(capacity.denominator for capacity in capacities))
    unit = Fraction(math.gcd(*(int(capacity * scale) for capacity in capacities)) or 1, scale)
    demand = math.ceil(Fraction(repr(network.demand)) / unit)
    if demand > _LARGEST_DEMAND:
        raise InputError("the capacities have too many digits for a formula; round them, or use --via direct")
    return [int(capacity / unit) for capacity in capacities], demand
