"""Projected and rare formulas with closed forms, as families of closed_forms.py. Each is built to fool a method."""

import itertools
import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

import satcount
from support.circuits import gate_clauses, shuffled
from support.formulas import formula_of


class Builder:
    def __init__(self):
        self.variables, self.clauses, self.weights = 0, [], {}

    def bits(self, how_many, chance=None):
        self.variables += how_many
        made = list(range(self.variables - how_many + 1, self.variables + 1))
        if chance is not None:
            self.weights |= dict.fromkeys(made, (chance, 1 - chance))
        return made

    def gate(self, kind, inputs):
        (output,) = self.bits(1)
        self.clauses += gate_clauses(kind, output, list(inputs))
        return output

    def any_of(self, literals):
        return -self.gate("and", [-literal for literal in literals])

    def counting(self, rng, shown=None):
        clauses, image = shuffled(rng, self.variables, self.clauses)
        weights = {abs(image[v]): pair if image[v] > 0 else pair[::-1] for v, pair in self.weights.items()}
        shown = shown and [abs(image[v]) for v in shown]
        return partial(satcount.count, formula_of(self.variables, clauses, shown=shown, weights=weights or None))


def full_line(builder, size):
    """A gate that says that a row or a column of an array fails throughout, and its chance."""
    rows = [builder.bits(size, 0.125) for _ in range(size)]
    spared = sum(
        (-1) ** (i + j) * math.comb(size, i) * math.comb(size, j) * Fraction(1, 8) ** (size * (i + j) - i * j)
        for i, j in itertools.product(range(size + 1), repeat=2)
    )
    return builder.any_of([builder.gate("and", line) for line in (*rows, *zip(*rows, strict=True))]), float(1 - spared)


def common_cause(rng, small):
    """A full line fails, or one event does, which samplers find far more easily."""
    builder = Builder()
    top, chance = full_line(builder, 3 if small else rng.randint(16, 22))
    common = chance * rng.uniform(0.2, 1)
    builder.clauses.append([top, *builder.bits(1, common)])
    return builder.counting(rng), chance + common * (1 - chance)


def two_systems(rng, small):
    """Both of two arrays fail, or one event takes out both. No one clause is the root."""
    builder = Builder()
    (first, one), (second, other) = (full_line(builder, 2 if small else rng.randint(14, 17)) for _ in range(2))
    common = one * other * rng.uniform(0.2, 1)
    (event,) = builder.bits(1, common)
    builder.clauses += [[first, event], [second, event]]
    return builder.counting(rng), one * other + common * (1 - one * other)


def mixed_collisions(rng, small):
    """Two keys are equal after a bijection has mixed their bits. A hidden selector names the pair."""
    number, width = (3, 3) if small else (rng.randint(8, 12), rng.randint(28, 36))
    builder, taps = Builder(), [rng.sample(range(max(0, bit - 4), bit), 2) for bit in range(2, width)]
    keys = [builder.bits(width) for _ in range(number)]
    for key in keys:
        terms = [builder.gate("and", [key[a], key[b]]) for a, b in taps]
        key[2:] = [builder.gate("xor", pair) for pair in zip(key[2:], terms, strict=True)]
    selectors = builder.bits(math.comb(number, 2))
    for selector, (one, other) in zip(selectors, itertools.combinations(keys, 2), strict=True):
        builder.clauses += [[-selector, a * s, -b * s] for a, b in zip(one, other, strict=True) for s in (1, -1)]
    builder.clauses.append(selectors)
    return builder.counting(rng, range(1, number * width + 1)), 2 ** (number * width) - math.perm(2**width, number)


