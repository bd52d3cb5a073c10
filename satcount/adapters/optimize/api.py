"""`satcount.optimize`."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from satcount.adapters.optimize.functions import function_space
from satcount.adapters.optimize.options import FILE_OPTIONS, FUNCTION_OPTIONS, PROBLEM, SEARCH
from satcount.adapters.optimize.search import Search
from satcount.adapters.optimize.sources import load_space
from satcount.adapters.optimize.space import Infeasible
from satcount.adapters.options import READ_AS
from satcount.errors import InputError
from satcount.formats.inputs import GraphSource
from satcount.methods.splitting.options import SWEEPS
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.options.run import SEED
from satcount.results.optimum import Optimum
from satcount.schedule.run import Run
from satcount.schedule.supervisor import Supervisor


@takes((PROBLEM, *FUNCTION_OPTIONS))
def optimize(source: GraphSource | Callable[[Any], Any], **options: Any) -> Optimum:
    """Search for the best solution of a file's problem, or for the least value of a function.

    `source` is a path (WCNF, OPB, LP, MPS, TSPLIB, a graph or a matrix), a `pysat.formula.WCNF`, a graph or a matrix
    with `problem="maxcut"` or `"tsp"`, or a function. A function takes an array with one candidate in each row and
    returns one number for each; `bits=N`, `permutation=N` or `bounds=[(low, high), ...]` says what a candidate is, and
    `maximize=True` asks for its largest value. The methods are splitting and ce.

    >>> optimize(lambda x: abs(x @ [3, 5, 9, 14] - 17) + x.sum(axis=1), bits=4).solution.tolist()
    [1, 0, 0, 1]
    """
    checked = Options(FUNCTION_OPTIONS if callable(source) else FILE_OPTIONS, options)
    if checked[SEARCH] == "ce" and checked.given(SWEEPS):
        raise InputError("the method ce has no use for sweeps")
    searches: list[Search] = []

    def work(run: Run) -> bool:
        """Whether there is proven to be no solution."""
        space = (
            function_space(source, checked)
            if callable(source)
            else load_space(source, checked[PROBLEM], run.warn, checked[READ_AS])
        )
        searches.append(Search(space, run))
        try:
            searches[0].go()
        except Infeasible:
            return True
        return False

    supervisor = Supervisor(checked)
    infeasible = bool(supervisor.call(work))
    optimum = partial(Optimum, method=checked[SEARCH], seed=checked[SEED])
    if not searches:
        return optimum("unknown", None, None, None, "minimize", False, 0, 0, seconds=supervisor.seconds())
    search, space, best = searches[0], searches[0].space, searches[0].best
    optimum = partial(
        optimum, problem=space.problem, sense="maximize" if space.maximize else "minimize",
        converged=search.converged or infeasible, climbs=search.climbs, agreeing=search.agreeing,
    )  # fmt: skip
    if best is None or (value := space.value(best[0])) is None:
        return optimum("infeasible" if infeasible else "unknown", None, None, seconds=supervisor.seconds())
    if isinstance(value, Fraction):
        value = int(value) if value.denominator == 1 else float(value)
    status: Any = "optimal" if space.is_optimal(best[0]) else "feasible"
    return optimum(status, value, space.solution(best[0]), seconds=supervisor.seconds())
