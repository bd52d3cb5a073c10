"""The backward method: enumeration by the oracle. It is exact when it ends, and a lower bound until then."""

import math

from satcount import numbers
from satcount.cnf.components import split_components
from satcount.cnf.formula import Formula
from satcount.kernels.importance.descent import Backward
from satcount.methods.importance.search_space import SearchSpace, find_model, without_weightless_models
from satcount.methods.options import SIMPLIFY
from satcount.results.digits import total_from_log
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Task

_MOST_COMPONENTS = 2000
_VISIT_WORK = 10
_UNFINISHED = "These are the models that were enumerated before the run ended."


def task_for(formula: Formula, run: Run) -> Task:
    weighty = without_weightless_models(formula)
    if (model := find_model(weighty, run)) is None:
        return Known(Estimate.exactly(0, "backward"))
    components = split_components(weighty, _MOST_COMPONENTS if run.options[SIMPLIFY] else 1)
    parts = [_Part(SearchSpace.of(part.formula, run, model[part.origin])) for part in components]
    return _Enumeration(parts, formula.variables, run)


class _Enumeration(Task):
    name = "backward"

    def __init__(self, parts: list["_Part"], variables: int, run: Run) -> None:
        self._parts, self._variables, self._run = parts, variables, run
        self._unfinished = [part for part in parts if not part.search.advance(0, run.stop)]
        self.finished = not self._unfinished

    def advance(self, work: float) -> None:
        visits = math.ceil(work / _VISIT_WORK / len(self._unfinished))
        self._unfinished = [part for part in self._unfinished if not part.search.advance(visits, self._run.stop)]
        self.work, self.finished = self.work + work, not self._unfinished

    def finding(self) -> Estimate:
        found = [part.found() for part in self._parts]
        log_found = math.fsum(map(numbers.log_of, found))
        if self.finished:
            total = numbers.product(found)
            known = (
                total if isinstance(total, int) else total_from_log(log_found, self._variables, count_is_integer=False)
            )
            if known is not None:
                return Estimate.exactly(known, self.name)
        return Estimate.at_least(log_found, self.name, _UNFINISHED)


class _Part:
    def __init__(self, space: SearchSpace) -> None:
        self.search = space.descent(Backward)
        self._total_weight = space.total_weight() if space.formula.weights else None

    def found(self) -> numbers.Number:
        if self._total_weight is None:
            return self.search.models()
        return numbers.product([self._total_weight, numbers.from_log(self.search.log_share())])
