import math
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import satcount
from satcount import InputError
from support.networks import failing_states, failure_probability, flow_of, random_edges

BRIDGE = Path(__file__).parents[3] / "examples" / "bridge.max"
QUESTIONS = {  # directed, terminals, whether there is a demand
    "flow": (False, (0, 6), True),
    "directed flow": (True, (0, 6), True),
    "pair": (False, (0, 6), False),
    "some": (False, (0, 2, 6), False),
    "all": (False, tuple(range(7)), False),
    "reach": (True, (0, 3, 6), False),
}


def reliability(network, **options):
    return satcount.reliability(network, **{"jobs": 1} | options)


def ask(rows, question, **options):
    """The result, and what enumeration needs to answer the same."""
    directed, terminals, has_demand = QUESTIONS[question]
    demand = max(1, flow_of(rows, 7, directed) * 2 // 3) if has_demand else None
    result = reliability(rows, directed=directed, terminals=terminals, demand=demand, **options)
    return result, (7, directed, terminals, demand)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.integers(7, 12), st.sampled_from(list(QUESTIONS)), st.sampled_from(["auto", "cnf"]))
def test_both_routes_are_exact_on_small_networks(seed, edges, question, via):
    rows = random_edges(seed, 7, edges)
    rows[-1] = (*rows[-1][:3], (0, 1, 1e-9)[seed % 3])
    result, asked = ask(rows, question, via=via, method="exact")
    assert result.guarantee == "exact"
    assert result.count == pytest.approx(failure_probability(rows, *asked), rel=1e-11, abs=0)


@pytest.mark.parametrize("question", ["directed flow", "some"])
def test_failure_sets_of_sixteen_edges_match_enumeration(question):
    rows = random_edges(5, 7, 16, 0.1)
    result, asked = ask(rows, question)
    assert result.guarantee == "exact"
    assert result.failure_sets == np.bincount(failing_states(rows, *asked).sum(axis=1)).tolist()


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    ("method", "failure"), [("spectrum", 0.1), ("permutation", None), ("splitting", None), ("splitting", 0.01)]
)
def test_samplers_are_unbiased(question, method, failure):
    rows = random_edges(11, 7, 14, failure)
    result, asked = ask(rows, question, method=method, epsilon=0.015)
    assert (result.method, result.guarantee, result.converged) == (method, "interval", True)
    assert result.count == pytest.approx(failure_probability(rows, *asked), rel=0.02)


def test_se_is_unbiased_with_a_small_budget():
    rows = random_edges(11, 7, 14)
    result, asked = ask(rows, "some", method="se", budget=3, epsilon=0.015)
    assert result.guarantee == "interval"
    assert result.count == pytest.approx(failure_probability(rows, *asked), rel=0.02)


@pytest.mark.parametrize("method", ["auto", "permutation", "splitting"])
def test_tiny_unequal_probabilities_keep_their_accuracy(method):
    rows = [(u, v, capacity, failure * 1e-30) for u, v, capacity, failure in random_edges(3, 7, 11)]
    result, asked = ask(rows, "flow", method=method, epsilon=0.03)
    assert result.count == pytest.approx(failure_probability(rows, *asked), rel=0.04, abs=0)


def test_one_run_gives_the_whole_curve():
    rows = random_edges(11, 7, 14, 0.3)
    result, asked = ask(rows, "flow", method="splitting", curve=True, epsilon=0.03)
    for point in result.curve[::4]:
        expected = failure_probability([(*row[:3], point["failure"]) for row in rows], *asked)
        assert 10 ** point["log10"] == pytest.approx(expected, rel=0.04, abs=0)


def test_the_smallest_cuts_of_a_grid_are_found():
    result = reliability(nx.grid_2d_graph(20, 20), source=(0, 0), target=(19, 19), failure=1e-6, epsilon=0.02)
    assert result.guarantee == "pac" and result.converged
    assert result.count == pytest.approx(2e-12, rel=1e-3, abs=0)
    assert result.failure_sets[:3] == [0, 0, 2]


@pytest.mark.parametrize("far_failure", [1e-3, 2e-3])
def test_splitting_finds_both_cuts_that_are_too_large_to_search(far_failure):
    graph = nx.complete_graph(22)
    nx.set_edge_attributes(graph, {(20, 21): far_failure}, "failure")
    result = reliability(graph, source=0, target=1, failure=1e-3, epsilon=0.07)
    assert (result.method, result.guarantee) == ("splitting", "interval")
    assert result.count == pytest.approx(2e-63, rel=0.08, abs=0)


@pytest.mark.parametrize("method", ["spectrum", "permutation"])
def test_blind_permutations_say_so(method):
    graph = nx.grid_2d_graph(30, 30)
    result = reliability(graph, source=(4, 4), target=(25, 25), failure=1e-6, method=method, time_limit=0.7)
    assert not result.meets("interval")
    assert result.log10 is None or "handful of samples" in " ".join(result.notes)


def test_jobs_do_not_change_the_answer():
    rows = random_edges(11, 7, 14)
    assert len({ask(rows, "flow", method="splitting", jobs=jobs)[0].count for jobs in (1, 3)}) == 1


@pytest.mark.parametrize("method", ["auto", "spectrum", "permutation", "splitting", "se", "exact"])
def test_a_demand_above_the_intact_flow_fails_for_certain(method):
    result = reliability(BRIDGE, demand=6, failure=0.1, method=method)
    assert (result.guarantee, result.count) == ("exact", 1)


