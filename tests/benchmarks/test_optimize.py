"""Ten instances and seeds of each problem, each with its known optimum. The time is that of all ten searches."""

import functools

import numpy as np
import pytest
from pysat.examples.rc2 import RC2Stratified

import satcount
from support.optima import planted_cut, random_wcnf, shortest_tour

SEEDS = range(10)


@functools.cache
def instance(problem, seed):
    if problem == "maxcut":
        return planted_cut(400, seed)[0], 200 * 200
    if problem == "maxsat":
        formula = random_wcnf(60, seed)
        with RC2Stratified(formula.copy(), exhaust=True, minz=True) as solver:
            solver.compute()
            return formula, solver.cost
    points = np.random.default_rng(seed).random((15, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return distances, shortest_tour(distances)


@pytest.mark.parametrize("method", ["splitting", "ce"])
@pytest.mark.parametrize("problem", ["maxcut", "maxsat", "tsp"])
def test_optima(benchmark, problem, method):
    instances = [instance(problem, seed) for seed in SEEDS]

    def search_all():
        options = {"problem": problem, "method": method, "time_limit": 10}
        return [satcount.optimize(instances[seed][0], seed=seed, **options) for seed in SEEDS]

    found = benchmark.pedantic(search_all)
    reached = sum(best.value == pytest.approx(optimum) for best, (_, optimum) in zip(found, instances, strict=True))
    benchmark.extra_info.update(reached=int(reached), slowest=max(best.seconds for best in found))
    assert reached >= 9
