"""The laws that sequential importance sampling draws from."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.kernels.stop import Stop
from satcount.kernels.tables.sequential import Filler, FittedGraphFiller, GraphFiller, TableFiller
from satcount.methods.options import BUDGET
from satcount.schedule.pilots import Pilots, Strategy
from satcount.schedule.run import Run
from satcount.statistics.log_weights import log_sum
from satcount.workers.recipe import Recipe, Replicate, Seed

Reals = NDArray[np.float64]
Cells = NDArray[np.int64]

_COLUMN_WORK = 200
_CHEAP_DRAW = 50_000_000  # work that is not worth saving by the choice of a frame
_FIRST_DRAWS = 4
_MOST_DRAWS = 1 << 20
_MOST_TABULATED_ODDS, _FITTING_STEPS, _STEEPEST = 4_000_000, 30, 100


@dataclass(frozen=True)
class Frame:
    """A table as a filler sees it: perhaps transposed, with 0s for 1s if those are fewer, and its columns sorted."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]  # falling, and without the empty ones
    places: tuple[int, ...]  # where each of those stands in the table
    width: int
    transposed: bool
    inverted: bool

    @staticmethod
    def both(rows: Sequence[int], columns: Sequence[int]) -> list["Frame"]:
        inverted = 2 * sum(rows) > len(rows) * len(columns)
        if inverted:
            rows, columns = [len(columns) - ones for ones in rows], [len(rows) - ones for ones in columns]
        frames = []
        for transposed, (across, down) in enumerate([(rows, columns), (columns, rows)]):
            places = tuple(sorted((place for place, ones in enumerate(down) if ones), key=down.__getitem__)[::-1])
            sums = tuple(down[place] for place in places)
            frames.append(Frame(tuple(across), sums, places, len(down), bool(transposed), inverted))
        return frames

    @staticmethod
    def worth_trying(rows: Sequence[int], columns: Sequence[int]) -> list["Frame"]:
        """Both, unless they pose the same problem or one has far longer columns."""
        frames = Frame.both(rows, columns)
        if sorted(rows) == sorted(columns):
            return frames[:1]
        costs = [sum(_COLUMN_WORK + ones**2 for ones in frame.columns) for frame in frames]
        return [frame for frame, cost in zip(frames, costs, strict=True) if cost <= 10 * min(costs) + _CHEAP_DRAW]

    def tables(self, cells: Cells) -> NDArray[np.uint8]:
        """The user's tables, from the cells of some draws."""
        height = len(self.rows)
        moves = np.repeat((np.array(self.places, np.int64) - np.arange(len(self.places))) * height, self.columns)
        flat = np.full((len(cells), self.width * height), self.inverted, np.uint8)
        np.put_along_axis(flat, cells + moves, not self.inverted, axis=1)
        by_column = flat.reshape(len(cells), self.width, height)
        return by_column if self.transposed else by_column.transpose(0, 2, 1)

    def later_sums(self) -> tuple[Reals, Reals, Reals]:
        """Over the columns after each one: their number, their 1s, and the sum of their sums' squares."""
        sums = np.array(self.columns, np.float64)
        count, ones, squares = (part.sum() - part.cumsum() for part in (np.ones(len(sums)), sums, sums**2))
        return count, ones, squares


@dataclass(frozen=True)
class Proposal:
    name: str
    make_filler: Callable[[], Filler]
    decode: Callable[[Cells], NDArray[Any]]  # from the cells of some draws to tables, or to lists of edges

    def recipe(self, method: str, run: Run) -> Recipe:
        fixed = run.options[BUDGET]
        return Recipe(method, partial(_MeanWeight, self), fixed or _FIRST_DRAWS, fixed or _MOST_DRAWS)


def blanchet_proposal(frame: Frame) -> Proposal:
    """From the count of sparse tables: pairings of the 1s, times exp(-the expected number of double pairs)."""
    _, ones, squares = frame.later_sums()
    slopes = (squares - ones) / np.maximum(ones * (ones - 1), 1)
    return _table_proposal("Blanchet's odds", frame, slopes, dense=False)


def dense_proposal(frame: Frame) -> Proposal:
    """From Canfield, Greenhill and McKay's count, as Harrison and Miller use it."""
    count, ones, squares = frame.later_sums()
    cells = count * len(frame.rows)
    precision = cells / np.maximum(ones * (cells - ones), 1)
    slopes = precision * (precision * (squares - ones**2 / np.maximum(count, 1)) - 1)
    return _table_proposal("dense odds", frame, slopes, dense=True)


