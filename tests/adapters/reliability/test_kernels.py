import decimal
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satcount.adapters.reliability.network import Network
from satcount.kernels.reliability.evolution import CountedPopulation, log_tail
from satcount.kernels.stop import Cancelled, Stop
from support.networks import flow_of, random_edges


def network_of(rows, vertices, directed, demand):
    table = np.array(rows)
    return Network(
        vertices, table[:, :2].astype(np.int32), table[:, 3], directed, (0, vertices - 1), table[:, 2], demand
    )


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 12), st.booleans())
def test_maximum_flow_equals_networkx(seed, vertices, directed):
    rng = np.random.default_rng(seed)
    rows = [(u, v, rng.uniform(0, 5), q) for u, v, _, q in random_edges(seed, vertices, 4 * vertices)]
    states = (rng.random((3, len(rows))) < 0.8).astype(np.uint8)
    flows = np.empty(3)
    network_of(rows, vertices, directed, None).flow(math.inf).values(states, None, flows, Stop())
    expected = [flow_of([r for r, up in zip(rows, state, strict=True) if up], vertices, directed) for state in states]
    assert flows == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("directed", [False, True])
def test_incremental_flow_finds_the_anchor_that_networkx_does(directed):
    """A single particle's weight ends where its next repair would meet the demand. The order is the seed's alone."""
    vertices, edges = 9, 36
    for seed in range(12):
        rows = random_edges(seed, vertices, edges, 0.1)
        demand = max(1, flow_of(rows, vertices, directed) * 2 // 3)
        population = CountedPopulation(network_of(rows, vertices, directed, demand).structure(), [0.1] * edges)
        population.start(np.random.SeedSequence(seed), 1, None, Stop())
        population.attempt(edges, 0)
        harmless = int(sum(population.survivors)) - 1
        order = repair_order(seed, edges)
        assert flow_of([rows[e] for e in order[:harmless]], vertices, directed) < demand
        assert flow_of([rows[e] for e in order[: harmless + 1]], vertices, directed) >= demand


def repair_order(seed, edges):
    """The kernel's draws, from xoshiro256++ in plain Python."""
    s, mask = np.random.SeedSequence(seed).generate_state(4, "u8").tolist(), 2**64 - 1

    def rotated(word, by):
        return (word << by | word >> 64 - by) & mask

    order, left = [], list(range(edges))
    while left:
        word, shifted = rotated(s[0] + s[3] & mask, 23) + s[0] & mask, s[1] << 17 & mask
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2], s[3] = s[2] ^ shifted, rotated(s[3], 45)
        pick = int((word >> 11) / 2**53 * len(left))
        order.append(left[pick])
        left[pick] = left[-1]
        left.pop()
    return order


def exact_log_tail(rates):
    with decimal.localcontext(prec=400):
        rates = [decimal.Decimal(rate) for rate in rates]
        return float(sum((-a).exp() * math.prod(b / (b - a) for b in rates if b != a) for a in rates).ln())


@pytest.mark.parametrize("failures", [[1e-30], [1e-6], [0.01], [0.5], [0.999], [1e-30, 0.9], [0.3, 1e-3, 1 - 1e-9]])
@pytest.mark.parametrize(("stages", "left"), [(1, 1), (3, 2), (40, 1), (40, 25)])
def test_hypoexponential_tail_is_accurate(failures, stages, left):
    rates = np.cumsum(-np.log(np.resize(failures, stages + left - 1)))[left - 1 :].tolist()
    assert log_tail(rates) == pytest.approx(exact_log_tail(rates), abs=1e-9)


def test_equal_rates_give_the_gamma_tail():
    assert log_tail([90.0] * 3) == pytest.approx(-90 + math.log(1 + 90 + 90**2 / 2))


def test_a_due_stop_cancels_a_step():
    population = CountedPopulation(network_of(random_edges(1, 5, 9), 5, False, 2).structure(), [0.1] * 9)
    population.start(np.random.SeedSequence(1), 10, None, Stop(0))
    with pytest.raises(Cancelled):
        population.attempt(3, 1)