def hard_causes(rng, small):
    """One of a few matrices is a permutation matrix, or one event occurs. Search cannot count such a cause."""
    copies, size, builder, tops = 2 if small else rng.randint(2, 4), 2 if small else rng.randint(20, 24), Builder(), []
    cells = [[builder.bits(size, 0.25) for _ in range(size)] for _ in range(copies)]
    each = math.factorial(size) * Fraction(1, 4) ** size * Fraction(3, 4) ** (size * size - size)
    common = float(each) * rng.uniform(0.5, 2)
    (event,) = builder.bits(1, common)
    for rows in cells:
        tops += builder.bits(1)
        for line in (*rows, *zip(*rows, strict=True)):
            builder.clauses += [[-tops[-1], *line], *([-tops[-1], -a, -b] for a, b in itertools.combinations(line, 2))]
    builder.clauses.append([event, *tops])
    return builder.counting(rng, range(1, event + 1)), float(1 - (1 - each) ** copies * (1 - Fraction(common)))


def falling_apart(builder, rng, size):
    """A complete graph falls apart, and the cut is hidden. The edges, the sides, and Gilbert's chance."""
    failure, edges = Fraction(rng.randint(2, 6), 16), list(itertools.combinations(range(size), 2))
    works, sides = builder.bits(len(edges), float(1 - failure)), builder.bits(size)
    for edge, (a, b) in zip(works, edges, strict=True):
        builder.clauses += [[-edge, sides[a], -sides[b]], [-edge, -sides[a], sides[b]]]
    builder.clauses += [sides, [-side for side in sides]]

    @cache
    def apart(n):
        return sum(math.comb(n - 1, k - 1) * (1 - apart(k)) * failure ** (k * (n - k)) for k in range(1, n))

    return works, sides, float(apart(size))


def hidden_cuts(rng, small):
    builder = Builder()
    works, _, chance = falling_apart(builder, rng, 4 if small else rng.randint(16, 30))
    return builder.counting(rng, works), chance


def uneven_witnesses(rng, small):
    """The same, with a shown switch that frees many hidden variables. Whole models all but never have it off."""
    builder = Builder()
    works, sides, chance = falling_apart(builder, rng, 4 if small else rng.randint(16, 24))
    (switch,), spare = builder.bits(1, 0.375), builder.bits(4 if small else 28)
    builder.clauses += [[switch, -each] for each in spare]
    for _ in range(4 * len(spare)):  # none is needed while all are false, but no rule of preprocessing shows that
        first, *others = rng.sample(spare, 3)
        builder.clauses.append([-first, *(each * rng.choice((1, -1)) for each in others), rng.choice(sides)])
    return builder.counting(rng, [*works, switch]), chance


def circuit_images(rng, small):
    """The image of a random circuit that spreads its inputs over more outputs. The truth comes from trying them all."""
    inputs, width, layers = (4, 5, 2) if small else (21, rng.randint(40, 60), rng.randint(4, 6))
    builder, every = Builder(), np.arange(1 << inputs)
    wires = {wire: every >> place & 1 == 1 for place, wire in enumerate(builder.bits(inputs))}
    for _ in range(layers):
        reads = [rng.sample(sorted(wires), 3) for _ in range(width)]
        terms = [builder.gate("and", read[1:]) for read in reads]
        wires = {
            builder.gate("xor", [a, term]): wires[a] ^ (wires[b] & wires[c])
            for (a, b, c), term in zip(reads, terms, strict=True)
        }
    image = sum(values.astype(np.int64) << place for place, values in enumerate(wires.values()))
    return builder.counting(rng, list(wires)), 1 + int(np.count_nonzero(np.diff(np.sort(image))))


def parity_products(rng, small):
    """A vector and a matrix over GF(2) whose product is all ones. A bit of the vector pins a row's worth of gates."""
    rows, columns = (3, 2) if small else (rng.randint(20, 28), rng.randint(16, 20))
    builder = Builder()
    vector = builder.bits(rows)
    for _ in range(columns):
        total, *terms = [builder.gate("and", pair) for pair in zip(vector, builder.bits(rows), strict=True)]
        for term in terms:
            total = builder.gate("xor", [total, term])
        builder.clauses.append([total])
    return builder.counting(rng), (2**rows - 1) * 2 ** (rows * columns - columns)


RARE = common_cause, two_systems, mixed_collisions, hard_causes, parity_products
PROJECTED = uneven_witnesses, hidden_cuts, circuit_images
