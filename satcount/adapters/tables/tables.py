"""Tables of 0s and 1s with given row and column sums."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.adapters.encoding import Encoding
from satcount.adapters.tables.exact import count_tables
from satcount.adapters.tables.options import COLUMNS, DRAWS, FIRST_ROW, QUANTILES, ROWS, SAMPLE, SAMPLER, STATISTIC
from satcount.adapters.tables.problem import MarginProblem
from satcount.adapters.tables.proposals import Frame, Proposal, blanchet_proposal, table_proposals
from satcount.adapters.tables.sampling import Rejection, by_metropolis
from satcount.adapters.tables.statistic import Statistic
from satcount.adapters.tables.sums import load_sums
from satcount.errors import InputError
from satcount.formats.classes import is_networkx
from satcount.formats.matrices import Matrix, load_matrix
from satcount.kernels.integer.gibbs import MarginModel
from satcount.kernels.stop import Cancelled
from satcount.results.estimate import Estimate
from satcount.schedule.run import Run

_AFFORDABLE_REJECTION = 5e9  # work
_FEWEST_AFFORDABLE_TRIES = 100  # for each sample: the chain would take about as many
_HOPELESS_TRIES = 1e12


def load(source: Any, run: Run) -> "Tables":
    options = run.options
    if (source is None) == (options[ROWS] is None) or (source is None) == (options[COLUMNS] is None):
        raise InputError("give a table, or else both --rows and --columns")
    for option, needed in ((SAMPLER, SAMPLE), (QUANTILES, STATISTIC), (DRAWS, STATISTIC)):
        if options.given(option) and not options.given(needed):
            raise InputError(f"{option.flag} needs {needed.flag}")
    matrix = None if source is None else _binary_matrix(source, run)
    if matrix is None:
        rows, columns = options[ROWS], options[COLUMNS]
    else:
        rows = np.bincount(matrix.rows, minlength=matrix.shape[0])
        columns = np.bincount(matrix.columns, minlength=matrix.shape[1])
    return Tables(load_sums(rows, "row sums", run.warn), load_sums(columns, "column sums", run.warn), matrix, run)


def _binary_matrix(source: Any, run: Run) -> Matrix:
    if is_networkx(source):
        from networkx.algorithms.bipartite import biadjacency_matrix

        sides = dict(source.nodes(data="bipartite"))
        if set(sides.values()) != {0, 1} or any(sides[tail] == sides[head] for tail, head, *_ in source.edges):
            raise InputError("a graph stands for a table if its edges join nodes with `bipartite` 0 to nodes with 1")
        rows, columns = ([node for node in sides if sides[node] == side] for side in (0, 1))
        if any(weight != 1 for *_, weight in source.edges(data="weight", default=1)):
            run.warn("the edge attribute 'weight' is ignored: each edge is a 1 of the table")
        source = biadjacency_matrix(source.to_undirected(), rows, columns, weight=None)
    matrix = load_matrix(source, run.warn, run.options[FIRST_ROW])
    matrix.refuse_entries(matrix.values != 1, "a table holds only 0 and 1")
    return matrix


class Tables(MarginProblem):
    importance_methods = ("sis", "blanchet")

    def __init__(self, rows: list[int], columns: list[int], observed: Matrix | None, run: Run) -> None:
        self._rows, self._columns, self._observed = rows, columns, observed
        self._statistic = Statistic((len(rows), len(columns)), run) if run.options.given(STATISTIC) else None
        self.obstacle = _obstacle(rows, columns)
        super().__init__(len(rows) * len(columns), sum(rows), len(rows) * (len(columns) + 8), run)

    def encode(self, cnf: Encoding) -> None:
        for sums, length in ((self._rows, len(self._columns)), (self._columns, len(self._rows))):
            cnf.expect(sum(20 * length * max(1, min(ones, length - ones)) for ones in sums))
        cells = [cnf.variables(len(self._columns)) for _ in self._rows]
        for row, ones in zip(cells, self._rows, strict=True):
            cnf.exactly(row, ones)
        for column, ones in enumerate(self._columns):
            cnf.exactly([row[column] for row in cells], ones)

    def needs_direct_route(self) -> str | None:
        return "--statistic" if self._statistic else super().needs_direct_route()

    def count_exactly(self, work: float, run: Run) -> int | None:
        def log_states(frame: Frame) -> float:
            height, top = len(frame.rows), max(frame.rows, default=0)
            return math.lgamma(height + top + 1) - math.lgamma(height + 1) - math.lgamma(top + 1)

        frame = min(Frame.both(self._rows, self._columns), key=log_states)
        return count_tables(frame.rows, frame.columns, work, run.memory_bytes, run.stop)

    def proposals(self, method: str) -> list[Proposal]:
        if method == "blanchet":
            return [blanchet_proposal(frame) for frame in Frame.worth_trying(self._rows, self._columns)]
        return table_proposals(self._rows, self._columns)

    def level_model(self) -> "partial[MarginModel]":
        """The margin that leaves the smaller space is kept throughout."""
        models = [partial(MarginModel, frame.rows, frame.columns) for frame in Frame.both(self._rows, self._columns)]
        return min(models, key=lambda model: model().log_size)

    def samples(self, estimate: Estimate, run: Run) -> tuple[bool, Iterator[Any]]:
        rejection = None if run.options[SAMPLER] == "metropolis" else self._rejection(estimate, run)
        tables = rejection.tables(run) if rejection else by_metropolis(self.favourite(run), run)
        return rejection is not None, (table.tolist() for table in tables)

    def _rejection(self, estimate: Estimate, run: Run) -> Rejection | None:
        """None if the user left the choice open and it would take too long."""
        favourite, rejection = self.favourite(run), Rejection.best(self._rows, self._columns, run)
        log_count = favourite.log_count if estimate.log_value is None else estimate.log_value
        tries = math.exp(min(rejection.log_bound - log_count, 700)) if rejection else math.inf
        run.say(f"rejection takes about {tries:.3g} tries a table")
        if run.options[SAMPLER] == "auto":
            affordable = _AFFORDABLE_REJECTION / (favourite.draw_work * (run.options[SAMPLE] or 1))
            return rejection if tries <= max(affordable, _FEWEST_AFFORDABLE_TRIES) else None
        if tries > _HOPELESS_TRIES:
            raise InputError("these margins are too large for --sampler rejection; use metropolis")
        return rejection

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        if self._statistic and not self.obstacle:
            late = estimate.noting("Time ran out before the statistic was estimated.")
            run.publish(late)
            summary = None
            with suppress(Cancelled):
                summary = self._statistic.summary(self.favourite(run), self._observed_table(), run)
            estimate = estimate.noting(**summary) if summary else late
        return super().completed(estimate, run)

    def _observed_table(self) -> NDArray[np.uint8] | None:
        return None if self._observed is None else self._observed.dense().astype(np.uint8)


def _obstacle(rows: list[int], columns: list[int]) -> str | None:
    if sum(rows) != sum(columns):
        return f"No table has these margins: the rows sum to {sum(rows):,} and the columns to {sum(columns):,}."
    if max(rows, default=0) > len(columns) or max(columns, default=0) > len(rows):
        return "No table has these margins: a sum is larger than its row or column is long."
    at_least = np.bincount(np.array(rows, np.int64), minlength=len(columns) + 1)[:0:-1].cumsum()[::-1]
    if (np.sort(columns)[::-1].cumsum() > at_least.cumsum()).any():
        return "No table has these margins: they fail the Gale-Ryser condition."
    return None
