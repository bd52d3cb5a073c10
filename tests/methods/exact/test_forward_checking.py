"""Forward checking against brute force and closed forms."""

import math
import random
import threading
from dataclasses import replace

import pytest

import satcount
from satcount.cnf.codes import direct_encoding
from satcount.cnf.preprocess import Structure, preprocess
from satcount.kernels.stop import Stop
from satcount.methods.exact.forward_checking import Listing
from satcount.schedule.crew import Crew
from satcount.schedule.journal import Journal
from satcount.schedule.plain_data import as_json, from_json
from support.closed_forms import exactly_one, pairs
from support.formulas import brute_force, formula_of, random_clauses
from support.runs import run_with


def mostly_binary(seed):
    rng = random.Random(seed)
    size = rng.randint(4, 14)
    clauses = [c for width, most in ((1, 1), (2, size), (3, size), (4, 5)) for c in some(rng, size, width, most)]
    shown = rng.sample(range(1, size + 1), rng.randint(0, size)) if seed % 2 else None
    weighted = (range(1, size + 1) if shown is None else shown) if seed % 3 == 0 else ()
    return formula_of(size, clauses, shown=shown, weights={v: (rng.uniform(0.1, 3), 0.7) for v in weighted} or None)


def some(rng, size, width, most):
    return random_clauses(size, rng.randint(0, most), rng.randrange(10**6), width)


def listed(structure):
    task = Listing(structure, run_with())
    while not task.finished:
        task.advance(200)
    return task.finding()


@pytest.mark.parametrize("is_preprocessed", [False, True])
def test_it_agrees_with_brute_force_however_often_it_pauses(is_preprocessed):
    for seed in range(400):
        formula = mostly_binary(seed)
        found = listed(preprocess(formula, Stop()) if is_preprocessed else Structure.unchanged(formula))
        assert found.guarantee == "exact"
        assert float(found.value) == pytest.approx(brute_force(formula), rel=1e-12), seed


def queens(size):
    cells = {(row, column): row * size + column + 1 for row in range(size) for column in range(size)}
    rows = [clause for row in range(size) for clause in exactly_one([cells[row, column] for column in range(size)])]
    attacks = [(a, b) for a, b in pairs(cells) if a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])]
    return rows + [[-cells[a], -cells[b]] for a, b in attacks]


def test_queens_span_many_words():
    result = satcount.count(queens(11), method="forward-checking", jobs=1)
    assert (result.count, result.guarantee, result.method) == (2680, "exact", "forward-checking")


@pytest.mark.parametrize("seed", range(6))
def test_a_hard_constraint_problem_of_several_groups_agrees_with_search(seed):
    """Kernels of a digraph: a vertex is chosen just if none of its attackers is."""
    rng, size = random.Random(seed), 280
    chosen = set(rng.sample(range(1, size + 1), 70))
    clauses = []
    for vertex in range(1, size + 1):
        others = [v for v in range(1, size + 1) if v != vertex and not {v, vertex} <= chosen]
        attackers = {*rng.sample(others, rng.randint(2, 7)), *([] if vertex in chosen else rng.sample([*chosen], 1))}
        clauses += [[vertex, *attackers], *([-vertex, -other] for other in attackers)]
    expected = satcount.count(clauses, method="exact", simplify=False, jobs=1).count
    assert listed(Structure.unchanged(formula_of(size, clauses))).value == expected > 0


@pytest.mark.parametrize("weights", [None, {1: (2.5, 1), 40: (0.25, 3)}])
def test_it_goes_on_from_a_checkpoint_wherever_it_was(weights, monkeypatch):
    structure, journal = Structure.unchanged(formula_of(81, queens(9), weights=weights)), Journal()
    lives, expected = [], listed(structure).value
    monkeypatch.setattr("satcount.methods.exact.forward_checking._TRIAL_WORK", 0)
    while not (lives and lives[-1].finished) and len(lives) < 100:
        journal = Journal((), from_json(as_json(journal.searches), {}))
        journal.spare_searches = True
        lives.append(Listing(structure, replace(run_with(), journal=journal)))
        lives[-1].advance(30_000)
    assert len(lives) > 10
    assert lives[-1].finding().value == pytest.approx(expected)


