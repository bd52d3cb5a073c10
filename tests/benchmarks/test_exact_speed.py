"""Each way of counting exactly on formulas that favour different ones, and the portfolio that has to pick."""

import random

import pytest

from satcount.counting.options import COUNT_OPTIONS
from satcount.kernels.exact.counter import Counter, Decomposition, Memory, Problem
from satcount.kernels.stop import Stop
from satcount.methods.exact import ExactSearch
from satcount.methods.exact.setting import SHOWN, Style
from satcount.options import Options
from satcount.schedule.supervisor import Supervisor
from support.formulas import formula_of, random_clauses

ENOUGH_WORK = 10**11


def independent_sets(vertices, edges):
    return formula_of(vertices, [[-a, -b] for a, b in edges])


def grid_edges(side):
    across = [(v, v + 1) for v in range(1, side * side) if v % side]
    return across + [(v, v + side) for v in range(1, side * side - side + 1)]


RNG = random.Random(1)
FORMULAS = {
    "narrow": independent_sets(100, grid_edges(10)),
    "few-models": formula_of(160, random_clauses(160, 690, seed=1)),
    "many-models": independent_sets(60, [RNG.sample(range(1, 61), 2) for _ in range(180)]),
}


@pytest.mark.parametrize("style", Style, ids=lambda style: style.name.lower())
@pytest.mark.parametrize("name", FORMULAS)
def test_one_style(benchmark, name, style):
    formula = FORMULAS[name]

    def search():
        problem = Problem(SHOWN * formula.shown_mask(), formula.clauses.literals, formula.clauses.starts)
        counter, decomposition = Counter(problem, Memory(problem, 10**8, 1), style), Decomposition(problem, 1)
        decomposition.improve(0, Stop())
        counter.follow(decomposition.priorities())
        return counter.advance(ENOUGH_WORK, Stop())

    benchmark.group = name
    assert benchmark.pedantic(search, rounds=2)


@pytest.mark.parametrize("name", FORMULAS)
def test_portfolio(benchmark, name):
    run = Supervisor(Options(COUNT_OPTIONS, {"jobs": 1})).run
    benchmark.group = name
    assert benchmark.pedantic(lambda: ExactSearch(FORMULAS[name], run).attempt(ENOUGH_WORK), rounds=2)
