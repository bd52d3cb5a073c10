"""Permutations a second: the incremental flow against the thesis's bisection over a library's maximum flow."""

import bisect

import networkx as nx
import numpy as np
import pytest

import satcount
from satcount.adapters.reliability.network import Network
from satcount.adapters.reliability.samplers import PermutationSampler, SpectrumSampler
from satcount.kernels.stop import Stop

SOURCE, SINK, DEMAND = 0, 15, 14
COMPILED_PERMUTATIONS, NETWORKX_PERMUTATIONS = 20_000, 20


@pytest.fixture(scope="module")
def arcs():
    """A dodecahedron with two arcs for each edge, and capacities from 5 to 10."""
    rng = np.random.default_rng(1)
    return [(u, v, int(rng.integers(5, 11))) for u, v in nx.dodecahedral_graph().to_directed().edges]


def anchor_by_bisection(arcs):
    def works(count):
        graph = nx.DiGraph()
        graph.add_nodes_from((SOURCE, SINK))
        graph.add_weighted_edges_from(arcs[:count], "capacity")
        return nx.maximum_flow_value(graph, SOURCE, SINK) >= DEMAND

    return bisect.bisect_left(range(len(arcs) + 1), True, key=works)


@pytest.mark.benchmark(group="20 permutations by networkx, and 20,000 compiled")
def test_bisection_over_networkx(benchmark, arcs):
    rng = np.random.default_rng(1)
    orders = [rng.permutation(arcs).tolist() for _ in range(NETWORKX_PERMUTATIONS)]
    anchors = benchmark(lambda: [anchor_by_bisection(order) for order in orders])
    assert all(15 <= anchor <= len(arcs) for anchor in anchors)


@pytest.mark.benchmark(group="20 permutations by networkx, and 20,000 compiled")
@pytest.mark.parametrize("method", ["spectrum", "permutation"])
def test_incremental_flow(benchmark, arcs, method):
    table = np.array(arcs)
    ends, failures = table[:, :2].astype(np.int32), np.full(len(arcs), 0.1)
    network = Network(20, ends, failures, True, (SOURCE, SINK), table[:, 2].astype(float), DEMAND)
    sampler = SpectrumSampler(network, [len(arcs)], 0, ()) if method == "spectrum" else PermutationSampler(network)
    replicate = benchmark(sampler, np.random.SeedSequence(1), COMPILED_PERMUTATIONS, Stop())
    expected = satcount.reliability(arcs, directed=True, source=SOURCE, target=SINK, demand=DEMAND, failure=0.1)
    assert np.exp(replicate.log_value) == pytest.approx(expected.count, rel=0.06)
