"""Which passes run, in what order, and on what share of the effort. The sequences pause after each round."""

from collections.abc import Iterator

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess.working_copy import Preprocessor, Structure, slowdown
from satcount.kernels.stop import Stop

USUAL_EFFORT = 1_000_000_000

_ROUND_WORK_PER_LITERAL = 200  # what a round costs before its passes do anything
_ROUNDS = 6
_SEARCH_WORK_PER_LITERAL = 10_000  # up to the usual effort, small formulas get little search
_PROBING = 0.04  # the share for failed literals, after each round
_GROWTHS = (0, 2, 4)  # the clauses that eliminating a variable may add, round by round


def preprocess(formula: Formula, stop: Stop, effort: int = USUAL_EFFORT, eliminate: bool = True) -> Structure:
    """A smaller formula with the same count, and an independent support. The same input gives the same result.

    `effort` bounds the work, in roughly nanoseconds, beyond one simplification. More than the usual effort also
    lets small formulas use it all, which hard ones need for their backbones.

    Without `eliminate`, gates and one-hot groups stay whole: only constants, equivalent variables and solved systems of
    XORs go.
    """
    preprocessor = Preprocessor(Structure.unchanged(formula), stop)
    for _ in first_rounds(preprocessor, effort, eliminate):
        pass
    return preprocessor.structure()


def least_effort(formula: Formula) -> int:
    """Below this, not every round is affordable."""
    size = len(formula.clauses.literals)
    return int(_ROUNDS * _ROUND_WORK_PER_LITERAL * size * slowdown(size))


class _Effort:
    def __init__(self, preprocessor: Preprocessor, effort: int) -> None:
        self._preprocessor, self._effort, self._limit = preprocessor, effort, preprocessor.work + effort

    def covers_a_round(self) -> bool:
        if not self._preprocessor.formula.variables:
            return False
        is_covered = self.share(1) > _ROUND_WORK_PER_LITERAL * self._preprocessor.size
        self._preprocessor.was_cut_short |= not is_covered
        return is_covered

    def share(self, fraction: float) -> int:
        """Of what is left."""
        return int(fraction * (self._limit - self._preprocessor.work) / slowdown(self._preprocessor.size))

    def for_search(self, fraction: float) -> int:
        most = self._effort if self._effort > USUAL_EFFORT else _SEARCH_WORK_PER_LITERAL * self._preprocessor.size
        return min(self.share(fraction), most)


def first_rounds(preprocessor: Preprocessor, work: int, eliminate: bool = True) -> Iterator[None]:
    """For a formula none of whose variables is yet known to be defined."""
    effort = _Effort(preprocessor, work)
    if effort.covers_a_round():
        with preprocessor.round(effort.share(_PROBING)) as passes:
            passes.solve_linear(effort.share(0.5))
            if eliminate:
                passes.prune(effort.share(0.2))
            passes.close_congruences(effort.share(0.3))
        yield
    if effort.covers_a_round():
        with preprocessor.round(effort.share(_PROBING)) as passes:
            passes.recover_circuit(effort.share(0.3))
            passes.resolve(0 if eliminate else -1, effort.share(0.1))
        yield
    yield from _rounds(preprocessor, effort, eliminate)


def further_rounds(preprocessor: Preprocessor, work: int) -> Iterator[None]:
    return _rounds(preprocessor, _Effort(preprocessor, work), eliminate=True)


def _rounds(preprocessor: Preprocessor, effort: _Effort, eliminate: bool) -> Iterator[None]:
    if effort.covers_a_round():
        with preprocessor.round(effort.share(_PROBING)) as passes:
            passes.sat_sweep(effort.for_search(0.35))
        yield
    if effort.covers_a_round():
        with preprocessor.round(effort.share(_PROBING)) as passes:
            passes.resolve(-1, effort.share(0.1))
            inputs = passes.recover_circuit(effort.share(0.3))
            passes.shrink_support(inputs, effort.for_search(0.35))
            passes.define_hidden(effort.for_search(0.15))
        yield
    for growth in _GROWTHS if eliminate else ():
        if effort.covers_a_round():
            with preprocessor.round(effort.share(_PROBING)) as passes:
                passes.resolve(growth, effort.share(0.3))
                passes.vivify(True, effort.for_search(0.2))
            yield
