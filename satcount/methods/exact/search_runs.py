"""The searches of one formula, one for each style, and the shares of the work that their forecasts earn them."""

import math
from collections.abc import Collection

from satcount.methods.exact.setting import Priorities, Setting, Style
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_LONGEST_TURN = 10e6  # between two forecasts
_FORECASTS_AVERAGED = 60
_LEAST_SHARE = 0.08  # of the leader's, for a style that looks far slower
_MOST_LAG = 3  # in logarithms: a search that has counted less than another is taken to be that much further off
_MOST_HELPED = 0.8  # of a grant: the rest keeps its forecast fresh
_LEAST_LEFT = 0.25  # of the work done: a search that looks nearly finished has often looked so before


class SearchRun(Task):
    """A search, and a running guess of the work that it needs. `value` leaves out the formula's multiplier."""

    def __init__(self, setting: Setting, style: Style, run: Run) -> None:
        self.name, self._setting, self.style, self._stop = style.name.lower(), setting, style, run.stop
        self._counter = setting.counter(style)
        self.priorities: Priorities | None = None
        self.work, self.log_left, self._turns = self._counter.work, 0.0, 0
        self.help = 0.0  # the work of further threads that has yet to be counted
        self._helped = 0.0  # and theirs that has been counted
        self.log_counted = -math.inf  # as of its last turn
        self.value: Number | None = None

    def follow(self, priorities: Priorities) -> None:
        """Starts again, with all that was cached and learned."""
        self._counter.follow(priorities)
        self.priorities = priorities

    def advance(self, work: float) -> None:
        """What further threads have done pays for most of a grant, so that the other tasks gain from them too."""
        limit, helped = self.work + work, min(self.help, _MOST_HELPED * work)
        self.work, self.help, self._helped = self.work + helped, self.help - helped, self._helped + helped
        while not self.finished and self.work < limit:
            before = self._counter.work
            self.finished = self._counter.advance(math.ceil(min(limit - self.work, _LONGEST_TURN)), self._stop)
            if not self.finished:
                # The counter forecasts from its own work, so helpers would make their leader look nearer to its end.
                self._review(self._counter.log_work_left() + math.log1p((self._helped + self.help) / (1 + before)))
            self.work += self._counter.work - before
        self.log_counted = max(self.log_counted, self._counter.log_lower())
        if self.finished:
            self.value = self._setting.weights.value_of(self._counter.result())

    def finding(self) -> Estimate:
        return Estimate(self.name)  # its owner makes one of `value` and `log_lower`

    def account(self) -> tuple[Number, list[tuple[int, bool]]]:
        counted, path = self._counter.account()
        return self._setting.weights.value_of(counted), path

    def log_lower(self) -> float:
        return self._counter.log_lower() + self._setting.weights.log_scale

    def work_left(self) -> float:
        return math.exp(self.log_left)

    def _review(self, log_left: float) -> None:
        """A single guess swings widely with the place where the search paused."""
        self._turns += 1
        guess = max(log_left, math.log1p(_LEAST_LEFT * self.work))
        kept = 1 - 3 / (min(self._turns, _FORECASTS_AVERAGED) + 2)
        self.log_left = guess + (self.log_left - guess) * kept


def shares_of(searches: Collection[SearchRun]) -> dict[SearchRun, float]:
    """They sum to 1."""
    most = max(search.log_counted for search in searches)
    lags = {search: min(most - search.log_counted, _MOST_LAG) if most > -math.inf else 0 for search in searches}
    best = min(search.log_left + lag for search, lag in lags.items())
    weights = {search: max(_LEAST_SHARE, math.exp((best - search.log_left - lag) / 2)) for search, lag in lags.items()}
    return {search: weight / sum(weights.values()) for search, weight in weights.items()}


def next_shares_of(searches: Collection[SearchRun]) -> dict[Task, float]:
    """Of the next epoch. The shares are of all work so far, so a search that has come to look better catches up."""
    done = sum(search.work for search in searches)
    owed = {search: share * (done + policy.epoch(done)) - search.work for search, share in shares_of(searches).items()}
    behind = sorted((search for search in searches if owed[search] > 0), key=lambda search: search.log_left)
    return {search: owed[search] / sum(map(owed.__getitem__, behind)) for search in behind}
