import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcount.cnf.factor_graph import GraphModels, factor_graph_of
from satcount.cnf.formula import Clauses
from satcount.kernels.factor_graph.extraction import Extraction
from satcount.kernels.stop import Cancelled, Stop
from support.distributions import distribution, weighed_assignments
from support.encodings import GROUPS, Encoder, complete_network
from support.formulas import brute_force, formula_of, formulas, latin_squares, one_hot_formulas, random_clauses


def count_of(graph):
    return weighed_assignments(graph)[1].sum()


@st.composite
def structured_formulas(draw):
    """Groups in any encoding, gates on them, and clauses and weights on anything."""
    encoder = Encoder()
    while encoder.variables < 7:
        encoder.group(draw(st.integers(2, 4)), draw(st.sampled_from(GROUPS)))
    for _ in range(draw(st.integers(0, 8))):
        literal = st.integers(1, encoder.variables).flatmap(lambda v: st.sampled_from((v, -v)))
        weight = draw(st.sampled_from((0, 0, 0.25, 0.5))) if encoder.variables < 15 else 0
        encoder.weigh(draw(st.lists(literal, min_size=2, max_size=8)), weight, draw(st.booleans()))
    return encoder.formula(draw(st.integers(0, 99)))


@given(formulas(most_variables=12) | one_hot_formulas() | structured_formulas())
def test_the_graph_has_the_count_of_the_formula(formula):
    formula = replace(formula, multiplier=3)
    graph = factor_graph_of(formula)
    if graph is None:
        assert len(formula.shown) < formula.variables
    else:
        assert (graph.sizes > 1).all()
        assert count_of(graph) == pytest.approx(brute_force(formula), rel=1e-9)


@given(structured_formulas(), st.integers(0, 30_000))
def test_a_spent_allowance_only_costs_structure(formula, work):
    fields = Extraction(formula.clauses, formula.log_weights(), work, Stop()).fields(Clauses)
    assert count_of(replace(factor_graph_of(formula), **fields)) == pytest.approx(brute_force(formula), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_formulas_too_dense_to_sum_out(seed):
    clauses = random_clauses(16, 30, seed) + random_clauses(16, 8, seed, width=2) + random_clauses(16, 9, seed, width=9)
    formula = formula_of(16, clauses, weights={1: (0.3, 2), 2: (5, 1)})
    assert count_of(factor_graph_of(formula)) == pytest.approx(brute_force(formula))


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("style", GROUPS)
def test_every_encoding_of_a_network_gives_the_network(style, one_way):
    formula, log_count = complete_network(5, 7, style, one_way)
    graph = factor_graph_of(formula)
    assert graph.sizes.tolist() == [7] * 5
    assert graph.scopes.lengths.tolist() == [2] * 10
    assert math.log(count_of(graph)) == pytest.approx(log_count)


def test_at_most_one_has_a_value_for_none():
    encoder = Encoder()
    groups = [encoder.fresh(4) for _ in range(5)]
    encoder.clauses += [[-a, -b] for group in groups for a, b in itertools.combinations(group, 2)]
    for one, other in itertools.combinations(groups, 2):
        encoder.weigh([one[0], other[1]], 0.5)
    assert factor_graph_of(encoder.formula()).sizes.tolist() == [5] * 5


def test_overlapping_groups_are_taken_from_one_family():
    encoder, cube = Encoder(), np.arange(1, 126).reshape(5, 5, 5)
    encoder.variables, encoder.clauses = 125, list(latin_squares(5).clauses)
    encoder.clauses += [line for axis in (0, 1) for line in np.moveaxis(cube, axis, 2).reshape(-1, 5).tolist()]
    encoder.clauses += [[-a, -b] for line in cube.reshape(-1, 5).tolist() for a, b in itertools.combinations(line, 2)]
    assert factor_graph_of(encoder.formula()).sizes.tolist() == [5] * 25


def test_chains_of_gates_that_nothing_reads_become_weights():
    encoder = Encoder()
    spins = encoder.fresh(12)
    for a, b, c in itertools.combinations(spins, 3):
        both, parity = encoder.fresh(2)
        encoder.clauses += [[both, -a, -b], [-both, a], [-both, b]]
        encoder.clauses += [[-parity, both, c], [-parity, -both, -c], [parity, -both, c], [parity, both, -c]]
        encoder.weights[parity] = (2, 1)
    graph = factor_graph_of(encoder.formula())
    assert graph.variables == 12
    assert np.isfinite(graph.log_tables).all()


@pytest.mark.parametrize("width", [2, 7])
def test_gates_that_others_read_come_in_order(width):
    encoder = Encoder()
    inputs, (first, second) = encoder.fresh(14), encoder.fresh(2)
    for gate, cube in (first, inputs[:width]), (second, [-first, *inputs[-width + 1 :]]):
        encoder.clauses += [[gate, *(-literal for literal in cube)], *([-gate, literal] for literal in cube)]
    encoder.clauses += random_clauses(16, 150, 0, width=9)
    formula = formula_of(16, encoder.clauses)
    graph = factor_graph_of(formula)
    meanings = list(graph.meanings)
    assert [meanings[graph.first_values[gate] + 1] for gate in graph.gates] == [[first], [second]]
    assert count_of(graph) == pytest.approx(brute_force(formula))


def test_a_projection_is_taken_only_if_it_defines_the_rest():
    gate = [[3, -1, -2], [-3, 1], [-3, 2]]
    assert count_of(factor_graph_of(formula_of(4, gate, shown=[1, 2]))) == pytest.approx(4)
    assert factor_graph_of(formula_of(3, gate, shown=[1, 3])) is None
    assert factor_graph_of(formula_of(3, gate, weights={1: (-1, 2)})) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_way_back_keeps_the_law(seed):
    encoder = Encoder()
    one, other = encoder.group(3, "code"), encoder.group(4, "sequential")
    encoder.fresh(5)
    encoder.clauses += random_clauses(14, 22, seed, width=4)
    encoder.weigh(one[0] + other[1], 0.3, one_way=True)
    formula, generator = encoder.formula(seed), np.random.default_rng(seed)
    assignments, weights = weighed_assignments(factor_graph_of(formula))
    drawn = GraphModels(formula)(generator.choice(assignments, 3000, p=weights / weights.sum()), generator, Stop())
    _, rows, chances = distribution(formula)
    assert set(map(bytes, drawn)) <= set(map(bytes, rows))
    assert drawn.mean(axis=0) == pytest.approx(chances @ rows, abs=0.035)


def test_it_obeys_the_stop():
    with pytest.raises(Cancelled):
        factor_graph_of(latin_squares(4), Stop(0))
