"""Random circuits as clauses, renamed and reordered so that nothing shows which variables are the inputs."""

import itertools
import random

from support.formulas import formula_of

GATES = {
    "and": (2, lambda a, b: a and b),
    "and3": (3, lambda a, b, c: a and b and c),
    "xor": (2, lambda a, b: a != b),
    "xor3": (3, lambda a, b, c: (a + b + c) % 2 == 1),
    "ite": (3, lambda a, b, c: b if a else c),
    "majority": (3, lambda a, b, c: a + b + c >= 2),
}


def gate_clauses(kind, output, inputs):
    if kind.startswith("and"):
        return [[output, *(-literal for literal in inputs)], *([-output, literal] for literal in inputs)]
    return [
        [output if GATES[kind][1](*row) else -output, *(-x if bit else x for x, bit in zip(inputs, row, strict=True))]
        for row in itertools.product((0, 1), repeat=len(inputs))
    ]


def signed_sample(rng, variables, size):
    return [v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), min(size, variables))]


def random_circuit(rng, inputs, gates, kinds=tuple(GATES)):
    """The inputs are the first variables, and there are at least three."""
    clauses = []
    for output in range(inputs + 1, inputs + gates + 1):
        kind = rng.choice(kinds)
        clauses += gate_clauses(kind, output, signed_sample(rng, output - 1, GATES[kind][0]))
    return clauses


def shuffled(rng, variables, clauses):
    """The clauses under a renaming with signs, and each variable's new literal."""
    image = [0, *signed_sample(rng, variables, variables)]
    renamed = [[image[x] if x > 0 else -image[-x] for x in rng.sample(clause, len(clause))] for clause in clauses]
    return rng.sample(renamed, len(renamed)), image


def mixed_formula(seed, most_variables=14):
    """Gates, some of them broken, with further clauses and XORs, and perhaps a projection and weights."""
    rng = random.Random(seed)
    variables = rng.randint(5, most_variables)
    inputs = rng.randint(3, variables)
    kinds = rng.choice([tuple(GATES), ("and", "and3"), ("xor", "xor3")])
    kept = rng.choice((1, 1, 0.9))
    clauses = [clause for clause in random_circuit(rng, inputs, variables - inputs, kinds) if rng.random() < kept]
    extra = rng.choice((0, 1, 3, inputs, 3 * inputs))
    clauses += [signed_sample(rng, variables, rng.choice((2, 3, 3, 3, 4, 5))) for _ in range(extra)]
    xors = [signed_sample(rng, variables, rng.randint(3, 7)) for _ in range(rng.choice((0, 0, 1, 2, 4)))]
    everything = range(1, variables + 1)
    shown = rng.sample(everything, rng.randint(0, variables)) if rng.random() < 0.5 else None
    weights = None
    if rng.random() < 0.4:
        pairs = [(0.5, 0.5), (3, 3), (0.3, 0.7), (2, 1), (1, 2), (0, 1), (-1, 2)]
        share = rng.random()
        weights = {v: rng.choice(pairs) for v in (everything if shown is None else shown) if rng.random() < share}
    return formula_of(variables, shuffled(rng, variables, clauses)[0], xors, shown, weights or None)
