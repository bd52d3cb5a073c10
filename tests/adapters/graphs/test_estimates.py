"""Sampling against known answers and against complete search."""

import math

import networkx as nx
import numpy as np
import pytest

import satcount
from support import graphs as known

GRID = nx.grid_2d_graph(6, 6)
DENSE = nx.gnp_random_graph(12, 0.6, 1)
ARCS = nx.gnp_random_graph(11, 0.6, 2, directed=True)
REALS = np.random.default_rng(1).lognormal(0, 2, (12, 12))


def assert_close(result, truth, epsilon=0.02):
    assert result.guarantee == "interval"
    assert 10 ** (result.log10 - math.log10(truth)) == pytest.approx(1, abs=1.5 * epsilon)


def sampled(function, *operands, **options):
    return function(*operands, **{"method": "se", "epsilon": 0.02, "jobs": 1, "budget": 24, **options})


@pytest.mark.parametrize(
    ("function", "operands", "options"),
    [
        *((satcount.permanent, [REALS], {"importance": name}) for name in ("bethe", "sinkhorn")),
        (satcount.matchings, [GRID], {}),
        (satcount.matchings, [GRID], {"perfect": True, "importance": "uniform"}),
        (satcount.matchings, [nx.random_regular_graph(5, 24, 1)], {"perfect": True}),
        (satcount.paths, [GRID, (0, 0), (5, 5)], {}),
        (satcount.paths, [DENSE, 0, 1], {"importance": "uniform"}),
        (satcount.paths, [ARCS, 0, 1], {}),
        (satcount.hamiltonian, [GRID], {}),
        (satcount.hamiltonian, [ARCS], {}),
        (satcount.hamiltonian, [ARCS], {"method": "ce", "budget": 2000}),
        (satcount.hamiltonian, [nx.dodecahedral_graph()], {"method": "ce", "budget": 2000}),
        (satcount.colorings, [GRID, 4], {}),
        (satcount.colorings, [DENSE, 100], {}),
        (satcount.independent_sets, [nx.gnp_random_graph(50, 0.2, 1)], {}),
        (satcount.cliques, [nx.gnp_random_graph(50, 0.6, 1), 6], {}),
    ],
)
def test_sampling_agrees_with_complete_search(function, operands, options):
    exact = function(*operands, method="exact", **{key: options[key] for key in options.keys() & {"perfect"}})
    assert exact.guarantee == "exact"
    assert_close(sampled(function, *operands, **options), exact.count)


@pytest.mark.parametrize("selection", ["threshold", "jensen"])
@pytest.mark.parametrize("importance", ["jensen1", "jensen2", "jensen3", "descendants", "bethe"])
def test_each_importance_of_linear_extensions(importance, selection):
    result = sampled(satcount.linear_extensions, known.grid_order(4, 5), importance=importance, selection=selection)
    assert result.importance.startswith(importance)
    assert_close(result, known.grid_extensions(4, 5))


@pytest.mark.parametrize(
    ("function", "operands", "truth"),
    [
        (satcount.permanent, [1 - np.eye(100)], known.derangements(100)),
        (satcount.paths, [nx.complete_graph(25), 0, 1], known.paths_in_complete_graph(25)),
        (satcount.walks, [20], 897_697_164),
        (satcount.walks, [71], 4_190_893_020_903_935_054_619_120_005_916),  # Jensen, 2004
    ],
)
def test_auto_samples_what_it_cannot_search(function, operands, truth):
    assert_close(function(*operands, epsilon=0.02, jobs=1), truth)


def test_auto_is_exact_on_narrow_graphs():
    grid = nx.grid_2d_graph(8, 8)
    results = [
        satcount.matchings(grid, perfect=True),
        satcount.paths(grid, (0, 0), (7, 7)),
        satcount.hamiltonian(grid),
        satcount.linear_extensions(known.grid_order(8, 8)),
    ]
    assert [result.count for result in results] == [12_988_816, 789_360_053_252, 4_638_576, known.grid_extensions(8, 8)]
    assert {result.guarantee for result in results} == {"exact"}


def test_entries_of_any_scale_keep_the_permanent():
    scales = 10.0 ** np.linspace(-140, 150, 12)
    result = sampled(satcount.permanent, scales[:, None] * REALS * scales)
    assert_close(result, satcount.permanent(REALS).count * 1e120)


def test_workers_do_not_change_the_answer():
    one, three = (satcount.hamiltonian(GRID, method="se", budget=16, jobs=jobs) for jobs in (1, 3))
    assert one.log10 == three.log10


@pytest.mark.parametrize("count", [satcount.hamiltonian, lambda graph: satcount.matchings(graph, perfect=True)])
def test_a_large_graph_with_no_solution_counts_zero(count):
    result = count(nx.grid_2d_graph(31, 31))
    assert (result.count, result.guarantee) == (0, "exact")


def test_the_permanent_of_a_graph_is_that_of_its_adjacency_matrix():
    assert satcount.permanent(nx.complete_graph(5)).count == 44  # derangements
    assert satcount.permanent(nx.DiGraph([(1, 2, {"weight": 3}), (2, 1)])).count == 3
