"""Generated problems whose answers have closed forms. Many are built to fool a sampler.

A family takes a random generator and `small`, and gives a call that takes the options of a run, and the true answer.
A small problem is within reach of complete search, which is how the closed form itself is tested.
"""

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

import satcount
from support.formulas import formula_of
from support.rare_forms import PROJECTED, RARE

WALKS = {8: 5916, 36: 5995740499124412, 40: 300798249248474268}  # OEIS A001411


def pairs(items):
    return itertools.combinations(items, 2)


def exactly_one(literals):
    return [list(literals), *([-a, -b] for a, b in pairs(literals))]


def counting(rng, clauses, weights=None, shown=None):
    """The formula goes in under random names and signs."""
    variables = max(abs(literal) for clause in clauses for literal in clause)
    names = [0, *(name * rng.choice((1, -1)) for name in rng.sample(range(1, variables + 1), variables))]
    renamed = [[names[abs(literal)] * (1 if literal > 0 else -1) for literal in clause] for clause in clauses]
    weights = weights and {abs(names[v]): (w, 1) if names[v] > 0 else (1, w) for v, w in weights.items()}
    formula = formula_of(variables, rng.sample(renamed, len(renamed)), weights=weights)
    if shown is not None:
        formula = replace(formula, shown=np.array(sorted(abs(names[v]) for v in shown), np.int32))
    return partial(satcount.count, formula)


def permutations(size, first=1):
    cells = np.arange(first, first + size * size).reshape(size, size)
    return cells.tolist(), [clause for line in (*cells, *cells.T) for clause in exactly_one(line.tolist())]


def derangements(size):
    return sum((-1) ** k * math.perm(size, size - k) for k in range(size + 1))


def compositions(total, parts):
    for bars in itertools.combinations(range(total + parts - 1), parts - 1):
        yield [b - a - 1 for a, b in itertools.pairwise((-1, *bars, total + parts - 1))]


def multinomial(sizes):
    return math.factorial(sum(sizes)) // math.prod(map(math.factorial, sizes))


def two_phases(rng, small):
    """All spins like to agree. A few feel a strong field, and the many a weak one against it."""
    few, many = (2, 4) if small else (rng.randint(4, 8), rng.randint(36, 44))
    spins = few + many
    bond, strong = math.exp(rng.uniform(3, 6) / spins), math.exp(rng.uniform(0.8, 1.6))
    weak = strong ** (-few / many * rng.uniform(0.8, 1.2))
    clauses, weights = [], {spin + 1: strong if spin < few else weak for spin in range(spins)}
    for same, (a, b) in enumerate(pairs(range(1, spins + 1)), spins + 1):
        clauses += [[same, a, b], [same, -a, -b], [-same, a, -b], [-same, -a, b]]
        weights[same] = bond
    truth = 0
    for a, b in itertools.product(range(few + 1), range(many + 1)):
        agreeing = math.comb(a + b, 2) + math.comb(spins - a - b, 2)
        truth += math.comb(few, a) * strong**a * math.comb(many, b) * weak**b * bond**agreeing
    return counting(rng, clauses, weights), truth


def unweighted_phases(rng, small):
    """Two layers of spins. Each pair across them that agrees frees a variable, and so do a few spins by themselves."""
    side = 2 if small else rng.randint(24, 28)
    lower, upper = range(1, side + 1), range(side + 1, 2 * side + 1)
    up, down = (1, 1) if small else (rng.randint(4, 6), rng.randint(4, 6))
    spare = itertools.count(2 * side + 1)
    clauses = [[spin, next(spare)] for spin in lower[:up]] + [[-spin, next(spare)] for spin in upper[:down]]
    for (a, b), bonus in zip(itertools.product(lower, upper), spare, strict=False):
        clauses += [[a, -b, bonus], [-a, b, bonus]]
    truth = 0
    for favoured, others in itertools.product(range(up + 1), range(side - up + 1)):
        true, false = 2 ** (favoured + others), 2 ** (side - favoured - others)
        ways = math.comb(up, favoured) * math.comb(side - up, others) * 2**favoured
        truth += ways * (true + 2 * false) ** down * (true + false) ** (side - down)
    return counting(rng, clauses), truth


