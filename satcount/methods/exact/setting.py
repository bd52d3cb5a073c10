"""What the searches of one formula have in common: its clauses, its weights and the cache."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula, Literals
from satcount.kernels.exact.counter import Counter, Memory, Problem
from satcount.methods.exact.weights import KernelWeights

SHOWN = 2
_LARGEST_SMALL = 127  # variables of a component that is counted on bit sets
_LARGEST_RECORDED = 12  # the same where a learning search makes a circuit, which then is mostly smaller

Roles = NDArray[np.uint8]
Priorities = NDArray[np.float32]


class Style(IntEnum):
    """As in cython_ext/exact/branching.h."""

    STRUCTURE = 0
    PRESSURE = 1
    PLAIN = 2


def roles_of(formula: Formula, support: Literals | None = None) -> Roles:
    """By variable, as in cython_ext/exact/cnf.h. By default the support is all shown variables."""
    roles = formula.shown_mask()
    roles[roles > 0 if support is None else support] = SHOWN
    return roles


class Setting:
    def __init__(self, formula: Formula, roles: Roles, seed: int, cache_bytes: int, recording: bool = False) -> None:
        self.formula, self.roles, self.seed, self.recording = formula, roles, seed, recording
        self.problem = Problem(roles, formula.clauses.literals, formula.clauses.starts)
        self.weights = KernelWeights(None if recording else formula.weights)
        self.memory = Memory(self.problem, cache_bytes, seed, recording)
        self.trail: list[int] = []  # the codes of the branches that each search takes first

    @property
    def literals(self) -> int:
        return len(self.formula.clauses.literals)

    def counter(self, style: Style) -> Counter:
        largest_small = _LARGEST_RECORDED if self.recording and style != Style.PLAIN else _LARGEST_SMALL
        counter = Counter(self.problem, self.memory, style, self.weights.real, largest_small)
        self.weights.install(counter)
        counter.lay_trail(self.trail)
        return counter
