"""The searches of one formula, one for each style, and the shares of the work that their forecasts earn them."""

import math
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from satcount.kernels.exact.counter import Counter
from satcount.kernels.stop import Stop
from satcount.methods.exact.setting import Priorities, Setting, Style
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Joinable, Task

_LONGEST_TURN = 10e6  # between two forecasts
_FORECASTS_AVERAGED = 60
_LEAST_SHARE = 0.08  # of the leader's, for a style that looks far slower
_MOST_LAG = 3  # in logarithms: a search that has counted less than another is taken to be that much further off
_BYTES_PER_LITERAL = 100  # of one more search
_LEAST_LEFT = 0.25  # of the work done: a search that looks nearly finished has often looked so before


class _Seat:
    """A search of the whole formula, which one thread at a time may advance."""

    def __init__(self, counter: Counter) -> None:
        self.counter, self.lock = counter, threading.Lock()
        self.priorities: Priorities | None = None
        self._is_spoilt = False

    @contextmanager
    def held(self) -> Iterator[Counter]:
        """Once the lock is acquired. A search that ran out of memory in mid-step is of no use to any thread."""
        try:
            if self._is_spoilt:
                raise MemoryError
            yield self.counter
        except MemoryError:
            self._is_spoilt = True
            raise
        finally:
            self.lock.release()


class SearchRun(Joinable):
    """A search, and a running guess of the work that it needs. `value` leaves out the formula's multiplier.

    A thread takes the first seat that is free. So the first search, which has learned most and makes the forecasts,
    goes on while any thread is here. cython_ext/exact/claims.h says how several searches share the work.
    """

    def __init__(self, setting: Setting, style: Style, run: Run) -> None:
        self.name, self._setting, self._style, self._stop = style.name.lower(), setting, style, run.stop
        self._first = _Seat(setting.counter(style))
        self._seats, self._is_first_wanted = [self._first], False
        self.thread_bytes = len(Style) * _BYTES_PER_LITERAL * (1 + setting.literals)
        self.priorities: Priorities | None = None  # new ones start it again, with all that was cached and learned
        self.work, self.log_left, self._turns = self._first.counter.work, 0.0, 0
        self.all_work = self.work  # `work` lacks the credit
        self.log_counted = -math.inf
        self.value: Number | None = None

    def joinable(self) -> Joinable:
        self._setting.memory.share()
        return self

    def advance(self, work: float) -> None:
        limit = self.work + work
        self.redeem(work)
        while self.value is None and self.work < limit:
            self.work += self.turn(math.ceil(min(limit - self.work, _LONGEST_TURN)), self._stop)
        self.finished = self.value is not None

    def turn(self, work: int, stop: Stop) -> float:
        if self.value is not None:
            return 0
        seat = self._acquired_seat()
        with seat.held() as counter:
            before, priorities = counter.work, self.priorities
            if priorities is not None and priorities is not seat.priorities:
                counter.follow(priorities)
                seat.priorities = priorities
            has_ended = counter.advance(work, stop)
            self.all_work += counter.work - before
            self.log_counted = max(counter.log_lower(), self.log_counted)
            if has_ended:
                self.value = self._setting.weights.value_of(counter.result())
            elif seat is self._first:
                # It extrapolates its own work. Other seats either speed that up, or are far away in the tree.
                self._review(counter.log_work_left() + math.log(self.all_work / counter.work) / 2)
            return counter.work - before

    def _acquired_seat(self) -> _Seat:
        seat = next((seat for seat in self._seats[int(self._is_first_wanted) :] if seat.lock.acquire(False)), None)
        if seat is None:
            seat = _Seat(self._setting.counter(self._style))
            seat.lock.acquire()
            self._seats.append(seat)
        return seat

    def finding(self) -> Estimate:
        return Estimate(self.name)  # its owner makes one of `value` and `log_lower`

    def account(self) -> tuple[Number, list[tuple[int, bool]]]:
        self._is_first_wanted = True
        self._first.lock.acquire()
        self._is_first_wanted = False
        with self._first.held() as counter:
            counted, path = counter.account()
        return self._setting.weights.value_of(counted), path

    def log_lower(self) -> float:
        return self.log_counted + self._setting.weights.log_scale

    def work_left(self) -> float:
        return math.exp(self.log_left)

    def _review(self, log_left: float) -> None:
        """A single guess swings widely with the place where the search paused."""
        self._turns += 1
        guess = max(log_left, math.log1p(_LEAST_LEFT * self.all_work))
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
    done = {search: search.all_work for search in searches}  # read once, as further threads add to it
    due = sum(done.values()) + policy.epoch(sum(done.values()))
    owed = {search: share * due - done[search] for search, share in shares_of(searches).items()}
    behind = sorted((search for search in searches if owed[search] > 0), key=lambda search: search.log_left)
    return {search: owed[search] / sum(map(owed.__getitem__, behind)) for search in behind}
