import math
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from numpy.random import SeedSequence

import satcount
from satcount.adapters.integer import problem as adapter
from satcount.formats.program import Constraint, IntegerProgram
from satcount.kernels.integer.gibbs import ProgramModel
from satcount.kernels.splitting.levels import Population
from satcount.kernels.stop import Stop
from satcount.results.estimate import Estimate
from satcount.schedule.task import Known
from support.programs import assert_near, programs, solutions

count = partial(satcount.integer, jobs=1)

WEIGHTS = [3 + 7 * k % 41 for k in range(30)]


def knapsack_count(weights, low, high):
    ways = [1] + [0] * high
    for weight in weights:
        ways = [ways[total] + (ways[total - weight] if total >= weight else 0) for total in range(high + 1)]
    return sum(ways[low:])


@settings(max_examples=60)
@given(programs())
def test_every_exact_route_agrees_with_brute_force(program):
    expected = len(solutions(program))
    routes = [{}, {"simplify": False}, {"method": "se"}, {"method": "se", "simplify": False}]
    for route in [*routes, {"via": "cnf", "method": "exact"}]:
        result = count(program, **route)
        assert (result.guarantee, result.count) == ("exact", expected), route


@pytest.mark.parametrize("method", ["se", "splitting", "ce", "minxent"])
def test_a_rare_knapsack(method):
    result = count(([WEIGHTS], None, 170), bounds=(0, 1), method=method, epsilon=0.03)
    assert result.method == method
    assert_near(result, knapsack_count(WEIGHTS, 0, 170))


@pytest.mark.parametrize("method", ["se", "splitting", "ce"])
def test_wide_ranges(method):
    result = count(([[1] * 5], None, 10**9), method=method, epsilon=0.03)
    assert_near(result, math.comb(10**9 + 5, 5))


def test_se_on_equations_with_wide_ranges():
    """Diaconis and Efron's table of eye colour against hair colour."""
    matrix = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    margins = [220, 215, 93, 64, 108, 286, 71, 127]
    assert_near(count((matrix, margins, margins), method="se", epsilon=0.03), 1_225_914_276_768_514)


@pytest.mark.parametrize(("method", "score"), [("splitting", "satisfied"), ("capture-recapture", "distance")])
def test_splitting_with_an_equation(method, score):
    source = [([[1, 2, 1, 1, 3]], 9, 9), ([[1, -1, 2, 0, -1]], 0, None)]
    exact = count(source, bounds=(0, 5)).count
    assert_near(count(source, bounds=(0, 5), method=method, score=score, epsilon=0.04), exact)


@pytest.mark.parametrize(("prices", "level"), [(np.array([1.0, 1.5]), -4), (np.array([1.0, 1.5]), 0), (None, 1)])
def test_gibbs_moves_spread_one_point_evenly_over_its_level(prices, level):
    rows = (Constraint.of({0: 1, 1: 2, 2: 1}, 7, 7), Constraint.of({0: 1, 2: -1, 3: 2}, None, 1))
    program = IntegerProgram(tuple("abcd"), (0,) * 4, (4, 3, 4, 1), rows)
    population = Population(ProgramModel(program.rows(), prices), SeedSequence(1), Stop())
    population.draw(5000)
    population.keep(level)
    points = len(np.unique(population.particles, axis=0))
    population.take(np.zeros(100 * points, int))
    population.move(level, 40)
    visits = np.unique(population.particles, axis=0, return_counts=True)[1]
    assert len(visits) == points
    assert ((visits - 100) ** 2 / 100).sum() < points + 4 * math.sqrt(2 * points)


def test_exact_counts_pass_64_bits():
    weights = WEIGHTS * 3
    assert count(([weights], 900, 1000), bounds=(0, 1), require="exact").count == knapsack_count(weights, 900, 1000)


def test_the_sweep_takes_a_range_that_passes_32_bits_in_one_step():
    result = count(([[-(10**11), 1]], None, 0), bounds=([0, 0], [5, 10**12]), method="exact", via="direct")
    assert result.count == 15 * 10**11 + 6


