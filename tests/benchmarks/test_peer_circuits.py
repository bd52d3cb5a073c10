"""Questions to a circuit, beside PySDD and ddnnife. Within a group, the table's ratios are speed-ups."""

import functools
import operator
import random

import numpy as np
import pytest

import satcount
from support.formulas import random_clauses

PEOPLE, FRIENDSHIPS, FEATURES, BATCH = 9, 24, 14_000, 1000


def smokers():
    """The number of facts, and gates as (is it an AND, inputs). One smokes from stress, or from a friend who smokes."""
    rng = random.Random(1)
    friends = rng.sample([(a, b) for a in range(PEOPLE) for b in range(PEOPLE) if a != b], FRIENDSHIPS)
    facts, gates = PEOPLE + FRIENDSHIPS, []

    def gate(is_and, inputs):
        gates.append((is_and, inputs))
        return facts + len(gates)

    smokes = list(range(1, PEOPLE + 1))
    for _ in range(PEOPLE - 1):
        influences = [(b, gate(True, [smokes[a], PEOPLE + k])) for k, (a, b) in enumerate(friends, 1)]
        smokes = [
            gate(False, [person + 1, *(each for b, each in influences if b == person)]) for person in range(PEOPLE)
        ]
    gate(True, [smokes[0], -smokes[1]])
    return facts, gates


FACTS, GATES = smokers()
WEIGHTS = np.ones((BATCH, FACTS + len(GATES), 2))
WEIGHTS[:, :FACTS] = np.random.default_rng(1).dirichlet([1, 1], (BATCH, FACTS))


@functools.cache
def counter_of_smokers():
    clauses = [[FACTS + len(GATES)]]
    for output, (is_and, inputs) in enumerate(GATES, FACTS + 1):
        sign = 1 if is_and else -1
        clauses += [
            [sign * output, *(-sign * each for each in inputs)],
            *([-sign * output, sign * each] for each in inputs),
        ]
    return satcount.Counter(clauses, jobs=1)


def one_at_a_time():
    return lambda: [float(counter_of_smokers().evaluate(weights)[0]) for weights in WEIGHTS]


def all_at_once():
    return lambda: counter_of_smokers().evaluate(WEIGHTS)[0]


def by_pysdd():
    """It gives the derivatives of the facts alone."""
    manager = pytest.importorskip("pysdd.sdd").SddManager(var_count=FACTS)
    nodes = [None, *map(manager.literal, range(1, FACTS + 1))]
    for is_and, inputs in GATES:
        nodes.append(
            functools.reduce(
                operator.and_ if is_and else operator.or_, (nodes[x] if x > 0 else ~nodes[-x] for x in inputs)
            )
        )
    counter = nodes[-1].wmc(log_mode=False)

    def evaluate(weights):
        counter.set_literal_weights_from_array(np.concatenate([weights[FACTS - 1 :: -1, 0], weights[:FACTS, 1]]))
        return np.log(counter.propagate())

    return lambda: list(map(evaluate, WEIGHTS))


@pytest.mark.benchmark(group="1,000 counts with gradients")
@pytest.mark.parametrize("way", [by_pysdd, one_at_a_time, all_at_once])
def test_gradients(benchmark, way):
    assert benchmark.pedantic(way(), rounds=2, warmup_rounds=1) == pytest.approx(all_at_once()())


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A tree in which each feature needs its parent, with a few constraints across it."""
    rng, folder = random.Random(1), tmp_path_factory.mktemp("circuits")
    tree = [[-feature, rng.randint(1, (feature + 2) // 3)] for feature in range(2, FEATURES + 1)]
    counter = satcount.Counter(
        [[1], *tree, *([-a, b] for a, b in (rng.sample(range(2, FEATURES), 2) for _ in range(40)))]
    )
    counter.save(folder / "model")
    counter.save(folder / "model.nnf")
    return folder


def satcount_loaded(folder):
    counter = satcount.Counter(folder / "model")
    counter.count()
    return lambda assumptions: counter.count(assumptions).count


def ddnnife_loaded(folder):
    return pytest.importorskip("ddnnife").Ddnnf.from_file(str(folder / "model.nnf"), None).as_mut().count


@pytest.mark.benchmark(group="loading a feature model's circuit")
@pytest.mark.parametrize("load", [satcount_loaded, ddnnife_loaded])
def test_loading(benchmark, stored, load):
    assert benchmark.pedantic(load, (stored,), rounds=5)([]) == satcount_loaded(stored)([])


@pytest.mark.benchmark(group="1,000 what-if questions")
@pytest.mark.parametrize("load", [satcount_loaded, ddnnife_loaded])
def test_what_if(benchmark, stored, load):
    count, questions = load(stored), random_clauses(FEATURES, 1000, seed=2)
    answers = benchmark.pedantic(lambda: list(map(count, questions)), rounds=3)
    assert answers == list(map(satcount_loaded(stored), questions))