def potts(rng, small):
    """Near its transition, where the mixed phase and the ordered ones all count, and no temperature lies between."""
    size, colours = (4, 3) if small else (rng.randint(20, 26), rng.randint(3, 4))
    critical = 2 * (colours - 1) / (colours - 2) * math.log(colours - 1)
    bond = math.exp(critical * rng.uniform(0.95, 1.4) / size)
    fields = [math.exp(rng.gauss(0, 1.5 / size)) for _ in range(colours)]
    truth = 0
    for sizes in compositions(size, colours):
        weights = (field**n * bond ** math.comb(n, 2) for field, n in zip(fields, sizes, strict=True))
        truth += multinomial(sizes) * math.prod(weights)
    return size, fields, bond, truth


def first_order_transition(rng, small):
    size, fields, bond, truth = potts(rng, small)
    sites = np.arange(1, size * len(fields) + 1).reshape(size, -1).tolist()
    clauses = [clause for site in sites for clause in exactly_one(site)]
    weights = {value: field for site in sites for value, field in zip(site, fields, strict=True)}
    for one, other in pairs(sites):
        for a, b in zip(one, other, strict=True):
            weights[both := len(weights) + 1] = bond
            clauses += [[both, -a, -b], [-both, a], [-both, b]]
    return counting(rng, clauses, weights), truth


def networks(rng, small):
    """The same Potts model as a Markov network."""
    size, fields, bond, truth = potts(rng, small)
    coupling = 1 + (bond - 1) * np.eye(len(fields))
    tables = [*((site, fields) for site in range(size)), *((pair, coupling) for pair in pairs(range(size)))]
    return partial(satcount.infer, tables), truth


def needle(rng, small):
    """Permutations, of which the few that fix some cells free enough variables to hold about half of the count."""
    size, fixed = (4, 2) if small else (rng.randint(24, 28), rng.randint(1, 4))
    cells, clauses = permutations(size)
    freed = math.perm(size, fixed).bit_length() - rng.randint(0, 1)
    clauses += [[-(size * size + 1 + extra), cells[i][i]] for extra in range(freed) for i in range(fixed)]
    return counting(rng, clauses), math.factorial(size) + (2**freed - 1) * math.factorial(size - fixed)


def symmetric_copies(rng, small):
    """Independent copies of the derangements."""
    size, copies, clauses = 4 if small else 24, rng.randint(2, 3), []
    for copy in range(copies):
        cells, own = permutations(size, 1 + copy * size * size)
        clauses += own + [[-cells[i][i]] for i in range(size)]
    return counting(rng, clauses), derangements(size) ** copies


def plane_partitions(size):
    """Stacks of cubes in a box: the clauses, and MacMahon's count."""
    cubes = np.arange(1, size**3 + 1).reshape(size, size, size)
    layers = [np.moveaxis(cubes, axis, 0) for axis in range(3)]
    clauses = [[-int(a), int(b)] for each in layers for a, b in zip(each[1:].flat, each[:-1].flat, strict=True)]
    return clauses, int(math.prod(Fraction(i + j + size + 1, i + j + 1) for i in range(size) for j in range(size)))


def rigid(rng, small):
    clauses, count = plane_partitions(2 if small else rng.randint(7, 9))
    return partial(counting(rng, clauses), method=rng.choice(("auto", "se-with-moves"))), count


def projection(rng, small):
    """The first rows of a permutation."""
    size, rows = (4, 2) if small else (rng.randint(22, 26), rng.randint(8, 12))
    return counting(rng, permutations(size)[1], shown=range(1, rows * size + 1)), math.perm(size, rows)


