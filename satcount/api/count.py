"""`satcount.count`."""

from typing import Any

from satcount.api.asking import query_of, task_of
from satcount.api.sources import Source
from satcount.counting.asking import answer_afresh
from satcount.counting.options import RESUMABLE_COUNT_OPTIONS
from satcount.formats.sources import FormulaSource
from satcount.methods.options import ASSUME, METHOD
from satcount.methods.sampling.reduced import assuming
from satcount.options import Options
from satcount.options.keywords import takes
from satcount.options.run import CHECKPOINT
from satcount.results.estimate import Estimate
from satcount.results.result import Result
from satcount.schedule.run import Run
from satcount.schedule.supervisor import supervise


@takes(RESUMABLE_COUNT_OPTIONS)
def count(source: FormulaSource, **options: Any) -> Result:
    """Count the models of a file (DIMACS, UVL or a stored circuit), a list of clauses, or a PySAT `CNF` or `Formula`.

    Raises InputError, a ValueError, for input or options that cannot be used.

    >>> count([[-1, -2], [2, 3, -4], [4, 5], [4, 6]]).count
    22
    """
    checked, origin = Options(RESUMABLE_COUNT_OPTIONS, options), Source()

    def work(run: Run) -> Estimate:
        formula = origin.stated(origin.load(source, run.warn, run.stop, keeps_circuit=True), checked, run.warn)
        assumptions, query = origin.assumed(checked[ASSUME], formula), query_of(origin, formula, checked)

        def answer(run: Run) -> Estimate:
            run.set_task(task_of(formula, query))
            if origin.has_circuit:
                return origin.questions(formula, compiles=False).answer(formula, assumptions, query, run)
            return answer_afresh(assuming(formula, assumptions), query, run)

        if not checked.given(CHECKPOINT):
            return answer(run)
        from satcount.counting.checkpoint import count_with_checkpoint

        return count_with_checkpoint(("count", origin.content(formula), assumptions, query), run, answer)

    return origin.restated(supervise(work, checked, checked[METHOD]))
