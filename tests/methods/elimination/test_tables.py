"""The kernel's sums, bounds and guide, against joint tables."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.random import SeedSequence

from satcount.kernels.elimination.buckets import BucketTree, Pass, Plan
from satcount.kernels.enumeration.walk import Enumerator
from satcount.kernels.stop import Stop
from satcount.methods.elimination.bound import Keeping
from satcount.methods.elimination.model import Model
from satcount.methods.elimination.summation import Rounded, Summation
from satcount.methods.elimination.tabulation import Tabulation
from support.formulas import brute_force, formula_of, random_clauses
from support.graphical import bound_of, log_sum, marginals_of, random_graph


@pytest.mark.parametrize("in_logs", [False, True])
def test_sums_are_within_their_stated_rounding_along_any_order_whole_or_sliced(in_logs):
    for seed in range(40):
        graph, joint = random_graph(seed, variables=10, factors=4 + seed)
        model, order = Model.of_graph(graph), np.random.default_rng(seed).permutation(10).astype(np.int32)
        plan = Plan(model.network, order, memory_bytes=4000 if seed % 2 else math.inf)
        assert plan.peak_bytes <= 4000 or seed % 2 == 0
        current = Pass(plan, in_logs=in_logs)
        while not current.advance(3000, Stop()):
            pass
        rounded = Rounded.of(current, model)
        assert rounded.log_rounding < 1e-10
        assert rounded.log == pytest.approx(log_sum(joint), abs=rounded.log_rounding + 1e-13, rel=0)


def test_a_range_beyond_doubles_is_summed_in_logarithms():
    graph, joint = random_graph(1, spread=500, zeros=0)
    model = Model.of_graph(graph)
    summation = Summation(model, Plan(model.network, np.arange(8, dtype=np.int32)))
    while summation.result is None:
        summation.advance(1e9, Stop())
    assert summation.in_logs
    assert summation.result.log == pytest.approx(log_sum(joint), abs=1e-9, rel=0)


def test_messages_of_one_scope_do_not_wait_side_by_side():
    side = 16
    clauses = [[-left, -right] for left in range(1, side + 1) for right in range(side + 1, 2 * side + 1)]
    formula, order = formula_of(2 * side, clauses), np.arange(2 * side, dtype=np.int32)
    assert Plan(Model.of_clauses(formula).network, order).peak_bytes < 4 * 8 * 2**side
    tabulation = Tabulation(formula, order + 1, 10**8)
    tabulation.advance(10**12, Stop())
    assert tabulation.value == 2 ** (side + 1) - 1


def test_slices_of_a_formula_add_up_to_its_digits():
    for seed in range(20):
        core = formula_of(16, random_clauses(16, 35, seed), shown=range(3, 17) if seed % 2 else None)
        padded = replace(core, variables=96, shown=np.r_[3:97].astype(np.int32) if seed % 2 else None)
        tabulation = Tabulation(padded, np.arange(1, 97, dtype=np.int32), 4000)
        tabulation.advance(10**12, Stop())
        assert tabulation.value == brute_force(core) << 80


def test_a_long_count_has_a_certain_interval_before_its_digits():
    length, (count, following) = 3000, (1, 2)
    for _ in range(length):
        count, following = following, count + following
    path = formula_of(length, [[-v, -v - 1] for v in range(1, length)])
    tabulation = Tabulation(path, np.arange(1, length + 1, dtype=np.int32), 10**6)
    while tabulation.rounded is None:
        tabulation.advance(10**5, Stop())
    estimate, first_work = tabulation.rounded.estimate(True, "tables"), tabulation.work
    assert (estimate.guarantee, tabulation.value) == ("pac", None)
    assert estimate.log_lower < math.log(count) < estimate.log_upper < estimate.log_lower + 1e-9
    tabulation.advance(10**12, Stop())
    assert tabulation.value == count and tabulation.work > 30 * first_work


@pytest.mark.parametrize("spread", [1, 300])
def test_the_whole_tree_of_a_guide_sums_to_the_count_and_no_walk_passes_the_bound(spread):
    for seed in range(40):
        graph, joint = random_graph(seed, spread=spread)
        bound = bound_of(Model.of_graph(graph), 2 ** (1 + seed % 6), passes=1 + seed % 4, step=2000)
        assert bound.log_upper >= log_sum(joint)
        if bound.log_upper > -math.inf:
            enumerator = Enumerator(BucketTree(bound.guide), pivotal=True)
            assert enumerator.walk(SeedSequence(0), 10**6, Stop())[0] == pytest.approx(log_sum(joint), abs=1e-8, rel=0)
            assert all(enumerator.walk(SeedSequence(i), 1 + i, Stop())[0] <= bound.log_upper for i in range(10))


def test_further_passes_and_larger_tables_tighten_the_bound():
    gaps = np.zeros(3)
    for seed in range(10):
        graph, joint = random_graph(seed, variables=14, factors=50, zeros=0, sizes=(2,))
        model = Model.of_graph(graph)
        gaps += [bound_of(model, *size).log_upper - log_sum(joint) for size in [(16, 1), (16, 5), (512, 5)]]
    assert 0 < gaps[2] < 0.5 * gaps[1] and gaps[1] < 0.85 * gaps[0]


@pytest.mark.parametrize("width", [None, 1, 3])
def test_paths_and_walks_are_unbiased(width):
    graph, joint = random_graph(3, spread=0.7, zeros=0.02)
    bound, runs = bound_of(Model.of_graph(graph), 8, passes=2), 40_000
    assert bound.log_upper > log_sum(joint) + 0.5
    if width is None:
        log_mean = bound.guide.draw(SeedSequence(1), runs, Stop())[0] - math.log(runs)
    else:
        log_mean = Enumerator(BucketTree(bound.guide), pivotal=True).walk(SeedSequence(1), width, Stop(), runs)[0]
    assert log_mean == pytest.approx(log_sum(joint), abs=0.02, rel=0)


def test_a_pass_back_through_whole_buckets_gives_the_marginals():
    for seed in range(10):
        graph, joint = random_graph(seed, variables=9, zeros=0.02)
        tables = bound_of(Model.of_graph(graph), math.inf, keeping=Keeping.EVERYTHING).tables
        tables.start_backward()
        tables.advance(math.inf, Stop())
        assert log_sum(joint) == -math.inf or tables.marginals() == pytest.approx(marginals_of(joint), abs=1e-10)


def test_a_worker_in_another_process_makes_the_same_tables():
    recipe = bound_of(Model.of_graph(random_graph(3)[0]), 8, passes=3).draws("test", 50)
    copy = replace(recipe, make_sampler=pickle.loads(pickle.dumps(recipe.make_sampler)))
    assert copy.make_sampler()(SeedSequence(1), 50, Stop()) == recipe.make_sampler()(SeedSequence(1), 50, Stop())