def named_methods(rng, small):
    """Words with no three ones in a row."""
    method = rng.choice(("splitting", "ssm", "capture-recapture", "ce", "minxent", "samplesearch", "hashing"))
    length = 8 if small else rng.randint(20, 24) if method == "capture-recapture" else rng.randint(36, 50)
    words = [1, 2, 4]
    while len(words) <= length:
        words.append(sum(words[-3:]))
    clauses = [[-v, -v - 1, -v - 2] for v in range(1, length - 1)]
    return partial(counting(rng, clauses), method=method), words[length]


def permanents(rng, small):
    """Ones, with a heavy diagonal."""
    size, extra = 5 if small else rng.randint(40, 60), rng.choice((-1, 3, 10))
    truth = sum(math.comb(size, k) * extra**k * math.factorial(size - k) for k in range(size + 1))
    return partial(satcount.permanent, np.ones((size, size), int) + extra * np.eye(size, dtype=int)), truth


def matchings(rng, small):
    size = 6 if small else rng.randint(36, 50)
    truth = sum(math.comb(size, 2 * k) * math.prod(range(1, 2 * k, 2)) for k in range(size // 2 + 1))
    return partial(satcount.matchings, list(pairs(range(size)))), truth


def paths(rng, small):
    size = 6 if small else rng.randint(24, 40)
    return partial(satcount.paths, list(pairs(range(size))), 0, 1), sum(math.perm(size - 2, k) for k in range(size - 1))


def hamiltonian_cycles(rng, small):
    """A complete graph less a perfect matching."""
    half = 3 if small else rng.randint(12, 18)
    terms = ((-2) ** k * math.comb(half, k) * math.factorial(2 * half - k - 1) for k in range(half + 1))
    edges = [(a, b) for a, b in pairs(range(2 * half)) if a // 2 != b // 2]
    return partial(satcount.hamiltonian, edges), sum(terms) // 2


def colourings(rng, small):
    """A complete bipartite graph: each split of the colours between its sides is a phase."""
    left, right, colours = (2, 3, 3) if small else (rng.randint(20, 26), rng.randint(26, 32), rng.randint(4, 6))
    onto = [sum((-1) ** j * math.comb(k, j) * (k - j) ** left for j in range(k + 1)) for k in range(colours + 1)]
    truth = sum(math.comb(colours, k) * onto[k] * (colours - k) ** right for k in range(1, colours))
    return partial(satcount.colorings, list(itertools.product(range(left), range(left, left + right))), colours), truth


def independent_sets(rng, small):
    """Rooks on a board."""
    rows, columns = (3, 3) if small else (rng.randint(22, 26), rng.randint(22, 26))
    edges = [(a, b) for a, b in pairs(range(rows * columns)) if a // columns == b // columns or (a - b) % columns == 0]
    truth = sum(math.comb(rows, k) * math.perm(columns, k) for k in range(rows + 1))
    return partial(satcount.independent_sets, edges), truth


def cliques(rng, small):
    """A complete multipartite graph, beside one large clique that holds about as many."""
    parts, each, size = (3, 2, 3) if small else (rng.randint(14, 18), 6, rng.randint(9, 11))
    spread = math.comb(parts, size) * each**size
    large = next(n for n in itertools.count(size) if math.comb(n, size) >= spread / 2)
    edges = [(a, b) for a, b in pairs(range(parts * each)) if a // each != b // each] + list(pairs(range(-large, 0)))
    return partial(satcount.cliques, edges, size), spread + math.comb(large, size)


def walks(rng, small):
    length = 8 if small else rng.choice((36, 40))
    return partial(satcount.walks, length), WALKS[length]


def linear_extensions(rng, small):
    """Young tableaux, by the hook formula."""
    shape = [3, 2, 2] if small else sorted((rng.randint(8, 14) for _ in range(12)), reverse=True)
    cells = {(row, column) for row, length in enumerate(shape) for column in range(length)}
    edges = [(str(a), str(b)) for a in sorted(cells) for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in cells]
    hooks = (shape[row] - column + sum(length > column for length in shape[row + 1 :]) for row, column in cells)
    return partial(satcount.linear_extensions, edges), math.factorial(len(cells)) // math.prod(hooks)


def degrees(rng, small):
    """Unions of cycles."""
    size, graphs = 6 if small else rng.randint(30, 80), [1, 0, 0]
    for n in range(3, size + 1):
        graphs.append((n - 1) * graphs[n - 1] + math.comb(n - 1, 2) * graphs[n - 3])
    return partial(satcount.degrees, [2] * size, method="sis"), graphs[size]


def tables(rng, small):
    """One heavy row and one heavy column, on which sequential sampling is known to be too low (Bezakova and others)."""
    light, row, column = (4, 2, 2) if small else (rng.randint(30, 60), rng.randint(6, 10), rng.randint(14, 20))
    shift = row - column

    def without_the_corner(row, column):
        return math.comb(light + shift, row) * math.comb(light, column) * math.factorial(light - column)

    margins = {"rows": [row] + [1] * light, "columns": [column] + [1] * (light + shift)}
    truth = without_the_corner(row, column) + without_the_corner(row - 1, column - 1)
    return partial(satcount.tables, method="sis", **margins), truth


def integer_programs(rng, small):
    """Sums of dice."""
    dice, faces = (3, 4) if small else (rng.randint(20, 30), rng.randint(5, 9))
    total = round(dice * (faces - 1) * rng.uniform(0.2, 0.4))
    method = rng.choice(("se", "splitting", "ce"))
    program = [[1] * dice], 0, total
    too_high = range(total // faces + 1)
    truth = sum((-1) ** k * math.comb(dice, k) * math.comb(total - k * faces + dice, dice) for k in too_high)
    return partial(satcount.integer, program, bounds=(0, faces - 1), method=method), truth


def reliability(rng, small):
    """A complete graph falls apart, by Gilbert's recursion."""
    size, failure = 4 if small else rng.randint(9, 14), Fraction(rng.randint(5, 40), 100)
    apart = [0, 0]
    for n in range(2, size + 1):
        apart.append(sum(math.comb(n - 1, k - 1) * (1 - apart[k]) * failure ** (k * (n - k)) for k in range(1, n)))
    return partial(satcount.reliability, list(pairs(range(size))), terminals="all", failure=float(failure)), apart[size]


def rare_events(rng, small):
    """A sum of normals is far from 0, on either side: two regions, of which a learned law may see one."""
    from scipy.stats import norm

    size, level, lean = rng.randint(3, 10), rng.uniform(4, 6), rng.uniform(0, 0.2)

    def score(points):
        return np.abs(points.sum(axis=1) / math.sqrt(size) - lean)

    method = rng.choice(("splitting", "ce"))
    truth = norm.sf(level + lean) + norm.sf(level - lean)
    return partial(satcount.rare_event, score, level, [norm()] * size, method=method), truth


def expectations(rng, small):
    from scipy.stats import norm

    size, scale = rng.randint(2, 6), rng.uniform(0.5, 1.5)

    def function(points):
        return np.cosh(scale * points.sum(axis=1))

    return partial(satcount.expectation, function, [norm()] * size), math.exp(size * scale**2 / 2)


class FibonacciTree:
    def __init__(self, root):
        self.root = root

    def children(self, node):
        return [node - 1, node - 2] if node > 1 else []


def own_trees(rng, small):
    depth, sizes = 8 if small else rng.randint(28, 36), [1, 1]
    while len(sizes) <= depth:
        sizes.append(1 + sizes[-1] + sizes[-2])
    return partial(satcount.estimate_tree, FibonacciTree(depth)), sizes[depth]


FORMULAS = two_phases, unweighted_phases, first_order_transition, needle, symmetric_copies, rigid, projection
GRAPHS = permanents, matchings, paths, hamiltonian_cycles, colourings, independent_sets, cliques, walks
OTHERS = linear_extensions, degrees, tables, integer_programs, reliability, rare_events, expectations, own_trees
EVERY = *FORMULAS, *PROJECTED, *RARE, named_methods, networks, *GRAPHS, *OTHERS
FAMILIES = {family.__name__: family for family in EVERY}
