"""Questions to one formula under changing assumptions and weights, with the circuits that are kept between them."""

import math
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.compilation import Compilation, Mask, constrained_by, uneven_variables
from satcount.cnf.formula import Formula
from satcount.cnf.oracle import Oracle
from satcount.cnf.xors import without_xors
from satcount.counting.asking import answer_afresh
from satcount.counting.marginals import check_has_shares, check_marginals
from satcount.counting.query import quotient
from satcount.counting.shares import with_marginals
from satcount.counting.unrounded import restated
from satcount.errors import InputError
from satcount.kernels.ddnnf.circuit import Circuit
from satcount.kernels.stop import Stop
from satcount.methods.circuits.compiled import Compiled
from satcount.methods.circuits.compiler import Compiler
from satcount.methods.options import MARGINALS, METHOD, ORACLE, RATIONAL, SIMPLIFY
from satcount.methods.sampling.reduced import assuming
from satcount.options.run import TIME_LIMIT
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run

_SEARCH_PER_QUESTION = 1e9
_SEARCH_PER_SECOND = 2e8  # of the time limit, so that a search which fails leaves most of the time
_QUICK_NODES = 2_000_000  # a count from no more than these needs no watch on the clock
_MOST_CIRCUITS = 3

TOO_LARGE = "the circuit outgrows --memory; allow more"


class Questions:
    """Each question brings the formula with its own weights. The clauses and the projection are always the same."""

    def __init__(self, stored: Compilation | None = None, bare: Circuit | None = None, compiles: bool = True) -> None:
        """A `bare` circuit came without clauses, and holds beside the formula's own."""
        self._compilations, self.bare = [stored] if stored else [], bare
        self._compiles, self._asked = compiles, 0
        self._last: Compiled | None = None  # it has the counts of all nodes, under its weights

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_last": None}

    def with_clauses(self, formula: Formula) -> Formula:
        return formula if self.bare is None else constrained_by(formula, self.bare)

    def recall(self, formula: Formula, assumptions: Sequence[int], memory_bytes: int) -> Estimate | None:
        """The count, if the last one under these weights makes it a matter of moments."""
        last = self._last
        if last is None or last.formula is not formula or formula.divisor or len(last.compilation.nodes) > _QUICK_NODES:
            return None
        covered = last.compilation.covered
        with suppress(MemoryError):
            return (
                last.count(assumptions, Stop(), memory_bytes)
                if all(covered[abs(each)] for each in assumptions)
                else None
            )
        return None

    def answer(self, formula: Formula, assumptions: list[int], query: list[int] | None, run: Run) -> Estimate:
        method, wants_marginals = run.options[METHOD], run.options[MARGINALS]
        if wants_marginals:
            check_marginals(formula, method)
        if query is not None:
            check_has_shares(formula, "probabilities")
        if method in ("auto", "exact") and (compiled := self._for_count(formula, [*assumptions, *(query or ())], run)):
            with suppress(MemoryError):  # the counts of all nodes did not fit
                count = partial(self._count, compiled, run)
                estimate = (
                    count(assumptions)
                    if query is None
                    else quotient(count(assumptions + query), count(assumptions), run.options[RATIONAL])
                )
                self._last = compiled
                if wants_marginals and estimate.value:
                    return with_marginals(estimate, formula, compiled.shares(assumptions))
                return estimate.noting(marginals=None) if wants_marginals else estimate
        return answer_afresh(assuming(self.with_clauses(formula), assumptions), query, run)

    def _count(self, compiled: Compiled, run: Run, assumptions: list[int]) -> Estimate:
        estimate = compiled.count(assumptions, run.stop, run.memory_bytes // 2)
        return restated(compiled.formula, run.options[RATIONAL], estimate) if compiled.formula.divisor else estimate

    def _for_count(self, formula: Formula, literals: list[int], run: Run) -> Compiled | None:
        """Compiling is tried at the 1st, 2nd, 4th... question, with work in proportion: it pays once many are asked."""
        needed, is_shown = needed_for(formula, literals), formula.shown_mask().view(bool)
        if (needed & ~is_shown).any() or (formula.has_negative_weights and not formula.divisor):
            return None
        tells_all = run.options[MARGINALS]
        found = self.kept(formula, needed, tells_all)
        if found is None and self._compiles and run.options[SIMPLIFY]:
            self._asked += 1
            if self._asked.bit_count() == 1:
                work = min(
                    _SEARCH_PER_QUESTION * self._asked, _SEARCH_PER_SECOND * (run.options[TIME_LIMIT] or math.inf)
                )
                only_weights = needed.any() and not literals  # else the next question may be about any variable
                found = self.compile(formula, needed if only_weights or tells_all else is_shown, tells_all, run, work)
        if found is None:
            return None
        is_last = self._last and self._last.formula is formula and self._last.compilation is found
        return self._last if is_last else Compiled(formula, found)

    def kept(self, formula: Formula, needed: Mask, tells_all: bool = False) -> Compilation | None:
        """The smallest circuit at hand that covers these variables."""
        told = formula.shown_mask().view(bool) if tells_all else needed
        serving = (each for each in self._compilations if each.covers(needed) and each.tells_of(told))
        return min(serving, key=lambda each: len(each.circuit), default=None)

    def compile(
        self, formula: Formula, needed: Mask, tells_all: bool, run: Run, most_work: float = math.inf
    ) -> Compilation | None:
        """None if this much work is not enough, or the circuit outgrows the memory."""
        if found := self.kept(formula, needed, tells_all):
            return found
        plain = self.with_clauses(replace(formula, weights=None, multiplier=1, divisor=None))
        if self.bare is not None:  # with no clauses to complete a model by, it needs all of it
            needed, tells_all = plain.shown_mask().view(bool), False
        with closing(Compiler(plain, run, needed, tells_all)) as compiler:
            run.announce(compiler.activity())
            while not compiler.finished and compiler.work < most_work:
                compiler.advance(policy.epoch(compiler.work))
        if compiler.compiled is None:
            return None
        found = compiler.compiled.compilation
        found = found if self.bare is None else found.resized(formula)
        self._compilations = [*self._compilations[1 - _MOST_CIRCUITS :], found]
        return found

    def for_models(self, formula: Formula, assumptions: list[int], run: Run) -> Compiled | None:
        """To draw from."""
        check_has_shares(formula, "samples")
        return self._for_count(formula, assumptions, run)

    def heaviest(self, formula: Formula, assumptions: list[int], run: Run) -> NDArray[np.bool_] | None:
        """The values of a heaviest model, with variable v at v - 1."""
        needed = needed_for(formula, assumptions)
        if found := self.kept(formula, needed):
            return Compiled(formula, found).heaviest(assumptions, run.stop)
        narrowed = assuming(self.with_clauses(formula), assumptions)
        if not uneven_variables(formula).any():
            with Oracle(without_xors(narrowed), run.stop, run.options[ORACLE]) as oracle:
                return np.array(oracle.model()) > 0 if oracle.solve() else None
        if (needed & (formula.shown_mask() == 0)).any():
            return Questions().heaviest(narrowed, [], run)
        if not self.compile(formula, needed, False, run):
            raise InputError(TOO_LARGE)
        return self.heaviest(formula, assumptions, run)


def needed_for(formula: Formula, literals: Sequence[int]) -> Mask:
    """The variables that a circuit has to cover, for a question about these literals."""
    needed = uneven_variables(formula)
    needed[np.abs(np.array(literals, np.int64))] = True
    return needed
