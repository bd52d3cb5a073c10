"""A formula between two rounds of preprocessing, with what is known of each variable."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from satcount import numbers
from satcount.cnf.formula import Clauses, Formula, Literals
from satcount.cnf.simplify import simplify
from satcount.cnf.xors import without_xors
from satcount.kernels.preprocess.passes import Passes
from satcount.kernels.stop import Stop

HIDDEN, DEFINED, SHOWN, WEIGHTED = range(4)  # the roles of cython_ext/preprocess/problem.h

_CACHED_LITERALS = 500_000


@dataclass(frozen=True, eq=False)
class Structure:
    """`formula` has the same count, multiplier included. With no variables left it has no clause, or the empty one.

    Its shown variables are the support and those that the support defines; `shown` is None if that is all of them.
    Its weights, if any, are of variables whose two weights differ or are both 0.
    """

    formula: Formula
    support: Literals  # sorted; its values fix every shown variable, and it has every variable with weights
    # By shown variable of the input: 2c if it equals class c, and 2c + 1 if its negation does.
    # Class 0 is true, the next ones are the formula's variables, and the others have left it.
    image: Literals
    free: NDArray[np.bool_]  # by class that has left: it takes both values whatever the support is. Else it is defined
    solved_rows: Clauses = field(default_factory=Clauses.of)  # XORs of the input's variables, that define some of those
    work: int = 0

    @staticmethod
    def unchanged(formula: Formula, support: Literals | None = None) -> "Structure":
        every = np.arange(formula.variables + 1, dtype=np.int32)
        support = every[formula.shown_mask() == 1] if support is None else support
        return Structure(formula, support, 2 * every, np.zeros(0, bool))

    def known(self, origin: Formula) -> NDArray[np.bool_]:
        """By variable of the input: whether it is shown, and equals a constant, a free class or one of the support."""
        is_known = np.append(np.zeros(self.formula.variables + 1, bool), self.free)
        is_known[0] = is_known[self.support] = True
        return is_known[self.image[: origin.variables + 1] >> 1] & origin.shown_mask().view(bool)


def slowdown(literals: int) -> float:
    """What a unit of the passes' work costs, since a large formula does not fit the processor's caches."""
    return min(3.0, 1 + literals / _CACHED_LITERALS)


class Preprocessor:
    """The `kept` variables of the input are treated as if they had weights: they stay in the support."""

    def __init__(self, start: Structure, stop: Stop, kept: NDArray[np.intp] | None = None) -> None:
        self.formula, self.work, self._stop = without_xors(start.formula), 0, stop
        self.was_cut_short = False  # a pass has left a question open for want of work
        self.roles = self.formula.shown_mask() * np.uint8(SHOWN)
        self.roles[np.setdiff1d(np.flatnonzero(start.formula.shown_mask()), start.support, True)] = DEFINED
        self._image, self._free, self._solved_rows = start.image, start.free, start.solved_rows
        self._kept = kept
        self._simplify(0)

    @property
    def size(self) -> int:
        return len(self.formula.clauses.literals)

    @contextmanager
    def round(self, probing_work: int) -> Iterator[Passes]:
        """Takes over what the passes leave, and simplifies it."""
        passes = Passes(self.formula.clauses, self.roles, self._stop)
        yield passes
        literals, starts, self.roles = passes.result()
        self.work += int(slowdown(self.size) * passes.work)
        self.was_cut_short |= passes.was_cut_short
        if rows := passes.solved_rows:
            self._note_solved(Clauses.of(rows))
        self.formula = replace(self.formula, clauses=Clauses(literals, starts), shown=self._with_role(DEFINED))
        self._simplify(probing_work)

    def structure(self) -> Structure:
        return Structure(self.formula, self._with_role(SHOWN), self._image, self._free, self._solved_rows, self.work)

    def _with_role(self, least: int) -> Literals:
        return np.flatnonzero(self.roles >= least).astype(np.int32)

    def _note_solved(self, rows: Clauses) -> None:
        """A row with a link of an XOR that was cut here cannot be said of the input's variables."""
        members = np.zeros(self.formula.variables + 1 + len(self._free), np.int32)
        members[self._image >> 1] = np.arange(len(self._image)) * (1 - 2 * (self._image & 1))
        literals = members[np.abs(rows.literals)] * np.sign(rows.literals)
        is_whole = np.logical_and.reduceat(literals != 0, rows.starts[:-1])
        self._solved_rows += Clauses(literals, rows.starts).take(np.flatnonzero(is_whole))

    def _simplify(self, probing_work: int) -> None:
        simplified = simplify(self.formula, self._stop, probing_work)
        self.work += int(slowdown(self.size) * simplified.work)
        self.formula, left = simplified.formula, simplified.formula.variables + 1
        roles = np.zeros(simplified.classes + 1, np.uint8)  # of each class, the highest among its members
        for role in (DEFINED, SHOWN):
            roles[simplified.image[self.roles >= role] >> 1] = role
        roles[0] = HIDDEN
        # Those that left earlier are numbered after those that leave now.
        codes = np.append(simplified.image, 2 * np.arange(len(roles), len(roles) + len(self._free), dtype=np.int32))
        self._image = codes[self._image >> 1] ^ (self._image & 1)
        self.roles, self._free = roles[:left], np.append(roles[left:] == SHOWN, self._free)
        if self._kept is not None:
            classes = self._image[self._kept] >> 1
            self.roles[classes[(classes > 0) & (classes < left)]] = WEIGHTED
        if weights := self.formula.weights:
            uneven = {variable: pair for variable, pair in weights.items() if pair[0] != pair[1] or not pair[0]}
            factors = [pair[0] for variable, pair in weights.items() if variable not in uneven]
            multiplier = numbers.product([self.formula.multiplier, *factors])
            self.formula = replace(self.formula, weights=self.formula.weights_left(uneven), multiplier=multiplier)
            self.roles[list(uneven)] = WEIGHTED
