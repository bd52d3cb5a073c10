"""From the values of an independent support back to those of all shown variables."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses, Formula
from satcount.cnf.preprocess import Structure
from satcount.cnf.xors import without_xors
from satcount.errors import InputError
from satcount.kernels.projection.oracle import Oracle
from satcount.kernels.stop import Stop

Models = NDArray[np.bool_]  # in rows; column v - 1 is variable v


class Completion:
    """The `known` variables fix the other shown ones. `solved_rows` are implied XORs that help to find those."""

    def __init__(self, formula: Formula, known: NDArray[np.bool_], solved_rows: Clauses) -> None:
        self._formula, self._known, self._solved_rows = formula, known, solved_rows
        self._is_needed = bool((formula.shown_mask().view(bool) & ~known).any())

    @cached_property
    def _oracle(self) -> tuple[Oracle, NDArray[np.int32]]:
        """And each variable's column. The links of long XORs share a spare one."""
        formula = without_xors(replace(self._formula, xors=self._formula.xors + self._solved_rows))
        support = np.pad(self._known, (0, formula.variables - self._formula.variables)).view(np.uint8)
        columns = np.minimum(np.arange(-1, formula.variables, dtype=np.int32), self._formula.variables).clip(0)
        return Oracle(formula.clauses, support, np.zeros(len(support))), columns

    def __call__(self, models: Models, stop: Stop) -> Models:
        if not self._is_needed:
            return models
        rows, found = np.pad(models, ((0, 0), (0, 1))), np.zeros(len(models), np.int32)
        oracle, columns = self._oracle
        oracle.extend(rows.view(np.uint8), columns, found, stop, writes=True)
        if not found.all():
            raise InputError("the circuit has a model that the clauses beside it do not have")
        return np.ascontiguousarray(rows[:, :-1])


class Restoration:
    """Turns models of a preprocessed formula into models of its input. If those follow the weights, so do these."""

    def __init__(self, formula: Formula, structure: Structure) -> None:
        self._classes, self._negated = structure.image[1:] >> 1, (structure.image[1:] & 1).astype(bool)
        known, first_free = structure.known(formula), structure.formula.variables + 1
        class_logs = np.zeros(2 * (first_free + len(structure.free)))
        for sign in (0, 1):
            np.add.at(class_logs, structure.image[known] ^ sign, formula.log_weights()[sign::2][known])
        self._chances = chances_of(class_logs)[first_free:]
        self._completion = Completion(formula, known, structure.solved_rows)

    def __call__(self, models: Models, generator: np.random.Generator, stop: Stop) -> Models:
        coins = generator.random((len(models), len(self._chances))) < self._chances
        values = np.hstack([np.ones((len(models), 1), bool), models, coins]).take(self._classes, axis=1)
        return self._completion(values ^ self._negated, stop)

    def shares(self, own: NDArray[np.float64]) -> NDArray[np.float64]:
        """From a row for each variable, of its shares when true and when false, to such rows of the input's variables.

        Those come after an unused row, and hold where preprocessing has kept the variable.
        """
        rows = np.vstack([[1, 0], own, np.column_stack([self._chances, 1 - self._chances])])[self._classes]
        return np.pad(np.where(self._negated[:, np.newaxis], rows[:, ::-1], rows), ((1, 0), (0, 0)))


def chances_of(log_weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """From weights by literal code: each variable's chance of being true where it is free."""
    logs = log_weights.reshape(-1, 2)
    sums = np.logaddexp(logs[:, 0], logs[:, 1])
    return np.exp(logs[:, 0] - np.where(sums > -np.inf, sums, 0))