def coded_colourings(edges, vertices, colours, bits):
    def differs(vertex, colour):
        return [(-1) ** (colour >> bit & 1) * (vertex * bits + bit + 1) for bit in range(bits)]

    unused = [differs(vertex, colour) for vertex in range(vertices) for colour in range(colours, 2**bits)]
    return unused + [differs(a, colour) + differs(b, colour) for a, b in edges for colour in range(colours)]


def test_a_logarithmic_encoding_is_undone():
    cycle = coded_colourings([(vertex, (vertex + 1) % 7) for vertex in range(7)], 7, 5, 3)
    result = satcount.count(cycle, method="forward-checking", jobs=1)
    assert (result.count, result.method) == (4**7 - 4, "forward-checking")


def test_a_direct_encoding_keeps_weights_projections_and_other_clauses():
    recoded = 0
    for seed in range(150):
        rng = random.Random(seed)
        clauses = coded_colourings([(vertex, (vertex + 1) % 6) for vertex in range(6)], 6, rng.randint(3, 4), 2)
        clauses += [[13, *clause] for clause in rng.sample(clauses, rng.randint(0, 1))]
        clauses += [
            *some(rng, 13, 1, 1),
            *some(rng, 13, 2, 1),
            *some(rng, 13, 4, 1),
            [-1, 2, -3, 4, 5, -6],
            [-13, 1, 2],
        ]
        shown = rng.sample(range(1, 14), 7) if seed % 2 else None
        weights = {v: (rng.uniform(0.1, 3), 0.7) for v in shown or range(1, 14)} if seed % 3 else None
        formula = formula_of(13, clauses, shown=shown, weights=weights)
        if direct := direct_encoding(formula):
            recoded += 1
            found = listed(Structure.unchanged(direct, Structure.unchanged(formula).support))
            assert float(found.value) == pytest.approx(brute_force(formula), rel=1e-12), seed
    assert recoded > 80


def injections(shown_rows, size=7):
    rows = [[row * size + column + 1 for column in range(size)] for row in range(size)]
    clauses = [clause for line in (*rows, *zip(*rows, strict=True)) for clause in exactly_one(list(line))]
    return Structure.unchanged(formula_of(size**2, clauses, shown=range(1, shown_rows * size + 1)))


def test_a_projection_is_counted_once_however_many_witnesses_it_has():
    assert listed(injections(4)).value == math.perm(7, 4)


@pytest.mark.parametrize(
    ("structure", "expected"),
    [(Structure.unchanged(formula_of(144, queens(12))), 14_200), (injections(5, size=12), math.perm(12, 5))],
)
def test_threads_share_the_listing(structure, expected):
    task, crew = Listing(structure, run_with(require="exact")), Crew(Stop())
    crew.assign(task.joinable(), 3)
    while not task.credit:
        threading.Event().wait(0.001)
    while not task.finished:
        task.advance(1e6)
    crew.close()
    assert task.finding().value == expected


def test_a_checkpoint_is_whole_while_threads_are_at_work(monkeypatch):
    monkeypatch.setattr("satcount.methods.exact.forward_checking._TRIAL_WORK", 0)
    structure, journal, crew = Structure.unchanged(formula_of(144, queens(12))), Journal(), Crew(Stop())
    first = Listing(structure, replace(run_with(), journal=journal))
    crew.assign(first, 2)
    while not first.credit:
        first.advance(1e6)
    crew.close()
    journal.spare_searches = True
    second = Listing(structure, replace(run_with(), journal=journal))
    assert second.attempt(1e12).value == 14_200


def test_threads_stay_away_where_an_interval_could_end_the_run():
    assert Listing(injections(4), run_with(jobs=2)).joinable() is None


def test_too_many_projections_for_the_memory_leave_a_lower_bound():
    task = Listing(injections(7, size=9), replace(run_with(), memory_share=1e-4))
    task.advance(1e10)
    assert (task.finished, task.finding().guarantee) == (True, "lower-bound")
    assert task.finding().log_lower < math.log(math.perm(9, 7))
