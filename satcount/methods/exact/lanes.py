"""The searches of one formula, one for each style, and the shares of the work that their forecasts earn them."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

from satcount.methods.exact.setting import Priorities, Setting, Style
from satcount.numbers import Number
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

if TYPE_CHECKING:
    from satcount.methods.exact.cubes import Cubes

_LONGEST_TURN = 10e6  # between two forecasts
_FORECASTS_AVERAGED = 60
_LEAST_SHARE = 0.12  # of the leader's, for a style that looks far slower
_LEAST_LEFT = 0.25  # of the work done: a search that looks nearly finished has often looked so before

# Spreading over workers.
_WORK_BEFORE_SPREADING = 3e9  # divided by the workers: cubes forecast badly, so the styles are first told apart
_PRESSURE_PATIENCE = 4  # times that, for the style that leans most on learned clauses, which cubes do not share
_SHORTEST_JOB, _LONGEST_JOB = 20e6, 1e9
_JOB_WORK_PER_LITERAL = 2000  # at least, since each cube starts with a pass over the formula
_BYTES_PER_LITERAL = 100  # of one more search
_FEW_CUBES_PER_JOB = 3  # with fewer, jobs are short, since some will run dry


class Lane(Task):
    """A search, and a running guess of the work that it needs. `value` leaves out the formula's multiplier.

    Where it `may_spread` and there are several workers, it goes on as cubes.
    """

    def __init__(self, setting: Setting, style: Style, run: Run, may_spread: bool) -> None:
        self.name, self._setting, self._style, self._run = style.name.lower(), setting, style, run
        self._counter = setting.counter(style)
        self._priorities: Priorities | None = None
        self._cubes: Cubes | None = None
        self._turns, self._started_at, self._work_elsewhere = 0, 0.0, 0
        self.work, self.log_left = self._counter.work, 0.0
        self._may_spread = may_spread
        self.value: Number | None = None

    def follow(self, priorities: Priorities) -> None:
        """Starts again, with all that was cached and learned."""
        self._counter.follow(priorities)
        self._priorities, self._cubes, self._started_at = priorities, None, self.work

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.finished and self.work < limit:
            if self._cubes is None:
                self._search(limit - self.work)
            else:
                self._count_cubes(self._cubes, limit - self.work)
            self.work = self._counter.work + self._work_elsewhere
        if self.finished:
            self.value = self._setting.weights.value_of(self._counter.result())

    def finding(self) -> Estimate:
        return Estimate(self.name)  # its owner makes one of `value` and `log_lower`

    def log_lower(self) -> float:
        return self._counter.log_lower() + self._setting.weights.log_scale

    def work_left(self) -> float:
        return math.exp(self.log_left)

    @property
    def jobs(self) -> int:
        """The workers that it can use."""
        if not self._may_spread:
            return 1
        fitting = self._run.memory_bytes // (4 * len(Style) * _BYTES_PER_LITERAL * (1 + self._setting.literals))
        return max(1, min(self._run.workers.width, fitting))

    @property
    def width(self) -> int:
        """The workers that it does use."""
        return 1 if self._cubes is None else self.jobs

    def _search(self, work: float) -> None:
        self.finished = self._counter.advance(math.ceil(min(work, _LONGEST_TURN)), self._run.stop)
        if self.finished:
            return
        self._review(self._counter.log_work_left(), 1)
        patience = _WORK_BEFORE_SPREADING * (_PRESSURE_PATIENCE if self._style == Style.PRESSURE else 1)
        if self.jobs > 1 and self.work - self._started_at >= patience / self.jobs:
            self._spread()

    def _spread(self) -> None:
        from satcount.methods.exact.cubes import WIND_DOWN, Cube, Cubes

        if broken := self._counter.break_off(int(WIND_DOWN * _SHORTEST_JOB), _FEW_CUBES_PER_JOB, self._run.stop):
            left = [Cube(*cube) for cube in broken[0]]
            self._cubes = Cubes(self._counter, self._setting, self._style, self._priorities, left, broken[1])
            self.finished = not left

    def _count_cubes(self, cubes: "Cubes", work: float) -> None:
        jobs, spent = self.jobs, self.work - self._started_at
        if len(cubes) < _FEW_CUBES_PER_JOB * jobs:
            work = min(work, spent / 100)
        shortest = max(_SHORTEST_JOB, _JOB_WORK_PER_LITERAL * self._setting.literals)
        took = cubes.count_some(self._run, jobs, int(max(shortest, min(work / jobs, _LONGEST_JOB))))
        self._work_elsewhere += took
        self.finished = not cubes
        left = (spent + took) * cubes.share_left / max(cubes.share_done, 1e-190)
        self._review(math.log1p(left), took / _LONGEST_TURN)

    def _review(self, log_left: float, turns: float) -> None:
        """A single guess swings widely with the place where the search paused."""
        self._turns += 1
        guess = max(log_left, math.log1p(_LEAST_LEFT * self.work))
        kept = 1 - 3 / (min(self._turns, _FORECASTS_AVERAGED) + 2)
        self.log_left = guess + (self.log_left - guess) * kept ** max(1, turns)


def shares_of(lanes: Collection[Lane]) -> dict[Lane, float]:
    """They sum to 1. Forecasts share out the time, in which a search that has spread does more work."""
    best = min(lane.log_left for lane in lanes)
    weights = {lane: max(_LEAST_SHARE, math.exp((best - lane.log_left) / 2)) * lane.width for lane in lanes}
    return {lane: weight / sum(weights.values()) for lane, weight in weights.items()}


def next_shares_of(lanes: Collection[Lane]) -> dict[Task, float]:
    """Of the next epoch. The shares are of all work so far, so a search that has come to look better catches up."""
    done = sum(lane.work for lane in lanes)
    owed = {lane: share * (done + policy.epoch(done)) - lane.work for lane, share in shares_of(lanes).items()}
    behind = sorted((lane for lane in lanes if owed[lane] > 0), key=lambda lane: lane.log_left)
    return {lane: owed[lane] / sum(map(owed.__getitem__, behind)) for lane in behind}
