import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from satcount.cnf.preprocess import Structure
from satcount.cnf.simplify import simplify
from satcount.cnf.xors import without_xors
from satcount.kernels.simulation.simulator import circuit_of
from satcount.kernels.stop import Cancelled, Stop
from satcount.methods.simulation.binomial import ChanceBounds
from satcount.methods.simulation.task import simulation
from satcount.methods.simulation.tilted import tilted_simulation
from satcount.results.estimate import Estimate
from satcount.schedule.scheduler import settle
from satcount.schedule.task import Known
from support.circuits import GATES, gate_clauses, mixed_formula, shuffled
from support.formulas import brute_force, formula_of, random_clauses
from support.runs import run_with


def simulated(formula, work=1e9, **options):
    task = simulation(formula, Structure.unchanged(formula), run_with(**options)) or Known(Estimate("simulation"))
    task.advance(work)
    task.close()
    return task


def simplified(formula):
    return replace(simplify(formula, Stop()).formula, multiplier=1)


def recovered(formula):
    """The simulator, and the number of inputs."""
    simulator, computed, _ = circuit_of(formula.clauses, formula.shown_mask(), np.zeros(formula.variables + 1), Stop())
    return simulator, formula.variables - computed.sum()


def reversible_circuit(seed, width, steps, fixed):
    """Toffoli gates, so 2 ** (width - fixed) models."""
    rng = random.Random(seed)
    wires, last, clauses = list(range(1, width + 1)), width, []
    for _ in range(steps):
        i, j, k = rng.sample(range(width), 3)
        clauses += gate_clauses("and", last + 1, [wires[i], wires[j]])
        clauses += gate_clauses("xor", last + 2, [last + 1, wires[k]])
        wires[k] = last = last + 2
    return formula_of(last, shuffled(rng, last, clauses + [[wire] for wire in wires[:fixed]])[0])


def layered_circuit(seed, width, layers, kinds, tied):
    """Each gate reads the layer before, and some pairs of outputs are equal."""
    rng = random.Random(seed)
    clauses, last = [], width * (layers + 1)
    for output in range(width + 1, last + 1):
        kind, first = rng.choice(kinds), (output - 1) // width * width - width + 1
        inputs = rng.sample(range(first, first + width), GATES[kind][0])
        clauses += gate_clauses(kind, output, [v * rng.choice((1, -1)) for v in inputs])
    for a in range(last, last - 2 * tied, -2):
        clauses += [[a, 1 - a], [-a, a - 1]]
    return formula_of(last, shuffled(rng, last, clauses)[0])


def test_small_formulas_against_brute_force():
    kinds = {"exact": 0, "pac": 0, "none": 0, "projected": 0}
    for seed in range(200):
        formula = mixed_formula(seed)
        truth, found = brute_force(formula), simulated(without_xors(formula), 2e6, epsilon=0.01, delta=1e-6).finding()
        kinds[found.guarantee] += 1
        kinds["projected"] += formula.shown is not None and found.guarantee != "none"
        if found.guarantee == "exact":
            assert found.value == truth, seed
        elif found.guarantee == "pac":
            assert found.log_interval[0] - 1e-9 <= math.log(truth) <= found.log_interval[1] + 1e-9, seed
        elif found.log_upper is not None:
            assert 0 <= truth <= math.exp(found.log_upper), seed
    assert min(kinds.values()) >= 10, kinds


def test_a_gate_with_weights_is_computed_and_not_drawn():
    weights = {1: (0.3, 0.7), 2: (2, 1), 3: (0.2, 0.5), 4: (5, 4)}
    formula = formula_of(4, gate_clauses("and", 3, [1, 2]) + gate_clauses("xor", 4, [1, 3]), weights=weights)
    found = simulated(formula, epsilon=0.005).finding()
    assert found.within(0.005)
    assert math.exp(found.log_value) == pytest.approx(brute_force(formula), rel=0.005)


@pytest.mark.parametrize("width", [2, 3])  # propagation decides most of the first, and the solver the second
def test_the_oracle_is_the_gate_where_hidden_variables_stay_free(width):
    weights = {v: (0.2 + v / 20, 0.5) for v in range(1, 7)}
    formula = formula_of(20, random_clauses(20, 16 if width == 2 else 70, 4, width), shown=range(1, 9), weights=weights)
    one, two = (simulated(formula, epsilon=0.01, jobs=jobs).finding() for jobs in (1, 2))
    assert one == two and one.guarantee == "pac" and one.within(0.01)
    assert math.exp(one.log_value) == pytest.approx(brute_force(formula), rel=0.01)


