"""How far a search has come, in a form that another process can go on from.

What it has counted is a number, and clauses that rule out just those models. The next search counts the formula with
these clauses added. It first takes the branches that the last one was in, and starts with that one's dearest counts.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.numbers import Number


@dataclass(frozen=True)
class Progress:
    counted: Number = 0  # without the formula's multiplier
    blocking: list[list[int]] = field(default_factory=list)
    trail: list[int] = field(default_factory=list)  # literals' codes
    entries: NDArray[np.uint32] = field(default_factory=lambda: np.zeros(0, np.uint32))  # of the cache
    priorities: NDArray[np.float32] | None = None  # of the best decomposition so far,
    log2_cost: float = math.inf  # and its cost
    work: float = 0

    def rest_of(self, formula: Formula) -> Formula:
        return replace(formula, clauses=formula.clauses + Clauses.of(self.blocking))

    def after(self, counted: Number, path: list[tuple[int, bool]]) -> "Progress":
        """From the account of a search of the rest."""
        literals = [-(code >> 1) if code & 1 else code >> 1 for code, _ in path]
        ends = (end for end, (_, is_second) in enumerate(path) if is_second)
        blocking = [[*(-taken for taken in literals[:end]), literals[end]] for end in ends]
        trail = [code for code, _ in path] or self.trail
        return replace(self, counted=self.plus(counted), blocking=self.blocking + blocking, trail=trail)

    def plus(self, rest: Number) -> Number:
        return numbers.plus(self.counted, rest) if self.counted else rest


def as_plain(formula: Formula, support: Literals | None, progress: Progress) -> dict[str, Any]:
    """Preprocessing goes on beside a search, so the formula that it has reached is kept too."""
    return {**vars(progress), "formula": formula.content(), "support": support}


def from_plain(saved: dict[str, Any]) -> tuple[Formula, Literals | None, Progress]:
    variables, rows, shown, weights, multiplier, divisor = saved["formula"]
    formula = Formula(variables, Clauses(*rows[0]), Clauses(*rows[1]), shown, weights, multiplier, divisor=divisor)
    return formula, saved["support"], Progress(**{name: saved[name] for name in vars(Progress())})
