from dataclasses import replace

import numpy as np
import pytest

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure, preprocess
from satcount.kernels.stop import Cancelled, Stop
from satcount.methods.hashing import cells
from satcount.methods.hashing.cells import UNLIMITED, Space
from satcount.methods.sampling.cells import _CellLister
from satcount.workers.hosted import during_run
from support.circuits import mixed_formula
from support.formulas import formula_of, models, random_clauses


def as_given(formula: Formula) -> Structure:
    support = np.flatnonzero(formula.shown_mask()).astype(np.int32)
    return Structure.unchanged(formula, support)


def cell_by_brute_force(structure, rows):
    found, support = models(structure.formula), structure.support.tolist()
    points = {1 + sum((model >> (v - 1) & 1) << at for at, v in enumerate(support, 1)) for model in found.tolist()}
    return sum(all((point & row).bit_count() % 2 == 0 for row in rows[:, 0].tolist()) for point in points)


@pytest.mark.parametrize("compiled_only", [True, False])
@during_run()
def test_cells_agree_with_brute_force(compiled_only, monkeypatch):
    monkeypatch.setattr(cells, "_QUICK_WORK", 0)
    for seed in range(150):
        formula = replace(mixed_formula(seed, 10), weights=None)
        structure = preprocess(formula, Stop(), eliminate=seed % 2 == 0)
        space = Space(structure, compiled_only)
        solver = space.solver(Stop())
        for hashes in (0, 2, 5, 9):
            rows = space.random_rows(np.random.SeedSequence(seed), hashes)
            solver.open(rows)
            while not solver.enumerate(solver.found + 3, 3000, Stop()):
                pass
            assert solver.found == cell_by_brute_force(structure, rows)


@pytest.mark.parametrize(
    ("variables", "clauses", "shown", "hashes"),
    [(60, 150, None, 22), (70, 200, range(1, 41), 17), (140, 20, None, 130)],
)
def test_both_solvers_list_the_same_cell(variables, clauses, shown, hashes, monkeypatch):
    monkeypatch.setattr(cells, "_QUICK_WORK", 0)
    structure = as_given(formula_of(variables, random_clauses(variables, clauses, seed=1), shown=shown))
    sizes = [
        cells.CellSampler(Space(structure, compiled_only))(np.random.SeedSequence(1), hashes, Stop()).extra
        for compiled_only in (True, False)
    ]
    assert sizes[0] == sizes[1] > 10


@pytest.mark.parametrize("compiled_only", [True, False])
def test_a_stop_cancels_a_hopeless_cell(compiled_only, monkeypatch):
    monkeypatch.setattr(cells, "_QUICK_WORK", 0)
    space = Space(as_given(formula_of(300, random_clauses(300, 1000, seed=1))), compiled_only)
    solver = space.solver(Stop())
    solver.open(space.random_rows(np.random.SeedSequence(1), 100))
    with pytest.raises(Cancelled):
        solver.enumerate(UNLIMITED, UNLIMITED, Stop(0.05))


@during_run()
def test_cryptominisat_hands_over_the_models_that_sampling_needs():
    formula = formula_of(10, random_clauses(10, 20, seed=3))
    space = Space(as_given(formula), False)
    whole = _CellLister(space, 0, 1)(np.random.SeedSequence(1), 1, Stop())
    assert sorted(((whole.extra[1][:, 1:] > 0) @ (1 << np.arange(10))).tolist()) == sorted(models(formula).tolist())
    seed = np.random.SeedSequence(2)
    cell = _CellLister(space, 2, 1)(seed, 1, Stop())
    assert 0 < len(cell.extra[1]) == cells.CellSampler(space)(seed, 2, Stop()).extra < whole.exact
