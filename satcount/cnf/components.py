"""Parts of a formula that share no variable, whose counts multiply."""

import heapq
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.kernels.preprocess.reduction import component_leaders


@dataclass(frozen=True)
class Component:
    formula: Formula
    origin: Literals  # by variable, after a 0: its number in the whole


class Components:
    """Numbered from the largest, so that any range of them is a slice. The formula has no XORs and multiplier 1."""

    def __init__(self, formula: Formula) -> None:
        self._formula, clauses = formula, formula.clauses
        self._leaders = component_leaders(formula.variables, clauses.literals, clauses.starts)
        self._sizes = np.bincount(self._leaders[1:], minlength=1)
        self._count = max(1, int(np.count_nonzero(self._sizes))) if clauses.lengths.all() else 1

    def __len__(self) -> int:
        return self._count

    def literals_in(self, numbers: range) -> int:
        starts, ends = self._sorted.clauses.starts, self._sorted.clause_ends
        return int(starts[ends[numbers.stop]] - starts[ends[numbers.start]])

    def halves(self, numbers: range) -> tuple[range, range]:
        """Of two or more components: two ranges with about as many variables each."""
        ends = self._sorted.variable_ends
        middle = int(np.searchsorted(ends, (ends[numbers.start] + ends[numbers.stop]) // 2))
        middle = min(max(middle, numbers.start + 1), numbers.stop - 1)
        return range(numbers.start, middle), range(middle, numbers.stop)

    def divided(self, batches: list[range], most: int) -> list[range]:
        """Halves the largest batch until there are enough. The result is in the order of the components."""
        heap = [(len(batch) == 1, -self.literals_in(batch), batch.start, batch) for batch in batches]
        heapq.heapify(heap)
        while len(heap) < most and not heap[0][0]:
            for half in self.halves(heapq.heappop(heap)[-1]):
                heapq.heappush(heap, (len(half) == 1, -self.literals_in(half), half.start, half))
        return sorted((entry[-1] for entry in heap), key=lambda batch: batch.start)

    def joined(self, numbers: range) -> Component:
        formula = self._formula
        if len(numbers) == self._count:
            return Component(formula, np.arange(formula.variables + 1, dtype=np.int32))
        clauses, origins, is_shown, variable_ends, clause_ends = self._sorted
        before, last = int(variable_ends[numbers.start]), int(variable_ends[numbers.stop])
        origin = np.pad(origins[before:last], (1, 0))
        starts = clauses.starts[clause_ends[numbers.start] : clause_ends[numbers.stop] + 1]
        literals = clauses.literals[starts[0] : starts[-1]]
        shown = np.flatnonzero(is_shown[origin]).astype(np.int32)
        weights = formula.weights
        if weights:
            weights = formula.weights_left({new: weights[v] for new, v in enumerate(origin.tolist()) if v in weights})
        piece = Formula(
            last - before,
            Clauses(literals - before * np.sign(literals), starts - starts[0]),
            shown=None if len(shown) == last - before else shown,
            weights=weights,
        )
        return Component(piece, origin)

    @cached_property
    def _sorted(self) -> "_Sorted":
        formula, clauses, count = self._formula, self._formula.clauses, self._count
        rank = np.empty(len(self._sizes), np.int32)
        rank[np.argsort(-self._sizes, kind="stable")] = np.arange(len(rank))
        component_of = rank[self._leaders[1:]]
        origins = np.argsort(component_of, kind="stable").astype(np.int32) + 1
        number = np.zeros(formula.variables + 1, np.int32)
        number[origins] = np.arange(1, formula.variables + 1)

        of_clauses = component_of[np.abs(clauses.literals[clauses.starts[:-1]]) - 1]
        order = np.argsort(of_clauses, kind="stable")
        lengths = clauses.lengths[order]
        shifts = clauses.starts[order] - (np.cumsum(lengths) - lengths)
        literals = clauses.literals[np.repeat(shifts, lengths) + np.arange(len(clauses.literals))]
        ends = (np.pad(np.cumsum(np.bincount(of, minlength=count)), (1, 0)) for of in (component_of, of_clauses))
        renamed = Clauses.sized(number[np.abs(literals)] * np.sign(literals), lengths)
        return _Sorted(renamed, origins, formula.shown_mask(), *ends)


class _Sorted(NamedTuple):
    clauses: Clauses  # both they and their variables are in the order of the components
    origins: Literals  # of the variables from 1 on
    is_shown: NDArray[np.uint8]  # by origin
    variable_ends: NDArray[np.int64]  # by component: how many come before it
    clause_ends: NDArray[np.int64]


def split_components(formula: Formula, most: int) -> list[Component]:
    """Largest first. The last of at most `most` takes all that are left."""
    components = Components(formula)
    alone = min(most, len(components)) - 1
    batches = [*(range(number, number + 1) for number in range(alone)), range(alone, len(components))]
    return [components.joined(batch) for batch in batches]
