"""Many small counts, and many questions of one formula. Within a group, the table's ratios are speed-ups."""

import random
import tracemalloc

import pytest

import satcount
from satcount import compat
from support.formulas import random_clauses

FEATURES = 600


def feature_model():
    """A tree in which each feature needs its parent, and some features that need or exclude others."""
    rng = random.Random(1)
    tree = [[-feature, rng.randint(1, (feature + 2) // 3)] for feature in range(2, FEATURES + 1)]
    pairs = (rng.sample(range(2, FEATURES + 1), 2) for _ in range(FEATURES // 8))
    return [[1], *tree, *([-a, rng.choice((b, -b))] for a, b in pairs)]


MODEL, QUESTIONS = feature_model(), random_clauses(FEATURES, 100, seed=2)


def with_one_counter():
    with satcount.Counter(MODEL, jobs=1) as counter:
        return [counter.count(assumptions).count for assumptions in QUESTIONS]


def afresh():
    return [satcount.count(MODEL, assume=assumptions, jobs=1).count for assumptions in QUESTIONS]


@pytest.mark.benchmark(group="100 counts under assumptions")
@pytest.mark.parametrize("way", [with_one_counter, afresh])
def test_assumptions(benchmark, way):
    assert benchmark.pedantic(way, rounds=2) == with_one_counter()


@pytest.mark.benchmark(group="1,000 counts of tiny formulas")
def test_tiny_formulas(benchmark):
    formulas = [random_clauses(10, 15, seed) for seed in range(1000)]

    def count_all():
        for clauses in formulas:
            counter = compat.Counter()
            counter.add_clauses(clauses)
            counter.count()

    benchmark.pedantic(count_all, rounds=2, warmup_rounds=1)
    tracemalloc.start()
    count_all()
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 500 * len(formulas)
