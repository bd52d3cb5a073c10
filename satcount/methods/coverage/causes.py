"""A formula as a union of causes, each a smaller formula over part of the support. See projection/causes.h."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.cnf.preprocess import Structure
from satcount.cnf.preprocess.working_copy import HIDDEN, SHOWN, WEIGHTED
from satcount.kernels.projection.causes import causes_of, defined
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.compiler import Recording
from satcount.methods.projection.support import Support
from satcount.schedule.run import Run

_CAUSE_WORK = 200_000  # what Python spends on one
_COMPILER_WORK = 1_500_000
_LEAST_PASS_WORK, _PASS_WORK_PER_LITERAL = 20_000_000, 1000
_QUICK_SEARCH = 30e6  # a cause that takes longer is split again, if it can be
_MOST_HASTE = 16  # that search is halved, down to this share, while causes have to be split: their like will be too
_LONG_SEARCHES = 0.6e9  # for all that cannot be, together
_SLICE_WORK = 30e6
_MOST_CAUSES = 20_000
_TRACES_PER_MEMORY = 32  # their nodes also have weights, and a worker in another process has its own


@dataclass(eq=False)
class Cause:
    """Its formula has variables of its own, and the multiplier 1."""

    formula: Formula
    roles: NDArray[np.uint8]  # by variable
    origin: Literals  # by variable: the whole formula's
    work: int = 0  # that it took to make
    log_chance: float | None = None  # that a drawn assignment to the support has this cause; None until it is counted
    compiled: Compiled | None = None  # a cube needs none

    def __post_init__(self) -> None:
        self.support = Support(self.formula, np.flatnonzero(self.roles >= SHOWN).astype(np.int32))
        clauses = self.formula.clauses
        if not clauses.lengths.all():
            self.log_chance = -math.inf
        elif len(clauses.literals) == len(clauses):
            log_odds = self.support.log_odds[np.abs(clauses.literals)] * np.sign(clauses.literals)
            self.log_chance = -float(np.logaddexp(0, -log_odds).sum())

    @staticmethod
    def of(whole: Formula, clauses: Clauses, roles: NDArray[np.uint8], origin: Literals, stop: Stop) -> "Cause":
        """Units are propagated and gates found. `roles` and `origin` are by variable of these clauses.

        The whole formula keeps all of its support, and a cause only what is in a clause.
        """
        is_whole = clauses is whole.clauses
        used, clauses = _renumbered(clauses)
        literals, starts, roles, work = defined(clauses, roles[used], _pass_work(clauses), stop)
        clauses = Clauses(literals, starts)
        kept, clauses = _renumbered(clauses, np.flatnonzero(roles >= SHOWN) if is_whole else ())
        roles, origin, weights = roles[kept], origin[used[kept]], whole.weights or {}
        own_weights = {own: weights[variable] for own, variable in enumerate(origin.tolist()) if variable in weights}
        shown = None if roles[1:].all() else np.flatnonzero(roles).astype(np.int32)
        formula = Formula(len(kept) - 1, clauses, shown=shown, weights=own_weights or None)
        return Cause(formula, roles, origin, work + _CAUSE_WORK)

    def split(self, whole: Formula, stop: Stop) -> tuple[Iterator["Cause"], int, int]:
        """Its own causes, their number, which is 0 where no split pays, and the work."""
        clauses = self.formula.clauses
        found, work = causes_of(clauses, self.roles, _pass_work(clauses), stop)
        roles = np.where(self.roles >= SHOWN, WEIGHTED, HIDDEN).astype(np.uint8)  # the support stays as it is

        def cause(code: int, rows: Literals) -> Cause:
            unit = Clauses.of([[-(code >> 1) if code & 1 else code >> 1]])
            return Cause.of(whole, unit + clauses.take(rows), roles, self.origin, stop)

        return (cause(int(each[0]), each[1:]) for each in found), len(found), work


def _pass_work(clauses: Clauses) -> int:
    return _LEAST_PASS_WORK + _PASS_WORK_PER_LITERAL * len(clauses.literals)


def _renumbered(clauses: Clauses, kept: ArrayLike = ()) -> tuple[Literals, Clauses]:
    """The variables that occur or are kept, after a 0, and the clauses over their places in that list."""
    sizes = np.abs(clauses.literals)
    used = np.sort(np.concatenate([[0], sizes, kept]).astype(np.int32))
    used = used[np.diff(used, prepend=-1) > 0]
    return used, Clauses(used.searchsorted(sizes).astype(np.int32) * np.sign(clauses.literals), clauses.starts)


class Analysis:
    """Counts the causes, smallest first, and splits again those that are not counted at once."""

    def __init__(self, whole: Formula, causes: Iterator[Cause], run: Run) -> None:
        self._whole, self._run = whole, replace(run.silent(), say=lambda line: None)
        self.counted: list[Cause] = []  # none has the chance 0
        self.hard: list[Cause] = []
        self._waiting: list[tuple[int, int, Cause]] = []
        self._numbers = count()
        self._trace_bytes = 0
        self.steps = self._steps(causes)  # each gives its work

    def _steps(self, causes: Iterator[Cause]) -> Iterator[float]:
        yield from self._enter(causes)
        stubborn: list[Cause] = []
        quick = _QUICK_SEARCH
        while self._waiting:
            cause = heappop(self._waiting)[-1]
            yield from self._search(cause, quick)
            if cause.log_chance is None:
                parts, number, splitting = cause.split(self._whole, self._run.stop)
                yield splitting
                if number and next(self._numbers) + number <= _MOST_CAUSES:
                    quick = max(_QUICK_SEARCH / _MOST_HASTE, quick / 2)
                    yield from self._enter(parts)
                else:
                    quick = _QUICK_SEARCH
                    stubborn.append(cause)
        left = _LONG_SEARCHES
        for cause in stubborn:
            for work in self._search(cause, left):
                left -= work
                yield work
        self.hard = [cause for cause in stubborn if cause.log_chance is None]

    def _enter(self, causes: Iterator[Cause]) -> Iterator[float]:
        for cause in causes:
            number = next(self._numbers)
            if cause.log_chance is None:
                heappush(self._waiting, (len(cause.formula.clauses.literals), number, cause))
            self._keep_if_counted(cause)
            yield cause.work

    def _keep_if_counted(self, cause: Cause) -> None:
        if cause.log_chance is not None and cause.log_chance > -math.inf:
            self.counted.append(cause)

    def _search(self, cause: Cause, most_work: float) -> Iterator[float]:
        if most_work <= 0 or _TRACES_PER_MEMORY * self._trace_bytes > self._run.memory_bytes:
            return
        compiler = Recording(cause.formula, Structure.unchanged(cause.formula, cause.support.variables), self._run)
        yield _COMPILER_WORK
        while not compiler.finished and compiler.work < most_work:
            before = compiler.work
            compiler.advance(min(most_work, _SLICE_WORK))
            yield compiler.work - before
        compiler.close()
        if compiled := compiler.compiled:
            cause.compiled, cause.log_chance = compiled, compiled.log_count() - cause.support.log_scale
            self._trace_bytes += compiled.compilation.nodes.nodes.nbytes
            self._keep_if_counted(cause)
