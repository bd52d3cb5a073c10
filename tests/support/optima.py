"""Optimisation problems whose optimum can be found independently."""

import random

import numpy as np
from pysat.formula import WCNF

from support.formulas import random_clauses


def random_wcnf(variables, seed):
    formula, rng = WCNF(), random.Random(seed)
    formula.extend(random_clauses(variables, 2 * variables, seed))
    for clause in random_clauses(variables, 3 * variables, seed + 100, width=2):
        formula.append(clause, rng.randint(1, 9))
    return formula


def planted_cut(size, seed):
    """Weights of 1 between two hidden halves and below 1 inside them, and which half each vertex is in."""
    rng = np.random.default_rng(seed)
    inside, side = np.triu(rng.random((size, size)), 1), rng.permutation(size) < size // 2
    return np.where(side[:, None] != side, 1, inside + inside.T), side


def shortest_tour(distances):
    """By Held and Karp's dynamic programming over the sets of cities other than the first."""
    others = len(distances) - 1
    sets, cities = np.arange(1 << others), np.arange(others)
    members = sets[:, None] >> cities & 1
    paths = np.full(members.shape, np.inf)
    paths[1 << cities, cities] = distances[0, 1:]
    for size in range(2, others + 1):
        layer = sets[members.sum(axis=1) == size]
        for last in cities:
            ending = layer[members[layer, last] == 1]
            paths[ending, last] = (paths[ending ^ 1 << last] + distances[1:, last + 1]).min(axis=1)
    return (paths[-1] + distances[1:, 0]).min()
