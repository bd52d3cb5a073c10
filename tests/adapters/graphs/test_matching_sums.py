"""Glynn's formula and Pfaffians, against sums that have no signs."""

import math
from fractions import Fraction

import networkx
import numpy as np
import pytest
from scipy.spatial import Delaunay

import satcount
from satcount.adapters.graphs.adjacency import Adjacency
from satcount.adapters.graphs.factors import perfect_matching
from satcount.adapters.graphs.glynn import Glynn, biadjacency
from satcount.adapters.graphs.planar import Kasteleyn
from satcount.kernels.stop import Stop

PATIENT = {"jobs": 1, "time_limit": 0}


def total_weight(size, edges):
    """Of the perfect matchings, in fractions: the lowest vertex that is left picks its partner."""
    weights = {(min(a, b), max(a, b)): Fraction(repr(float(weight))) for a, b, weight in edges}
    totals = {frozenset(range(size)): Fraction(1)}
    for _ in range(size // 2):
        before, totals = totals, {}
        for left, total in before.items():
            for pair in ((min(left), other) for other in left if (min(left), other) in weights):
                totals[left - set(pair)] = totals.get(left - set(pair), 0) + total * weights[pair]
    return totals.get(frozenset(), 0)


def permanent_of(matrix):
    return total_weight(2 * len(matrix), [(i, len(matrix) + j, entry) for (i, j), entry in np.ndenumerate(matrix)])


def adjacency(size, edges):
    tails, heads, weights = map(np.array, zip(*edges, strict=True))
    return Adjacency.of_edges(size, tails, heads, weights)


@pytest.mark.parametrize("largest", [1, 9, 2**31 - 1])
@pytest.mark.parametrize("rows", [6, 7, 9])
def test_glynn_has_every_digit_of_an_integer(rows, largest):
    matrix = np.random.default_rng(rows).integers(0, largest, (rows, rows), endpoint=True).astype(float)
    matrix[0], matrix[:, 0], matrix[range(rows), range(rows)] = 1, 1, 1  # so that every entry is in a matching
    found = Glynn(matrix, count_is_integer=True).count(math.inf, Stop())
    assert (found.value, type(found.value)) == (permanent_of(matrix), int)


@pytest.mark.parametrize("spread", [0.1, 3, 30, 150])
def test_the_digits_that_glynn_gives_of_a_real_are_right(spread):
    for seed in range(4):
        matrix = np.random.default_rng(seed).lognormal(0, spread, (8, 8))
        value = Glynn(matrix, count_is_integer=False).count(math.inf, Stop()).value
        assert abs(Fraction(value) / permanent_of(matrix) - 1) < 1e-9


def test_without_the_work_for_its_digits_an_integer_gets_a_certain_interval():
    found = Glynn(np.ones((20, 20)), count_is_integer=True).count(0, Stop())
    low, high = found.log_interval
    assert (found.guarantee, found.value) == ("pac", None)
    assert low < math.log(math.factorial(20)) < high < low + 1e-9


def test_a_dense_permanent_is_exact_under_auto():
    derangements = sum((-1) ** k * (math.factorial(23) // math.factorial(k)) for k in range(24))
    assert satcount.permanent(1 - np.eye(23), **PATIENT).count == derangements


def test_only_a_bipartite_graph_has_a_biadjacency_matrix():
    ring = [(v, (v + 1) % 14, 1) for v in range(14)]
    assert biadjacency(adjacency(14, ring)).sum(axis=0).tolist() == [2] * 7
    assert biadjacency(adjacency(14, [*ring, (0, 2, 1)])) is None


def test_pfaffians_of_thinned_triangulations():
    """Bridges, cut vertices, odd faces and several components all turn up."""
    counted = 0
    for seed in range(80):
        rng, count_is_integer = np.random.default_rng(seed), seed % 2 == 0
        size, kept = 2 * int(rng.integers(2, 9)), rng.uniform(0.4, 1)
        triangles = Delaunay(rng.random((size, 2))).simplices.tolist()
        pairs = sorted({tuple(sorted((t[k], t[k - 1]))) for t in triangles for k in range(3)})
        edges = [
            (*pair, rng.integers(1, 4) if count_is_integer else rng.lognormal(0, 3))
            for pair in pairs
            if rng.random() < kept
        ]
        if edges and perfect_matching(graph := adjacency(size, edges), Stop()) is not None:
            value, truth = Kasteleyn(graph, count_is_integer).count(Stop()).value, total_weight(size, edges)
            assert value == truth if count_is_integer else abs(Fraction(value) / truth - 1) < 1e-15
            counted += 1
    assert counted > 40


def test_a_sparse_graph_that_is_not_planar_has_no_pfaffian():
    assert Kasteleyn(adjacency(10, [(*e, 1) for e in networkx.petersen_graph().edges]), True).count(Stop()) is None


def test_a_wide_aztec_diamond_is_exact_under_auto():
    order = 16
    board = networkx.grid_2d_graph(range(-order, order), range(-order, order))
    diamond = board.subgraph((x, y) for x, y in board if abs(x + 0.5) + abs(y + 0.5) <= order)
    assert satcount.matchings(diamond, perfect=True, **PATIENT).count == 2 ** (order * (order + 1) // 2)
