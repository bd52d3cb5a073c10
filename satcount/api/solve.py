"""`satcount.solve`."""

from dataclasses import replace
from typing import Any

import numpy as np

from satcount.api.sources import Source
from satcount.formats.sources import FormulaSource, with_stored_clauses
from satcount.methods.splitting.decision import Decision, decide
from satcount.methods.splitting.solve_options import SOLVE_OPTIONS
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.options.run import SEED
from satcount.results.solution import Solution
from satcount.schedule.run import Run
from satcount.schedule.supervisor import Supervisor


@takes(SOLVE_OPTIONS)
def solve(source: FormulaSource, **options: Any) -> Solution:
    """Find a model of a DIMACS file, a list of clauses, or a PySAT `CNF` or `Formula`, by splitting.

    The answer has a `status` and a checked `model`, which is None unless the status is "satisfiable". Only the SAT
    oracle says "unsatisfiable". Weights and a projection do not change what a model is, so they play no part.

    >>> solve([[1, 2], [-1, 2], [-2, -3], [-1, 3]]).model
    (-1, 2, -3)
    """
    checked = Options(SOLVE_OPTIONS, options)
    supervisor, origin = Supervisor(checked, "splitting"), Source()

    def work(run: Run) -> Decision:
        formula = origin.load(source, run.warn, run.stop, keeps_circuit=True)
        found = decide(with_stored_clauses(formula, origin.written, run.warn) if origin.written else formula, run)
        return found if found.values is None else replace(found, values=found.values[: formula.variables])

    decision = supervisor.call(work)
    if decision is None:
        return Solution("unknown", None, "splitting", checked[SEED], supervisor.seconds())
    if decision.values is None:
        return Solution("unsatisfiable", None, decision.method, checked[SEED], supervisor.seconds())
    values, numbers, atoms = decision.values, np.arange(1, len(decision.values) + 1), None
    if origin.atoms is not None:
        theirs, ours, atoms = origin.atoms.table()
        values, numbers = values[np.array(ours, np.int64) - 1], np.array(theirs, np.int64)
    model = tuple(np.where(values, numbers, -numbers).tolist())
    return Solution("satisfiable", model, decision.method, checked[SEED], supervisor.seconds(), atoms)
