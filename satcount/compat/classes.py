"""The classes of pyapproxmc and pyunigen, with their signatures and their exceptions."""

import math
import operator
import sys
import time
from collections.abc import Iterable, Sequence
from typing import SupportsIndex

import numpy as np

from satcount.api.drop_in import NoGuaranteeError, TimeLimitError, cells_and_hashes, count_as_approxmc
from satcount.cnf.formula import Formula
from satcount.compat.store import SEEDS, ClauseStore, checked_literals, warn
from satcount.results.result import UNCONFIRMED, is_unconfirmed


class _Approximate(ClauseStore):
    proofs_only = False

    def __init__(
        self,
        verbosity: int,
        seed: int,
        epsilon: float,
        delta: float,
        proofs_only: bool | None,
        time_limit: float | None,
    ) -> None:
        if operator.index(verbosity) < 0:
            raise ValueError("verbosity must be at least 0")
        if not 0 < epsilon < math.inf:
            raise ValueError("epsilon must be greater than 0")
        if not 0 <= delta < 1:
            raise ValueError("delta must be at least 0 and less than 1")
        super().__init__(verbosity, seed, time_limit)
        if proofs_only is not None:
            self.proofs_only = proofs_only
        self._epsilon, self._delta = epsilon, delta

    def _count(self, formula: Formula) -> tuple[int, int]:
        self.result = None
        terms = self._epsilon, self._delta, self.proofs_only
        self.result = count_as_approxmc(formula, *terms, time_limit=self.time_limit, **self._options)
        if is_unconfirmed(self.result):
            warn(UNCONFIRMED)
        return cells_and_hashes(self.result)


class Counter(_Approximate):
    """As `pyapproxmc.Counter`. `guarantee` says what the last count rests on; `proofs_only` rules out "interval".

    A count that is not done in `time_limit` seconds raises TimeLimitError.
    """

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        epsilon: float = 0.8,
        delta: float = 0.2,
        *,
        proofs_only: bool | None = None,
        time_limit: float | None = None,
    ) -> None:
        super().__init__(verbosity, seed, epsilon, delta, proofs_only, time_limit)

    def count(self, projection: Iterable[SupportsIndex] | None = None) -> tuple[int, int]:
        """(cells, hashes): the count is cells * 2**hashes. Variables run from 1 to the largest in a clause."""
        return self._count(self._formula(None if projection is None else checked_literals(projection)))


class Sampler(_Approximate):
    """As `pyunigen.Sampler`. `kappa` is checked and has no effect.

    `uniformity` says what the last samples rest on, "exact" or "approximate"; `proofs_only` rules out the second.
    """

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        delta: float = 0.2,
        epsilon: float = 0.8,
        kappa: float = 0.638,
        *,
        proofs_only: bool | None = None,
        time_limit: float | None = None,
    ) -> None:
        super().__init__(verbosity, seed, epsilon, delta, proofs_only, time_limit)
        if not 0 <= kappa < 1:
            raise ValueError("kappa must be at least 0 and less than 1")
        self.uniformity: str | None = None
        self._calls = 0

    def sample(
        self,
        num: int = 5,
        sampling_set: Iterable[SupportsIndex] | None = None,
        cell_hash_count: Sequence[int] | None = None,
    ) -> tuple[int, int, list[list[int]]]:
        """(cells, hashes, samples). A sample lists a literal for each variable of the sampling set, in its order."""
        if operator.index(num) < 0:
            raise ValueError("num must be at least 0")
        variables = None if sampling_set is None else checked_literals(sampling_set)
        if variables and min(variables) < 0:
            raise ValueError("the sampling set must hold positive numbers")
        formula, started = self._formula(variables), time.monotonic()
        cells, hashes = self._count(formula) if cell_hash_count is None else map(operator.index, cell_hash_count)
        if not num or (not cells and cell_hash_count is None):
            return cells, hashes, []
        return cells, hashes, self._draw(formula, num, variables, started)

    def _draw(self, formula: Formula, num: int, variables: list[int] | None, started: float) -> list[list[int]]:
        from satcount.api.sample import sample

        # As from a generator, a second call gives other samples.
        options = self._options | {"seed": self._options["seed"] + SEEDS * self._calls, "epsilon": self._epsilon}
        self._calls += 1
        self.uniformity = None
        left = self.time_limit and max(started + self.time_limit - time.monotonic(), sys.float_info.min)  # 0 is none
        drawn = sample(formula, num, time_limit=left, method="exact" if self.proofs_only else "auto", **options)
        if not drawn.meets() or (len(drawn) < num and drawn.status != "unsatisfiable"):
            if 0 < left <= drawn.seconds:
                raise TimeLimitError(f"the time limit of {self.time_limit:g} s ran out before the samples were drawn")
            raise NoGuaranteeError(" ".join(["the run ended before it could vouch for its samples.", *drawn.notes]))
        self.uniformity = drawn.uniformity
        if variables is None:
            return list(drawn)
        columns = np.searchsorted(drawn.variables, variables)
        return np.where(drawn.values[:, columns], variables, np.negative(variables)).tolist()
