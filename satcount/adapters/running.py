"""From an adapter's function to an estimate: read the problem, and route it by --method and --via."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from satcount.adapters.options import EMIT_CNF, IMPORTANCE, VIA
from satcount.adapters.portfolio import may_use_formula, task_of
from satcount.adapters.problem import Problem, formula_of
from satcount.cnf.formula import Formula
from satcount.errors import InputError
from satcount.methods.options import METHOD
from satcount.options import Option, Options
from satcount.options.run import CHECKPOINT
from satcount.results.estimate import Estimate
from satcount.results.result import Result
from satcount.schedule.run import Run
from satcount.schedule.scheduler import settle
from satcount.schedule.supervisor import supervise

Loaded = TypeVar("Loaded")
Load = Callable[[Any, Run], Problem]


def run_adapter(name: str, load: Load, source: Any, table: Iterable[Option[Any]], options: Mapping[str, Any]) -> Result:
    """Check the options against `table`, then read and count under the clock. `name` is that of the public function."""
    checked = Options(table, options)

    def work(run: Run) -> Estimate:
        refuse_overwriting(source, run)
        return loading_and_counting(name, source, run, lambda: load(source, run), count_problem)

    return supervise(work, checked, checked[METHOD])


def loading_and_counting(
    name: str, source: Any, run: Run, load: Callable[[], Loaded], count: Callable[[Loaded, Run], Estimate]
) -> Estimate:
    """Obeys --checkpoint. There a problem is known by its name, and by the files or the object that it came from."""
    if not run.options.given(CHECKPOINT):
        return count(load(), run)
    from satcount.counting.checkpoint import count_with_checkpoint
    from satcount.formats.text import files_read

    with files_read() as digests:
        loaded = load()
    given = None if digests and isinstance(source, str | os.PathLike) else source
    return count_with_checkpoint((name, given, digests), run, partial(count, loaded))


def refuse_overwriting(source: Any, run: Run) -> None:
    paths = source, run.options[EMIT_CNF]
    if all(isinstance(path, str | os.PathLike) and os.path.isfile(path) for path in paths) and os.path.samefile(*paths):
        raise InputError(f"{EMIT_CNF.flag} would overwrite the input", os.fsdecode(source))


def count_problem(problem: Problem, run: Run) -> Estimate:
    """Obeys --method, --via, --require and --emit-cnf."""
    run.set_task(problem.task)
    method = _direct_method(problem, run)
    formula = _emit(problem, run)

    def marked(estimate: Estimate) -> Estimate:
        return estimate.noting(*problem.notes, via=estimate.details.get("via", "direct"))

    run = run.through(marked)
    if method is not None:
        estimate = _count_directly(problem, method, run)
        has_lost_patience = method == "exact" and estimate.value is None and problem.patience < math.inf
        if not (has_lost_patience and may_use_formula(problem, run)):
            if isinstance(estimate.value, Decimal):  # a formula's weights make even a whole count a real number
                run.set_task("wmc")
            return marked(problem.completed(estimate, run))
        run.publish(estimate)
    return marked(_count_encoded(formula or formula_of(problem, run), run))


def _count_directly(problem: Problem, method: str, run: Run) -> Estimate:
    route = problem.routes().get(method)
    if route is None or problem.evident(run) is not None:
        return settle(task_of(problem, method, run), run)
    return route(run.times(problem.factor)).times(problem.factor)


def _count_encoded(formula: Formula, run: Run) -> Estimate:
    from satcount.counting.formula import count_formula

    def marked(estimate: Estimate) -> Estimate:
        return estimate.noting(via="cnf")

    if formula.weights is not None:
        run.set_task("wmc")
    run.say(f"encoded in {formula.variables:,} variables and {len(formula.clauses):,} clauses")
    return marked(count_formula(formula, run.through(marked), run.options[METHOD]))


def _direct_method(problem: Problem, run: Run) -> str | None:
    """The method to run on the problem itself, or None for the formula."""
    method, via = run.options[METHOD], run.options[VIA]
    offered, need = problem.direct_methods(), problem.needs_direct_route()
    if run.options.given(IMPORTANCE):
        offered, need = ["auto", "se"], IMPORTANCE.flag
        method = "se" if method == "auto" else method
    if via == "cnf":
        if need:
            raise InputError(f"{need} does not work with --via cnf")
        return None
    if method not in offered and (need or via == "direct"):
        names = ", ".join(offered) or "no method"
        raise InputError(f"{need or '--via direct'} works with {names} on this problem, not with {method}")
    return method if method in offered else None


def _emit(problem: Problem, run: Run) -> Formula | None:
    path = run.options[EMIT_CNF]
    if path is None:
        return None
    from satcount.formats.dimacs import write_dimacs
    from satcount.formats.output import check_target

    check_target(EMIT_CNF.flag, path, [run.options[CHECKPOINT]])
    formula = formula_of(problem, run)
    write_dimacs(formula, path)
    return formula