def fitted_proposal(frame: Frame) -> Proposal:
    """For margins that differ widely. Each row is taken to pick its columns alone, with the odds of Rasch's model."""
    effects = _column_effects(frame)
    log_ways = np.full(max(frame.rows, default=0) + 1, -1e9)  # to place r 1s in the columns after this one
    log_ways[0] = 0
    log_odds = np.zeros((len(effects), len(log_ways)))
    for column in reversed(range(len(effects))):
        log_odds[column, 1:] = effects[column] + log_ways[:-1] - log_ways[1:]
        log_ways[1:] = np.logaddexp(log_ways[1:], effects[column] + log_ways[:-1])
    odds = np.exp(log_odds.clip(-_STEEPEST, _STEEPEST))
    return _table_proposal("fitted odds", frame, np.zeros(len(effects)), dense=False, odds=odds)


def _column_effects(frame: Frame) -> Reals:
    """Cells with the log odds `row's effect + column's effect` have the margins as their means."""
    margins = [np.unique(np.array(sums, np.int64), return_counts=True) for sums in (frame.rows, frame.columns)]
    effects = [np.zeros(len(sums)) for sums, _ in margins]
    for side in (0, 1) * _FITTING_STEPS:
        sums, other_counts = margins[side][0], margins[1 - side][1]
        chances = 1 / (1 + np.exp(-effects[side][:, None] - effects[1 - side]))
        variances = np.maximum(chances * (1 - chances) @ other_counts, 1e-9)
        effects[side] += ((sums - chances @ other_counts) / variances).clip(-1, 1)
    return effects[1][np.searchsorted(margins[1][0], frame.columns)]


def _table_proposal(name: str, frame: Frame, slopes: Reals, dense: bool, odds: Reals | None = None) -> Proposal:
    filler = partial(TableFiller, frame.rows, frame.columns, slopes.tolist(), dense, odds=odds)
    return Proposal(f"{name}, by {'rows' if frame.transposed else 'columns'}", filler, frame.tables)


def table_proposals(rows: Sequence[int], columns: Sequence[int]) -> list[Proposal]:
    proposals = []
    for frame in Frame.worth_trying(rows, columns):
        proposals += [dense_proposal(frame), blanchet_proposal(frame)]
        if len(frame.columns) * max(frame.rows, default=0) <= _MOST_TABULATED_ODDS:
            proposals.append(fitted_proposal(frame))
    return proposals


def sparser_degrees(degrees: Sequence[int]) -> list[int]:
    """Those of the graphs or of their complements, whichever have fewer edges."""
    return min(list(degrees), [len(degrees) - 1 - degree for degree in degrees], key=sum)


def graph_proposals(degrees: Sequence[int]) -> list[Proposal]:
    drawn = sparser_degrees(degrees)
    decode = partial(_edge_lists, len(degrees), sum(drawn) < sum(degrees))
    return [
        Proposal("McKay and Wormald's odds", partial(GraphFiller, drawn, 1), decode),
        Proposal("those odds with half their correction", partial(GraphFiller, drawn, 0.5), decode),
        Proposal("fitted odds", partial(FittedGraphFiller, drawn), decode),
    ]


def _edge_lists(vertices: int, inverted: bool, cells: Cells) -> Cells:
    ends = np.divmod(cells, max(vertices, 1))
    pairs = np.sort(np.minimum(*ends) * vertices + np.maximum(*ends), axis=1)
    if inverted:
        every = np.flatnonzero(np.triu(np.ones((vertices, vertices), bool), 1))
        pairs = np.array([np.setdiff1d(every, missing, assume_unique=True) for missing in pairs])
    return np.stack(np.divmod(pairs, max(vertices, 1)), axis=-1)


def log_mean(log_weights: Reals) -> float:
    return log_sum(log_weights) - math.log(len(log_weights))


@dataclass(frozen=True)
class Favourite:
    """The proposal that won a round of pilots, for what is drawn beside the count."""

    proposal: Proposal
    log_count: float  # a rough guess
    draw_work: int

    @staticmethod
    def among(proposals: Sequence[Proposal], run: Run) -> "Favourite":
        strategies = [Strategy.ready(proposal.name, proposal.recipe("sis", run)) for proposal in proposals]
        with closing(Pilots("sis", strategies, run)) as pilots:
            while not pilots.ranked:
                pilots.advance(1)
        best = pilots.ranked[0]
        assert best.trial and best.work_per_budget
        return Favourite(proposals[best.number], best.trial.pool.log_mean, math.ceil(best.work_per_budget))


class _MeanWeight:
    def __init__(self, proposal: Proposal) -> None:
        self._filler = proposal.make_filler()

    def __call__(self, seed: Seed, budget: int, stop: Stop) -> Replicate:
        return Replicate(log_mean(self._filler.draw(seed, budget, stop)[0]), work=self._filler.work)
