"""Tempered splitting of factor graphs, against brute force and closed forms."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from numpy.random import SeedSequence
from scipy.stats import chisquare

import satcount
from satcount.cnf.factor_graph import FactorGraph, factor_graph_of
from satcount.cnf.formula import Clauses
from satcount.counting.options import COUNT_OPTIONS
from satcount.kernels.enumeration.walk import OutOfWork
from satcount.kernels.splitting.levels import Population
from satcount.kernels.splitting.tempered import GraphModel, TooCostly
from satcount.kernels.stop import Cancelled, Stop
from satcount.methods.splitting.climb import Policy, climb, log_product
from satcount.methods.splitting.strategies import race_on_graph, strategies
from satcount.options import Options
from satcount.schedule.scheduler import settle
from satcount.schedule.supervisor import Supervisor
from satcount.workers.recipe import NO_LIMIT
from support.distributions import weighed_assignments
from support.encodings import Encoder, complete_network
from support.formulas import brute_force, formula_of, latin_squares, random_clauses
from support.runs import run_with


def circuit():
    """A wide gate feeds a narrow one, wide clauses read both, and two wide cubes have weights."""
    encoder = Encoder()
    inputs, (first, second) = encoder.fresh(14), encoder.fresh(2)
    for gate, cube in (first, inputs[:7]), (second, [-first, inputs[9]]):
        encoder.clauses += [[gate, *(-literal for literal in cube)], *([-gate, literal] for literal in cube)]
    encoder.clauses += random_clauses(16, 150, 0, width=9)
    encoder.weigh([*inputs[7:], first], 40)
    encoder.weigh([*inputs[:7], second], 0.1)
    return encoder.formula()


def magnet(half, coupling, fields):
    """Every pair of spins likes to agree, so the models lie in two phases. The formula, and the log of its count."""
    encoder = Encoder()
    spins = encoder.fresh(2 * half)
    encoder.weights = {spin: (math.exp(fields[spin > half]), 1) for spin in spins}
    for a, b in itertools.combinations(spins, 2):
        (same,) = encoder.fresh(1)
        encoder.clauses += [[same, a, b], [same, -a, -b], [-same, -a, b], [-same, a, -b]]
        encoder.weights[same] = (math.exp(coupling), 1)
    logs = [
        math.log(math.comb(half, a) * math.comb(half, b))
        + np.dot(fields, (a, b))
        + coupling * (math.comb(a + b, 2) + math.comb(2 * half - a - b, 2))
        for a, b in np.ndindex(half + 1, half + 1)
    ]
    return encoder.formula(), np.logaddexp.reduce(logs)


SHAPES = {
    "network": lambda: complete_network(5, 5, "commander")[0],
    "sparse": lambda: formula_of(12, random_clauses(12, 36, 1), weights={1: (1e5, 1), 2: (0.2, 1)}),
    "circuit": circuit,
    "magnet": lambda: magnet(4, 0.4, (0.5, -0.2))[0],
}


def graph_of(shape):
    return factor_graph_of(SHAPES[shape]())


def population_of(graph, seed=0, stop=None, **options):
    return Population(GraphModel(graph, **options), SeedSequence(seed), stop or Stop())


def count(formula, method="splitting", **options):
    return satcount.count(formula, **{"method": method, "jobs": 1} | options)


def with_run(function, **options):
    return Supervisor(Options(COUNT_OPTIONS, options)).call(function)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_gains_multiply_to_the_count_and_the_moves_keep_the_law(shape):
    graph = graph_of(shape)
    assert graph.variables > 4 and (shape != "circuit" or len(graph.gates) == 2)
    assignments, weights = weighed_assignments(graph)
    population = population_of(graph)
    steps = list(climb(population, 30_000, Policy((0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1), 0.9, 3)))
    assert population.model.log_size + log_product(steps) == pytest.approx(math.log(weights.sum()), abs=0.02)

    population.move(1, 5)
    places = np.ravel_multi_index(population.particles.T, graph.sizes)
    assert weights[places].all()
    for variable, size in enumerate(graph.sizes):
        expected = np.bincount(assignments[:, variable], weights, size) / weights.sum()
        seen = np.bincount(population.particles[:, variable], minlength=size) / population.size
        assert seen == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("shape", ["network", "circuit"])
def test_every_width_of_vector_gives_the_same_particles(shape):
    graph, results = graph_of(shape), []
    for bits in (0, 256, 512):
        population = population_of(graph, vector_bits=bits)
        steps = list(climb(population, 150, Policy((0.1, 0.3, 1), 0.9, 2)))
        results.append((steps, population.particles.tobytes(), population.model.work))
    assert results[0] == results[1] == results[2]


def test_a_move_obeys_the_stop_and_a_dear_sweep_is_refused():
    population = population_of(graph_of("magnet"), stop=(stop := Stop()))
    population.draw(64)
    stop.request()
    with pytest.raises(Cancelled):
        population.move(0.3, 10**12)
    with pytest.raises(TooCostly):
        GraphModel(graph_of("circuit"), most_sweep_work=100)


def test_both_phases_of_a_magnet_are_counted():
    formula, log_count = magnet(20, 0.1, (0.45, -0.4))
    result = count(formula, epsilon=0.03)
    assert result.log10 * math.log(10) == pytest.approx(log_count, abs=0.04)


def graph_of_tables(bits, tables):
    with np.errstate(divide="ignore"):
        logs = np.log([entries for _, entries in tables]).ravel()
    scopes, starts = Clauses.of(scope for scope, _ in tables), np.arange(0, len(logs) + 1, 4)
    none, nothing = Clauses.of(), np.zeros(0, np.int32)
    sizes, meanings = np.full(bits, 2, np.int32), Clauses.of([[]] * 2 * bits)
    return FactorGraph(
        sizes, 0, np.zeros(2 * bits), scopes, starts, logs, none, np.zeros(0), nothing, nothing, meanings
    )


def test_a_value_that_pins_many_neighbours_keeps_its_share():
    """Each hub is true in half of the weight, but at a high temperature in almost none."""
    hubs, each = 3, 40
    tables = [((hub, hubs + hub * each + k), [[1, 1], [0, 2]]) for hub in range(hubs) for k in range(each)]
    run = run_with(epsilon=0.03)
    found = settle(race_on_graph(graph_of_tables(hubs * (each + 1), tables), run), run)
    assert found.log_value == pytest.approx(hubs * (each + 1) * math.log(2), abs=0.03)


@pytest.mark.parametrize("scale", ["1e-30000", "1e30000"])
def test_the_scale_of_the_weights_changes_nothing_but_the_scale(scale):
    formula = formula_of(18, random_clauses(18, 50, 5), weights={v: (v / 10, 1) for v in range(1, 19)})
    weights = {v: (a * Decimal(scale), b * Decimal(scale)) for v, (a, b) in formula.weights.items()}
    plain, scaled = (count(each, epsilon=0.03) for each in (formula, replace(formula, weights=weights)))
    assert scaled.log10 - 18 * int(scale[2:]) == pytest.approx(plain.log10, abs=1e-6)
    assert plain.count == pytest.approx(brute_force(formula), rel=0.03)


def test_the_kernel_refuses_more_values_than_a_byte_holds():
    graph = graph_of("magnet")
    with pytest.raises(ValueError, match="the kernel's limit is 256"):
        GraphModel(replace(graph, sizes=np.append(graph.sizes, np.int32(257))))


@pytest.mark.parametrize("method", ["splitting", "capture-recapture"])
def test_one_hot_groups_are_crossed(method):
    assert count(latin_squares(4), method, epsilon=0.03).count == pytest.approx(576, rel=0.03)


def test_recapture_counts_the_models_that_were_summed_out():
    formula = formula_of(20, random_clauses(20, 34, 3))
    graph = factor_graph_of(formula)
    assert 0 < graph.variables < 20 and graph.log_tables.max() > 0
    result = count(formula, "capture-recapture", nesting="tempered", epsilon=0.02)
    assert result.count == pytest.approx(brute_force(formula), rel=0.02)


def test_samples_of_a_one_hot_formula_are_uniform():
    samples = satcount.sample(latin_squares(4), 2000, method="splitting", jobs=1)
    _, seen = np.unique(samples.values, axis=0, return_counts=True)
    assert chisquare(np.pad(seen, (0, 576 - len(seen)))).pvalue > 0.001


def test_the_options_choose_the_levels():
    formula = formula_of(18, random_clauses(18, 50, 5))

    def is_tempered(**options):
        return "gain_log10" in count(formula, epsilon=0.3, **options).trace[-1]

    assert is_tempered() and is_tempered(nesting="tempered", levels="0.1,0.2", simplify=False, scan="random")
    assert not any(is_tempered(**{name: value}) for name, value in [("nesting", "count"), ("rarity", 0.2)])
    with pytest.raises(satcount.InputError, match="no elites"):
        count(formula, nesting="tempered", cloning="basic")


def test_the_strategy_pauses_its_pilot_and_spends_budgets_in_proportion():
    def works(run):
        (strategy,) = strategies(latin_squares(5), run)
        with pytest.raises(OutOfWork):
            strategy.recipe(None, 10**5)
        sampler = strategy.recipe(None, NO_LIMIT).make_sampler()
        return [sampler(run.seed(0), budget, run.stop).work for budget in (16, 128)]

    small, large = with_run(works, levels="1,2,3", budget=5)  # neither option is meant for it
    assert 5 < large / small < 9


def test_the_strategy_declines_what_it_cannot_count():
    unsatisfiable = formula_of(12, random_clauses(12, 120, 0))
    assert with_run(lambda run: strategies(unsatisfiable, run)[0].recipe(None, NO_LIMIT)) is None
    assert with_run(lambda run: strategies(replace(unsatisfiable, shown=np.array([1], np.int32)), run)) == []
