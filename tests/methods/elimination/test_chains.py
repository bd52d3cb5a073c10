"""Tables wide enough that their steps are chained, against passes that chain nothing and against a state vector."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from satcount.cnf.factor_graph import FactorGraph
from satcount.cnf.formula import Clauses
from satcount.kernels.elimination.buckets import Pass, Plan
from satcount.kernels.stop import Stop
from satcount.methods.elimination.model import Model
from satcount.methods.elimination.signed import SignedTabulation
from satcount.methods.elimination.summation import Rounded
from satcount.methods.elimination.tabulation import Tabulation
from satcount.numbers import ComplexFraction, log_of
from support.formulas import formula_of


def conveyor(seed, width=14, steps=120):
    """Each step replaces one of `width` variables, through a sparse table. Some also have a soft or a hard clause."""
    rng = np.random.default_rng(seed)
    sizes, live = [2 + (place % 3 == 0) for place in range(width)], list(range(width))
    scopes, tables, clauses = [], [], []
    for _ in range(steps):
        place, other = rng.choice(width, 2, False)
        scopes.append([live[place], live[other], len(sizes)])
        sizes.append(size := sizes[live[place]])
        shifts = (np.arange(size)[:, None, None] + np.arange(sizes[live[other]])[:, None] - np.arange(size)) % size
        is_allowed = (shifts == 0) | (rng.random(shifts.shape) < 0.05)
        tables.append(np.where(is_allowed, rng.normal(0, 1, shifts.shape), -math.inf).ravel())
        live[place] = len(sizes) - 1
        if rng.random() < 0.2:
            clauses.append(sorted(sum(sizes[:variable]) for variable in rng.choice(live, 3, False)))
    none, starts = Clauses.of(), np.cumsum([0, *map(len, tables)])
    failures = np.where(np.arange(len(clauses)) == 3, -math.inf, rng.normal(0, 2, len(clauses)))
    parts = Clauses.of(scopes), starts, np.concatenate(tables), Clauses.of(clauses), failures
    weights = rng.normal(0, 1, sum(sizes))
    graph = FactorGraph(np.array(sizes, np.int32), 0, weights, *parts, none.literals, none.literals, none)
    order = [scope[0] for scope in scopes] + live
    return Model.of_graph(graph), np.array(order, np.int32)


@pytest.mark.parametrize("is_sliced", [False, True])
def test_chains_give_the_sum_of_single_steps_in_less_work(is_sliced):
    for seed in range(3):
        model, order = conveyor(seed)
        plan = Plan(model.network, order)
        if is_sliced:
            plan = Plan(model.network, order, memory_bytes=0.8 * plan.peak_bytes)
        chained, single = Pass(plan), Pass(plan, in_logs=True)
        for current in (chained, single):
            while not current.advance(1e5, Stop()):
                pass
        assert chained.work < 0.9 * plan.work
        assert Pass(plan).rehearse(Stop()) == pytest.approx(chained.work, rel=0.2)
        assert Rounded.of(chained, model).log == pytest.approx(Rounded.of(single, model).log, abs=1e-10, rel=0)


def reversible_circuit(seed, weights_of, width=16, steps=100):
    """Each step adds one wire to another, or frees it. With the formula, its count by a state vector, and an order."""
    rng, clauses, weights, order = random.Random(seed), [], {}, []
    live, state = list(range(1, width + 1)), np.ones([2] * width, complex)
    for new in range(width + 1, width + steps + 1):
        place, other = rng.sample(range(width), 2)
        old, view = live[place], np.moveaxis(state, (place, other), (0, 1))
        if rng.random() < 0.1:
            clauses.append([new, old, live[other]])
            view[0, 0], view[1, 0], view[:, 1] = view[1, 0].copy(), view[:, 0].sum(0), view[:, 1].sum(0)
        else:
            clauses += [[a * old, b * live[other], -a * b * new] for a, b in itertools.product((1, -1), repeat=2)]
            view[:, 1] = view[::-1, 1].copy()
        if new % 5 == 0:
            weights[new] = weights_of(rng)
            view[1], view[0] = (view[at] * complex(w.real, w.imag) for at, w in zip((1, 0), weights[new], strict=True))
        order.append(old)
        live[place] = new
    total = state.sum()  # a whole number far below 2^53
    count = ComplexFraction(int(total.real), int(total.imag))
    return replace(formula_of(width + steps, clauses), weights=weights), count, np.array(order + live, np.int32)


def test_chains_give_the_digits_of_a_count():
    formula, count, order = reversible_circuit(1, lambda rng: (1, 1))
    tabulation = Tabulation(
        replace(formula, variables=formula.variables + 80, weights=None), np.r_[order, 117:197].astype(np.int32), 10**8
    )
    tabulation.advance(10**12, Stop())
    assert tabulation.value == int(count.real) << 80


@pytest.mark.parametrize("third", [2, ComplexFraction(1, 1)])
def test_chains_add_up_signed_weights(third):
    formula, count, order = reversible_circuit(2, lambda rng: (rng.choice([-2, 1, third]), 1))
    tabulation = SignedTabulation(formula, order, 10**8, 0, 1)
    tabulation.advance(10**12, Stop())
    assert log_of(count) > 10
    assert tabulation.value.real == count.real and tabulation.value.imag == count.imag