@pytest.mark.parametrize(("options", "expected"), [({"failure": 0}, 0), ({"failure": 1}, 1), ({"demand": 0}, 0)])
def test_certain_answers(options, expected):
    result = reliability(BRIDGE, **{"demand": 3, "failure": 0.5} | options)
    assert (result.guarantee, result.count) == ("exact", expected)


@pytest.mark.parametrize("via", ["auto", "cnf"])
def test_decimal_capacities_add_up_as_written(via):
    rows = [(0, 1, 0.7), (0, 1, 0.1)]  # as floats, their sum is below 0.8
    assert reliability(rows, terminals=[0, 1], demand=0.8, failure=0.5, via=via, method="exact").count == pytest.approx(
        0.75
    )


def test_the_emitted_formula_has_the_same_weight(tmp_path):
    direct = reliability(BRIDGE, demand=3, failure=1e-20, emit_cnf=tmp_path / "bridge.cnf")
    counted = satcount.count(tmp_path / "bridge.cnf", method="exact", jobs=1)
    assert counted.task == "pwmc"
    assert counted.count == pytest.approx(direct.count, rel=1e-11, abs=0)


@pytest.mark.parametrize("method", ["auto", "spectrum", "permutation"])
def test_random_capacities_match_a_closed_form(method):
    """Two parallel edges, each uniform from 1 to 3: together they are below 2.5 with probability 1/32."""
    result = reliability(
        [(0, 1, 2)] * 2, terminals=[0, 1], demand=2.5, failure=0.1, spread=2, method=method, epsilon=0.015
    )
    assert result.count == pytest.approx(0.81 / 32 + 0.18 * 0.75 + 0.01, rel=0.02)


@pytest.mark.parametrize("method", ["auto", "splitting", "permutation"])
@pytest.mark.parametrize(("first", "second"), [(0, 0), (0.01, 0.02)])
def test_bounded_noise_counts_where_failures_are_not_equal(first, second, method):
    rows = [(0, 1, 2, first), (0, 1, 2, second)]
    result = reliability(rows, terminals=[0, 1], demand=2.5, spread=2, method=method, epsilon=0.015)
    both, neither = (1 - first) * (1 - second), first * second
    assert result.guarantee == "interval"
    assert result.count == pytest.approx(both / 32 + (1 - both - neither) * 0.75 + neither, rel=0.025)


@pytest.mark.parametrize("noise", ["normal", stats.norm()])
def test_random_capacities_of_perfect_edges(noise):
    result = reliability([(0, 1, 10)], terminals=[0, 1], demand=9, failure=0, spread=1, noise=noise, epsilon=0.02)
    assert result.count == pytest.approx(stats.norm.cdf(-1), rel=0.03)


def test_unseen_low_capacities_rule_out_an_interval():
    """The capacity is too low once in a million times, which is far more often than the edge fails."""
    result = reliability(
        [(0, 1, 2)], terminals=[0, 1], demand=1.000002, failure=1e-12, spread=2, budget=4, time_limit=0.4
    )
    assert not result.meets("interval")


def test_the_demand_that_random_capacities_meet():
    result = reliability([(0, 1, 2)] * 2, terminals=[0, 1], failure=0, spread=2, met_with=0.95)
    expected = 2 + math.sqrt(8 * 0.05)
    assert result.guarantee == "pac" and result.count == pytest.approx(expected, rel=0.01)
    assert result.demand_interval[0] < expected < result.demand_interval[1]


@pytest.mark.parametrize("unit", [1, 0.5])
@pytest.mark.parametrize(("probability", "edges"), [(0.9, 4), (0.99, 3), (1 - 1e-5, 1), (1 - 1e-9, 0)])
def test_the_demand_that_failing_edges_meet(probability, edges, unit):
    result = reliability([(0, 1, 3 * unit)] * 4, terminals=[0, 1], failure=0.02, met_with=probability)
    assert result.converged and result.count == pytest.approx(3 * unit * edges, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"failure": 1.5}, "failure must be between 0 and 1"),
        ({"failure": None}, "no failure probability"),
        ({"demand": -1}, "demand must be"),
        ({"source": 9}, "the source 9 is not in the graph"),
        ({"target": 1}, "two different terminals"),
        ({"terminals": "1,2,3"}, "one source and one target"),
        ({"terminals": "all", "target": 4}, "does not go with --target"),
        ({"met_with": 0.9}, "does not go with --demand"),
        ({"noise": "normal"}, "needs --spread"),
        ({"spread": 1, "via": "cnf"}, "--spread does not work with --via cnf"),
        ({"spread": 1, "method": "se"}, "se cannot have random capacities"),
        ({"method": "spectrum", "via": "cnf"}, "does not work with --via cnf"),
        ({"curve": True, "method": "permutation"}, "--curve works with"),
    ],
)
def test_bad_questions_are_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause):
        reliability(BRIDGE, **{"demand": 3, "failure": 0.1} | options)


@pytest.mark.parametrize("method", ["sampling", "permutation"])
def test_the_demand_can_be_asked_of_a_named_method(method):
    result = reliability([(0, 1, 3)] * 4, terminals=[0, 1], failure=0.02, met_with=0.99, method=method, jobs=1)
    assert (result.count, result.method) == (pytest.approx(9), method)
