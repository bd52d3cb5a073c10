"""A count as a chance: that an assignment to the support, drawn by the weights, has a witness."""

from functools import cached_property

import numpy as np

from satcount.cnf.formula import Formula, Literals
from satcount.kernels.projection.oracle import Oracle
from satcount.numbers import log_of
from satcount.schedule.run import Run

LANES = 256  # the particles of one sheet, which the oracle takes at once


class Support:
    """The formula has no XOR rows, and `has_chances`. `variables` fix its other shown ones, and have all weights."""

    def __init__(self, formula: Formula, variables: Literals) -> None:
        self.formula, self.variables = formula, variables
        when_true, when_false = formula.log_weights().reshape(-1, 2).T
        self.log_odds = when_true - when_false  # by variable
        # The count, if every assignment had a witness.
        self.log_scale = log_of(formula.multiplier) + float(np.logaddexp(when_true, when_false)[variables].sum())

    @cached_property
    def oracle(self) -> Oracle:
        mask = np.zeros(self.formula.variables + 1, np.uint8)
        mask[self.variables] = 1
        return Oracle(self.formula.clauses, mask, self.log_odds)

    def most_sheets(self, run: Run) -> int:
        """That a replicate has room for. It allows a particle two bits for each variable, and a few numbers."""
        return max(1, run.replicate_bytes // (LANES * (self.formula.variables // 4 + 64)))
