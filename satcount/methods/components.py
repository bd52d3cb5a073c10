"""Counting by components: the easy ones exactly and many at a time, the hard ones each by a task of its own."""

from collections.abc import Callable
from contextlib import closing
from functools import partial

from satcount.cnf.components import Components
from satcount.cnf.formula import Formula
from satcount.methods.exact.search import ExactSearch
from satcount.methods.options import SIMPLIFY
from satcount.results.estimate import Estimate, multiplied
from satcount.schedule.product import Product
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.task import Deferred, Known, Task
from satcount.workers.recipe import Recipe

_MOST_FACTORS = 64  # each takes a share of delta and of the memory; further components are taken together
MOST_PILOTS = 8  # the factors of a method whose every factor starts with a long pilot
_BATCH_LITERALS = 30_000  # these fit the processor's caches
_EASY_WORK, _EASY_WORK_PER_LITERAL = 1e6, 3000
_FAILURES, _FAILURES_PER_LITERAL = 200e6, 1000  # the work that may be lost on batches that are not easy


def by_components(
    name: str,
    formula: Formula,
    run: Run,
    make: Callable[[Formula, Run], Task],
    searches: bool = False,
    most: int = _MOST_FACTORS,
) -> Task:
    """The product of at most `most` tasks that `make` gives.

    If it `searches`, it first counts what complete search finds easy.
    """
    components = Components(formula)
    if len(components) == 1 or most == 1 or not run.options[SIMPLIFY]:
        return make(formula, run)
    counts, hard = _count_easy_ones(components, run) if searches else ([], [range(len(components))])
    run.say(f"{len(components):,} components, {len(components) - sum(map(len, hard)):,} of them counted at once")
    if not hard:
        return Known(multiplied(counts, counts[0].method))

    def deferred(batch: range, run: Run) -> Task:
        return Deferred(name, lambda: make(components.joined(batch).formula, run))

    makers = [partial(deferred, batch) for batch in components.divided(hard, most)]
    whole = partial(makers[0], run.silent()) if len(makers) == 1 else partial(Product, name, run, makers)
    if not counts:
        return whole()
    easy = multiplied(counts, name)
    return Deferred(name, whole, lambda finding: multiplied([finding, easy], finding.method))


def sampled_by_components(
    name: str, formula: Formula, run: Run, prepare: Callable[[Formula, Run], Recipe | Estimate]
) -> Task:
    """`prepare` runs a component's pilot. It gives an estimate where no replicates are needed, or none can be made."""

    def make(part: Formula, run: Run) -> Task:
        plan = prepare(part, run)
        return Sampling(plan, run) if isinstance(plan, Recipe) else Known(plan)

    return by_components(name, formula, run, make, most=MOST_PILOTS)


def _count_easy_ones(components: Components, run: Run) -> tuple[list[Estimate], list[range]]:
    """The counts of some batches, and the batches that are left. A batch that is not easy is tried in halves."""
    counts: list[Estimate] = []
    hard: list[range] = []
    waiting = [range(len(components))]
    allowance = _FAILURES + _FAILURES_PER_LITERAL * components.literals_in(waiting[0])
    while waiting and allowance > 0 and len(hard) < _MOST_FACTORS:
        batch = waiting.pop()
        literals = components.literals_in(batch)
        if literals <= _BATCH_LITERALS:
            with closing(ExactSearch(components.joined(batch).formula, run)) as search:
                count = search.attempt(_EASY_WORK + _EASY_WORK_PER_LITERAL * literals)
            if count:
                counts.append(count)
                if count.value == 0 and not count.satisfiable:
                    return counts, []
                continue
            allowance -= search.work
        if len(batch) == 1:
            hard.append(batch)
        else:
            waiting += components.halves(batch)
    return counts, hard + waiting
