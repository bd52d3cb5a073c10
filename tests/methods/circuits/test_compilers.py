"""Each way to compile, against brute force."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare

from satcount.cnf.compilation import Compilation, uneven_variables
from satcount.cnf.preprocess import USUAL_EFFORT, Preprocessor, Structure, first_rounds, preprocess
from satcount.cnf.restoring import Restoration
from satcount.cnf.xors import without_xors
from satcount.kernels.ddnnf.circuit import Circuit
from satcount.kernels.diagrams.compilers import SparseTables
from satcount.kernels.exact.counter import Problem
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.compiler import Recording
from satcount.methods.exact.gates import GateCompiler, forecast_along
from support.circuits import mixed_formula, random_circuit, shuffled, signed_sample
from support.distributions import distribution
from support.formulas import brute_force, formula_of, random_clauses
from support.runs import run_with

SEED = np.random.SeedSequence(1)


def unsigned_formulas(count, most_variables=14):
    return [each for seed in range(count) if not (each := mixed_formula(seed, most_variables)).has_negative_weights]


def check(formula, compilation):
    compiled = Compiled(formula, compilation)
    assert float(compiled.count((), Stop(), 10**8).value) == pytest.approx(brute_force(formula), rel=1e-12)
    shown, rows, chances = distribution(formula)
    if not len(rows):
        return
    assert set(map(bytes, compiled.draw(30, SEED, Stop())[:, shown - 1])) <= set(map(bytes, rows))
    heaviest = compiled.heaviest((), Stop())[shown - 1]
    assert chances[(rows == heaviest).all(axis=1)] == pytest.approx([chances.max()])
    if compilation.tells_of(formula.shown_mask() == 1):
        shares, every_row = compiled.shares(), distribution(replace(formula, weights=None))[1]
        assert shares.when_true[shown] == pytest.approx(chances @ rows, abs=1e-12)
        assert shares.when_false[shown] == pytest.approx(chances @ ~rows, abs=1e-12)
        assert shares.fixed[shown].tolist() == (1 * every_row.all(axis=0) - ~every_row.any(axis=0)).tolist()


@pytest.mark.usefixtures("any_hand_over")
@pytest.mark.parametrize("keeps_all", [True, False])
def test_search_on_a_preprocessed_formula(keeps_all):
    partial = 0
    for formula in unsigned_formulas(250):
        is_shown = formula.shown_mask() == 1
        bare = without_xors(replace(formula, weights=None, shown=np.flatnonzero(is_shown).astype(np.int32)))
        kept = np.flatnonzero(is_shown if keeps_all else uneven_variables(formula))
        preprocessor = Preprocessor(Structure.unchanged(bare), Stop(), kept)
        list(first_rounds(preprocessor, USUAL_EFFORT))
        recording = Recording(formula, preprocessor.structure(), run_with())
        recording.advance(1e9)
        partial += not recording.compiled.compilation.covers(is_shown)
        check(formula, recording.compiled.compilation)
    assert partial == 0 if keeps_all else partial > 30


def sparse_circuit(formula, order, memory_bytes=10**8):
    mask, clauses = formula.shown_mask(), formula.clauses
    tables = SparseTables(Problem(2 * mask, clauses.literals, clauses.starts), mask, np.int32(order), memory_bytes)
    allowed = 1000
    while not tables.advance(allowed, Stop()):
        allowed *= 2
    return None if tables.failed else Circuit(tables.nodes(), formula.variables)


def test_sparse_tables_in_any_order():
    for seed, formula in enumerate(map(without_xors, unsigned_formulas(250, 12))):
        rng = random.Random(seed)
        long = formula_of(formula.variables, [signed_sample(rng, formula.variables, 10)]).clauses
        formula = replace(formula, clauses=formula.clauses + long)
        circuit = sparse_circuit(formula, rng.sample(range(1, formula.variables + 1), formula.variables))
        check(formula, Compilation(circuit, formula.shown_mask() == 1))


def test_sparse_tables_give_way_when_they_outgrow_their_memory():
    assert sparse_circuit(formula_of(60, random_clauses(60, 90, seed=1)), range(1, 61), 10**6) is None


def along_gates(formula, probes):
    compiler = GateCompiler(formula, uneven_variables(formula), probes, run_with())
    while not compiler.finished:
        compiler.advance(1e6)
    return compiler.compilation


@pytest.mark.parametrize("probes", [True, False])
def test_diagrams_along_gates(probes):
    compiled = 0
    for formula in unsigned_formulas(300):
        if compilation := along_gates(formula, probes):
            compiled += 1
            assert not probes or compilation.tells_of(formula.shown_mask() == 1)
            check(formula, compilation)
    assert compiled > 60


def test_diagrams_that_have_to_be_reordered():
    """The first gates put all x before all y, and in that order "some x and its y" needs 2^30 vertices."""
    size, clauses = 30, []
    xs, ys, pairs = (list(range(1 + k * size, 1 + (k + 1) * size)) for k in range(3))
    for x, y, both in zip(xs, ys, pairs, strict=True):
        clauses += [[both, -x, -y], [-both, x], [-both, y]]
    formula = formula_of(3 * size, [xs + ys, pairs, *clauses])
    assert Compiled(formula, along_gates(formula, True)).count((), Stop(), 10**8).value == 4**size - 3**size


def test_the_size_of_diagrams_does_not_depend_on_the_numbering():
    """A path leads from the first node to the last, where each arc to a later node may be there or not."""
    size, clauses, reached, fresh = 14, [], [1], itertools.count(2)
    for _ in range(size):
        ways = []
        for source in reached:
            arc, way = next(fresh), next(fresh)
            clauses += [[way, -source, -arc], [-way, source], [-way, arc]]
            ways.append(way)
        reached.append(node := next(fresh))
        clauses += [[-node, *ways], *([node, -way] for way in ways)]
    sizes, counts = [], set()
    for rng in map(random.Random, range(4)):
        formula = formula_of(node, shuffled(rng, node, [*clauses, [node]])[0])
        compilation = along_gates(formula, False)
        sizes.append(len(compilation.circuit))
        counts.add(Compiled(formula, compilation).count((), Stop(), 10**8).value)
    ways = [0, 1]  # by the number of nodes that are reached, among the first `nodes`
    for nodes in range(1, size):
        before, ways = [*ways, 0], [0] * (nodes + 2)
        for hits in range(1, nodes + 1):
            ways[hits] += before[hits] * 2 ** (nodes - hits)
            ways[hits + 1] += before[hits] * (2**nodes - 2 ** (nodes - hits))
    assert counts == {sum(each * (2**size - 2 ** (size - hits)) for hits, each in enumerate(ways))}
    assert max(sizes) < 1.1 * min(sizes)


def test_the_forecast_of_diagrams_heeds_a_stall():
    moving, stalled = forecast_along((1e7, 0.3), (2e8, 0.7)), forecast_along((1e7, 0.7), (2e8, 0.7))
    assert 2e8 < moving < 2e10 < 1e12 < stalled
    assert forecast_along((1e7, 0.999), (2e8, 0.999)) <= 2e8  # the last gates are the largest, and soon done
    assert forecast_along((1e7, 0), (2e8, 0)) == math.inf


def test_probes_give_the_marginals_of_a_deep_circuit():
    rng = random.Random(3)
    clauses = random_circuit(rng, 12, 400)
    formula = formula_of(412, [*clauses, [412, 411]])
    values = np.array([(np.arange(4096) >> bit) & 1 for bit in range(12)], bool)
    values = np.vstack([np.zeros((1, 4096), bool), values, np.zeros((400, 4096), bool)])
    for clause in clauses:  # a gate's clauses name it first, and come after those of its inputs
        if clause[0] > 0:
            values[clause[0]] |= np.all([values[abs(x)] != (x > 0) for x in clause[1:]], axis=0)
    shares = Compiled(formula, along_gates(formula, True)).shares()
    assert shares.when_true[1:] == pytest.approx(values[1:, values[412] | values[411]].mean(axis=1), abs=1e-12)


def test_restored_models_follow_the_weights():
    tested = 0
    for seed, formula in enumerate(map(without_xors, unsigned_formulas(120, 9))):
        shown, rows, chances = distribution(formula)
        structure = preprocess(formula, Stop())
        if len(rows) < 2 or chances.min() < 1e-3:
            continue
        own_shown, own_rows, own_chances = distribution(structure.formula)
        generator = np.random.default_rng(seed)
        models = np.zeros((8000, structure.formula.variables), bool)
        models[:, own_shown - 1] = own_rows[generator.choice(len(own_rows), len(models), p=own_chances)]
        restored = Restoration(formula, structure)(models, generator, Stop())[:, shown - 1]
        seen = [(restored == row).all(axis=1).sum() for row in rows]
        assert chisquare(seen, chances * len(models)).pvalue > 1e-4
        tested += 1
    assert tested > 40


def test_a_dense_system_of_xors_is_restored_by_propagation():
    rng = random.Random(1)
    xors = [signed_sample(rng, 120, 60) for _ in range(90)]
    formula = without_xors(formula_of(120, [], xors))
    structure = preprocess(formula, Stop())
    assert structure.formula.variables == 0
    models = Restoration(formula, structure)(np.zeros((50, 0), bool), np.random.default_rng(1), Stop(20))
    assert all(sum(model[abs(x) - 1] == (x > 0) for x in row) % 2 for model in models for row in xors)
    assert len(set(map(bytes, models))) == 50


def test_counts_far_past_a_double():
    clauses = shuffled(random.Random(1), 3000, [[v, v + 1] for v in range(1, 3000, 2)])[0]
    formula = formula_of(3000, clauses)
    recording = Recording(formula, Structure.unchanged(formula), run_with())
    recording.advance(1e10)
    compiled = recording.compiled
    assert compiled.count([clauses[0][0]], Stop(), 10**8).value == 2 * 3**1499
    assert compiled.log_count() == pytest.approx(1500 * math.log(3), rel=1e-13)
    with pytest.raises(MemoryError):
        Compiled(formula, compiled.compilation).count((), Stop(), 1000)
