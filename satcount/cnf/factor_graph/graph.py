"""A formula on its own variables: many-valued ones, with weights on small groups of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Clauses


@dataclass(frozen=True, eq=False)
class FactorGraph:
    """Its count is exp(`log_constant`) times the sum, over all assignments, of the product of its factors.

    Variables are numbered from 0, and variable v takes the values 0 to `sizes[v] - 1`. Where the values of all
    variables stand in one row, value k of variable v has the *index* `first_values[v] + k`. Logarithms are natural,
    and minus infinity forbids. There are three kinds of factor: a weight on each value, tables, and wide clauses.
    """

    sizes: NDArray[np.int32]  # each from 2 to 256
    log_constant: float
    log_weights: NDArray[np.float64]  # by index of a value

    # Table t is over the two or more variables in row t of `scopes`, in ascending order. Its entries are
    # `log_tables[table_starts[t]:table_starts[t + 1]]`, with the last variable running fastest.
    scopes: Clauses
    table_starts: NDArray[np.int64]
    log_tables: NDArray[np.float64]

    # Factors too wide for a table. Row c holds ascending indices of values. The factor is 1 if some variable takes one
    # of these, and exp(`log_failures[c]`) if none does.
    clauses: Clauses
    log_failures: NDArray[np.float64]

    # Variables that are functions of others, each after those that it reads. `definitions[g]` is the factor that
    # defines `gates[g]`. A number t below `len(scopes)` is a table, which allows the gate at most one value whatever
    # its other variables are. `len(scopes) + c` is a clause, which in every model the gate satisfies just if nothing
    # else does. These are listed above like any other factor, so a reader may ignore the gates.
    gates: NDArray[np.int32]
    definitions: NDArray[np.int32]

    # The way back. Row i holds the formula's literals that are true when the value of index i is taken. The
    # formula's other variables were fixed or summed out; `GraphModels` fills them in.
    meanings: Clauses

    work: int = 0  # that it took to find, in roughly nanoseconds

    @property
    def variables(self) -> int:
        return len(self.sizes)

    @property
    def first_values(self) -> NDArray[np.int64]:
        """By variable, and then the number of all values."""
        return np.concatenate([[0], np.cumsum(self.sizes, dtype=np.int64)])

    def tables(self) -> Iterator[tuple[list[int], NDArray[np.float64]]]:
        """Each table's scope, and its logarithms with one axis for each variable."""
        for scope, start, end in zip(self.scopes, self.table_starts[:-1], self.table_starts[1:], strict=True):
            yield scope, self.log_tables[start:end].reshape(self.sizes[scope])