def test_a_draw_that_the_oracle_cannot_decide_is_no_miss(monkeypatch):
    monkeypatch.setattr("satcount.methods.simulation.task._CALL_WORK", 1)
    clauses = [[*clause, -61] for clause in random_clauses(60, 250, 3)]
    found = simulated(formula_of(61, clauses, shown=[61]), 2e7).finding()
    assert not found.within(0.3) and found.log_upper == pytest.approx(math.log(2))


@pytest.mark.parametrize("seed", range(4))
def test_a_reversible_circuit_whose_fixed_outputs_were_propagated(seed):
    whole = simplify(reversible_circuit(seed, 40, 1500, 5), Stop()).formula
    formula = replace(whole, multiplier=1)
    assert recovered(formula)[1] <= 40
    found = simulated(formula).finding().times(whole.multiplier)
    assert found.within(0.05)
    assert found.log_interval[0] - 1e-9 <= 35 * math.log(2) <= found.log_interval[1] + 1e-9


@pytest.mark.parametrize("kinds", [("and",), ("and", "xor"), ("ite", "majority", "xor3"), tuple(GATES)])
def test_the_inputs_of_a_deep_circuit_are_found(kinds):
    for seed in range(2):
        assert recovered(simplified(layered_circuit(seed, 30, 40, kinds, 3)))[1] <= 32


def test_plain_sampling_gives_the_same_answer_on_any_number_of_workers():
    pieces = [random_clauses(10, 6, seed) for seed in range(8)]
    clauses = [[x + 10 * i * (1 if x > 0 else -1) for x in row] for i, rows in enumerate(pieces) for row in rows]
    truth = sum(math.log(brute_force(formula_of(10, rows))) for rows in pieces)
    one, three = (simulated(formula_of(80, clauses), epsilon=0.02, jobs=jobs).finding() for jobs in (1, 3))
    assert one == three
    assert one.guarantee == "pac"
    assert one.within(0.02)
    assert one.log_interval[0] <= truth <= one.log_interval[1]


def test_the_forecast_is_near_the_work():
    task = simulated(formula_of(100, random_clauses(100, 55, 1)), 4e6)
    forecast = task.work + task.work_left()
    task.advance(1e10)
    assert task.finding().within(0.05)
    assert 0.5 < task.work / forecast < 2


def test_no_hit_gives_an_upper_bound_and_no_forecast():
    task = simulated(formula_of(200, random_clauses(200, 600, 1)), 1e6)
    assert task.finding().guarantee == "none"
    assert task.finding().log_upper < 190 * math.log(2)
    assert task.work_left() == math.inf


def test_all_inputs_are_tried_where_an_exact_count_is_required():
    formula = formula_of(20, random_clauses(20, 25, 3))
    assert simulated(formula, require="exact").finding().value == brute_force(formula)


def test_a_simulator_travels_and_obeys_the_stop():
    simulator, _ = recovered(formula_of(30, random_clauses(30, 20, 2)))
    seed = np.random.SeedSequence(1)
    assert pickle.loads(pickle.dumps(simulator)).sample(seed, 10**5, Stop()) == simulator.sample(seed, 10**5, Stop())
    with pytest.raises(Cancelled):
        simulator.sample(seed, 10**15, Stop(0))


@pytest.mark.parametrize("chance", [0.002, 0.3, 0.97])
def test_the_bounds_hold_at_all_times_at_once(chance):
    bounds, rng = ChanceBounds(0.2, 0.2), np.random.default_rng(1)
    trials = np.unique(np.geomspace(1, 1e6, 40).astype(int))
    paths = rng.binomial(np.diff(trials, prepend=0), chance, (150, len(trials))).cumsum(axis=1).tolist()
    intervals = np.array([list(map(bounds.interval, hits, trials.tolist())) for hits in paths])
    assert ((intervals[..., 0] > chance) | (intervals[..., 1] < chance)).any(axis=1).mean() <= 0.2
    assert (intervals[:, -1, 1] / intervals[:, -1, 0]).max() < 1.25


def test_tilted_simulation_of_a_rare_top_event():
    """Some one of four trains loses all three of its pumps, among many events that do not matter."""
    chances = [0.01, 0.012, 0.008, 0.009]
    clauses, weights = [[13, 14, 15, 16]], dict.fromkeys(range(17, 200), (0.01, 0.99))
    for train, chance in enumerate(chances):
        pumps = [3 * train + 1, 3 * train + 2, 3 * train + 3]
        clauses += [[13 + train, *(-pump for pump in pumps)], *([-13 - train, pump] for pump in pumps)]
        weights |= dict.fromkeys(pumps, (chance, 1 - chance))
    formula = formula_of(199, clauses, weights=weights)
    run = run_with(epsilon=0.02)
    found = settle(tilted_simulation(formula, None, run), run)
    assert math.exp(found.log_value) == pytest.approx(1 - math.prod(1 - chance**3 for chance in chances), rel=0.02)
    assert found.guarantee == "interval"
