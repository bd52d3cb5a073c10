"""The solutions of bounded integer linear constraints."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from satcount.adapters.encoding import Encoding
from satcount.adapters.integer.layout import Layout, lay_out
from satcount.adapters.integer.options import BOUNDS
from satcount.adapters.integer.presolve import presolve, without_empty_rows
from satcount.adapters.integer.tree import tree_searches
from satcount.adapters.linear import encode_program
from satcount.adapters.options import VIA
from satcount.adapters.problem import Maker, Problem
from satcount.errors import InputError
from satcount.formats.lp_sources import load_program
from satcount.formats.program import Constraint, IntegerProgram
from satcount.kernels.integer.program_tree import ProgramSweep
from satcount.methods.options import SIMPLIFY
from satcount.methods.se.options import GUIDE
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule.race import Race
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Task

MAX_DIRECT_SPAN = 2**40  # random values come from 53 bits

_COMPLETE_TREE_ENTRIES = 2_000_000
_PATIENCE = 8e9


def load(source: Any, run: Run) -> Problem:
    return IntegerProblem(load_program(source, run.warn, run.options[BOUNDS]), run)


class IntegerProblem(Problem):
    def __init__(self, program: IntegerProgram, run: Run) -> None:
        self._program, self._stop = program, run.stop
        self._is_direct = program.shown is None and run.options[VIA] != "cnf"
        if self._is_direct:
            self.factor, self._left = (presolve if run.options[SIMPLIFY] else without_empty_rows)(program, run.stop)
            spans = (high - low for low, high in zip(self._left.lower, self._left.upper, strict=True))
            self._is_direct = max(spans, default=0) <= MAX_DIRECT_SPAN and self._left.fits_words()
        if not self._is_direct and run.options[VIA] == "direct":
            raise InputError("a projection, a range above 2^40 or a sum above 2^60 cannot be counted with --via direct")
        self.suits_formula = self._is_direct and _is_clausal_program(self._left)
        self.patience = self.first_search if self.suits_formula else _PATIENCE

    def encode(self, cnf: Encoding) -> None:
        encode_program(cnf, self._program)

    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self._left.rows(), self._stop)

    def evident(self, run: Run) -> Number | None:
        return None if self._left.names else self.factor

    def search(self, run: Run, work: float) -> Estimate | None:
        count = ProgramSweep(self._layout).total(work, run.memory_bytes // 3, run.stop)
        return None if count is None else Estimate.exactly(int(count), "exact")

    def samplers(self) -> Mapping[str, Maker]:
        return {"se": self._enumeration, "splitting": self._splitting} if self._is_direct else {}

    def named_samplers(self) -> Mapping[str, Maker]:
        if not self._is_direct:
            return {}
        by_levels = {name: partial(self._split, name) for name in ("splitting", "capture-recapture")}
        return by_levels | {name: partial(self._learn, name) for name in ("ce", "minxent")}

    def _enumeration(self, run: Run) -> Task:
        if run.options.given(GUIDE):
            raise InputError("--guide is for formulas; add --via cnf")
        searches = tree_searches(self._layout, run.stop)
        nodes = _COMPLETE_TREE_ENTRIES // (4 + len(self._layout.entries) // len(self._left.names))
        if (complete := searches["uniform"].try_complete(run, nodes)) and complete.exact is not None:
            return Known(Estimate.exactly(complete.exact, "se"))
        return Race.of("se", {name: search.recipe(run) for name, search in searches.items()}, run)

    def _splitting(self, run: Run) -> Task:
        from satcount.adapters.integer.levels import splitting_of, sweep_work
        from satcount.adapters.splitting import splitting_task

        return splitting_task(splitting_of(self._layout.rows, run), sweep_work(self._layout.rows), run)

    def _split(self, method: str, run: Run) -> Task:
        from satcount.adapters.integer.levels import splitting_of
        from satcount.adapters.splitting import named_task

        return named_task(splitting_of(self._layout.rows, run), method, run)

    def _learn(self, method: str, run: Run) -> Task:
        from satcount.adapters.integer.learned import learned_sampling

        return learned_sampling(method, self._layout.rows, run)


def _is_clausal_program(program: IntegerProgram) -> bool:
    is_binary = all(high - low <= 1 for low, high in zip(program.lower, program.upper, strict=True))
    return is_binary and all(_is_clausal(row, program) or _is_gate(row) for row in program.constraints)


def _is_gate(row: Constraint) -> bool:
    """Whether it makes one variable the product of k others, as `0 <= x + y - 2 z <= 1` does."""
    *inputs, output = sorted(map(abs, row.coefficients))
    if row.low is None or row.high is None:
        return False
    return set(inputs) == {1} and output == len(inputs) == row.high - row.low + 1


def _is_clausal(row: Constraint, program: IntegerProgram) -> bool:
    """Whether each side forbids at most one way to set its 0/1 variables, or allows at most one of its literals."""
    least, most = row.reach(program.lower, program.upper)
    low, high = least if row.low is None else row.low, most if row.high is None else row.high
    return all(abs(value) == 1 for value in row.coefficients) and all(
        min(side - least, most - side) <= 1 for side in (low, high)
    )
