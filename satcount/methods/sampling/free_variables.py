"""Sets the variables that are in no clause aside, and draws them when the rows are handed out."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses, Formula
from satcount.methods.sampling.leaves import free_chances
from satcount.methods.sampling.reduced import Reduced
from satcount.methods.sampling.rows import Block, Rows
from satcount.schedule.run import Run


class FreeVariables:
    """`core` is the reduced formula without them. A variable that weighs 0 either way stays, since it spoils all."""

    def __init__(self, reduced: Reduced) -> None:
        formula, weights = reduced.formula, reduced.formula.weights or {}
        literals = formula.clauses.literals
        in_core = np.zeros(formula.variables + 1, bool)
        in_core[np.abs(literals)] = in_core[[0, *(v for v, pair in weights.items() if not any(pair))]] = True
        is_shown = formula.shown_mask().view(bool)
        biased = {v: pair for v, pair in weights.items() if not in_core[v] and is_shown[v] and pair[0] != pair[1]}
        is_fair = is_shown & ~in_core
        is_fair[list(biased)] = False

        # A row is put together from a true value, the core's variables, the biased ones and the fair ones.
        columns = np.cumsum(in_core, dtype=np.int32) - 1
        size, self._fair = int(columns[-1]), int(np.count_nonzero(is_fair))
        columns[list(biased)] = size + 1 + np.arange(len(biased))
        columns[is_fair] = np.arange(self._fair, dtype=np.int32) + (size + 1 + len(biased))
        self._columns, self._negated = columns[reduced.classes], reduced.negated
        self._chances: NDArray[np.float64] = free_chances(
            Formula(len(biased), Clauses.of(), weights=dict(enumerate(biased.values(), 1)))
        )[1:]

        shown = columns[in_core & is_shown]
        self.core = replace(
            formula,
            variables=size,
            clauses=Clauses(columns[np.abs(literals)] * np.sign(literals), formula.clauses.starts),
            shown=None if len(shown) == size else shown,
            weights=formula.weights_left({int(columns[v]): pair for v, pair in weights.items() if in_core[v]}),
        )

    def added_to(self, rows: Rows, run: Run) -> Rows:
        """From rows of the core to rows of the original formula's shown variables."""

        def completed(block: Block, first: int) -> Block:
            rng, size = np.random.default_rng(run.seed(first)), len(block)
            coins = rng.integers(256, size=(size, (self._fair + 7) // 8), dtype=np.uint8)
            fair = np.unpackbits(coins, axis=1, count=self._fair).view(bool)
            biased = rng.random((size, len(self._chances))) < self._chances
            values = np.hstack([np.ones((size, 1), bool), block, biased, fair]).take(self._columns, axis=1)
            values ^= self._negated
            return values

        return rows.through(completed, len(self._columns))