def test_the_sweep_gives_way_inside_a_wide_range():
    assert_near(count(([[1] * 3], None, 10**11), epsilon=0.03), math.comb(10**11 + 3, 3))


@pytest.fixture
def dominating_sets(tmp_path):
    """Nearly every set dominates, and the products mislead the fitted guide. Gives the file and its count."""
    graph = nx.gnp_random_graph(22, 0.6, 1)
    rows = [f"+1 x{v + 1} " + "".join(f"+1 ~x{v + 1} x{u + 1} " for u in graph[v]) + ">= 1 ;" for v in graph]
    (path := tmp_path / "dominating.opb").write_text("\n".join(rows) + "\n")
    sets, dominates = np.arange(1 << 22, dtype=np.uint32), np.ones(1 << 22, bool)
    for v in graph:
        dominates &= sets & sum(1 << u for u in [v, *graph[v]]) > 0
    return path, int(dominates.sum())


def test_products_go_through_the_formula(dominating_sets):
    path, truth = dominating_sets
    result = count(path)
    assert (result.guarantee, result.count, result.via) == ("exact", truth, "cnf")


def test_a_named_method_says_which_other_kind_agreed(dominating_sets):
    path, truth = dominating_sets
    result = count(path, method="se", epsilon=0.25)
    assert result.interval_log10[0] <= math.log10(truth) <= result.interval_log10[1]
    assert result.agreed[0] == "se" and len(result.agreed) > 1


def test_numbers_too_large_for_words_go_through_the_formula():
    source = ([[10**30, 10**30 + 1, 10**30 + 2]], None, 2 * 10**30 + 2)
    result = count(source, bounds=(0, 1), method="exact")
    assert (result.count, result.via) == (6, "cnf")
    with pytest.raises(satcount.InputError, match="--via direct"):
        count(source, bounds=(0, 1), via="direct")


def test_a_projection(tmp_path):
    (path := tmp_path / "shown.opb").write_text("* ind 1 2 0\n+1 x1 +1 x2 +1 x3 +1 x4 >= 3 ;\n")
    assert count(path, method="exact").count == 3


def test_an_interval_that_se_refutes_is_withdrawn(monkeypatch):
    from satcount.adapters.integer import learned

    low = math.log(knapsack_count(WEIGHTS, 0, 170) / 2)
    claim = Known(Estimate("ce", "interval", low, (low - 0.01, low + 0.01)))
    monkeypatch.setattr(learned, "Sampling", lambda *_: claim)
    result = count(([WEIGHTS], None, 170), bounds=(0, 1), method="ce")
    assert result.guarantee == "lower-bound"
    assert "more solutions" in result.notes[-2]


def test_auto_hands_clauses_to_the_formula(monkeypatch, capsys):
    monkeypatch.setattr(adapter.IntegerProblem, "search", lambda *_: None)
    neighbours = np.eye(60)[:-1] + np.eye(60, k=1)[:-1]
    result = count((neighbours, 1, None), bounds=(0, 1), verbose=True)
    assert "encoded in 60 variables and 59 clauses" in capsys.readouterr().err
    assert_near(result, 4_052_739_537_881)  # a Fibonacci number


@pytest.mark.parametrize("method", ["se", "splitting", "ce"])
def test_workers_change_no_answer(method):
    one, two = (count(([WEIGHTS], None, 250), bounds=(0, 1), method=method, epsilon=0.2, jobs=jobs) for jobs in (1, 2))
    assert one.count == two.count


def test_bounds_that_may_be_a_pair_for_each_variable_are_refused():
    assert count(([[1, 1]], None, 9), bounds=([0, 2], [5, 3])).count == 12
    with pytest.raises(satcount.InputError, match="a pair for each variable"):
        count(([[1, 1]], None, 9), bounds=[(0, 5), (2, 3)])
