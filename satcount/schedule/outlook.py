"""How long a run will take, and what to try next, from what it has shown so far."""

import bisect
import math
from typing import NamedTuple

from satcount.options import Options
from satcount.options.run import CHECKPOINT, REQUIRE
from satcount.results.estimate import Estimate, strength
from satcount.results.figures import short_duration
from satcount.schedule.task import Task

_UNCHECKED_SHARE = 0.8  # of the work; the rest goes to the checks of an interval
_RECEDING = 1.3  # over a doubling of the work: an end that moves further is no forecast
_SAMPLING_RECEDING = 3  # the same for samplers, whose early forecasts scatter but are not hopeful by nature
_FARTHEST = 30  # times the work so far: beyond that, a method that has no forecast yet may well come first
_MOVING = math.log(1.1)  # of a bound, over the second half of the run
_ROUGH = math.log(4)  # of an interval, on either side
_FEWEST_SECONDS = 2  # of a run that says anything about a longer one
_LONG, _HOPELESS = 600, 365 * 86400
_MARGIN, _SLACK = 1.5, 1.1  # of the time limit and the epsilon to suggest


class _Moment(NamedTuple):
    seconds: float
    work: float
    end: float  # the forecast of the work in all
    sampling_end: float  # the same, by the samplers alone
    log_lower: float


class Outlook:
    def __init__(self, options: Options, epsilon: float) -> None:
        self._options, self._epsilon = options, epsilon
        self._moments: list[_Moment] = []

    def note(self, seconds: float, task: Task, best: Estimate) -> None:
        """After each epoch. Work that falls belongs to another count, as a query has two."""
        log_lower = -math.inf if best.log_lower is None else best.log_lower
        end, sampling_end = (task.work + left / _UNCHECKED_SHARE for left in (task.work_left(), task.sampling_left()))
        if self._moments and task.work < self._moments[-1].work:
            self._moments = []
        self._moments.append(_Moment(seconds, task.work, end, sampling_end, log_lower))

    def seconds_left(self, best: Estimate, seconds: float) -> float | None:
        """Until the answer is as good as asked; None where nothing tells."""
        moments, is_narrowing = self._moments, best.log_interval is not None and self._is_strong_enough(best)
        if is_narrowing and best.within(self._epsilon):
            return None
        times = (best.log_spread / math.log1p(self._epsilon)) ** 2 if is_narrowing else math.inf
        if len(moments) < 2:
            return seconds * (times - 1) if times < math.inf else None
        now = moments[-1]
        halfway = moments[min(len(moments) - 2, bisect.bisect(moments, now.work / 2, key=lambda each: each.work))]
        end = now.end if now.end < math.inf else now.work * times
        if not is_narrowing:
            ends = [(end, _RECEDING * halfway.end), (now.sampling_end, _SAMPLING_RECEDING * halfway.sampling_end)]
            end = min((each for each, farthest in ends if each <= farthest), default=math.inf)
        if end == math.inf or now.work <= halfway.work:
            return None
        has_rivals = self._options.named("method") in (None, "auto")
        if has_rivals and best.log_spread > _ROUGH and end > _FARTHEST * now.work:
            return None
        lately = self._at(now.seconds / 2)  # by the clock, since a checkpoint's work comes back at once
        lately = lately if lately.work < now.work else halfway
        return (end - now.work) * (now.seconds - lately.seconds) / (now.work - lately.work)

    def advised(self, best: Estimate, seconds: float, was_stopped: bool) -> Estimate:
        """The last answer. If it is not as good as asked, a note says what to try."""
        if best.within(self._epsilon) and self._is_strong_enough(best):
            return (
                best.noting("More time (--time-limit) would sharpen it.")
                if best.is_unfinished and was_stopped
                else best
            )
        if not was_stopped:
            return best.noting(f"More time will not help: the method has done all that it can.{self._other(best)}")
        if (left := self.seconds_left(best, seconds)) is None:
            return best.noting(self._without_forecast(best, seconds))
        return best.noting(self._with_forecast(best, seconds, left), seconds_left=round(left, 1))

    def _is_strong_enough(self, best: Estimate) -> bool:
        return strength(best.guarantee) >= strength(self._options[REQUIRE] or "interval")

    def _at(self, seconds: float) -> _Moment:
        return self._moments[max(0, bisect.bisect(self._moments, seconds, key=lambda each: each.seconds) - 1)]

    def _with_forecast(self, best: Estimate, seconds: float, left: float) -> str:
        has_interval = best.log_interval is not None and self._is_strong_enough(best)
        looser = f"--epsilon {float(f'{_SLACK * math.expm1(best.log_spread):.2g}'):g}" if has_interval else ""
        if left > _HOPELESS:
            way_out = f" {looser} is within reach." if looser else self._other(best)
            return f"More time will not help: at this pace it needs about {short_duration(left)}.{way_out}"
        limit = float(f"{_MARGIN * (left + seconds * (not self._options.given(CHECKPOINT))):.2g}")
        advice = f"At this pace it needs about {short_duration(left)} more. Try --time-limit {math.ceil(limit)}"
        if limit > _LONG and self._options.offers(CHECKPOINT.name) and not self._options.given(CHECKPOINT):
            advice += " with --checkpoint FILE"
        return advice + (f", or {looser}." if looser and limit > _LONG else ".")

    def _without_forecast(self, best: Estimate, seconds: float) -> str:
        longer = f"--time-limit {max(10, math.ceil(float(f'{10 * seconds:.1g}')))}"
        if best.within(self._epsilon):
            required = self._options[REQUIRE]
            return f"No method foresees a proof. Without --require {required}, this answer would be enough."
        if seconds < _FEWEST_SECONDS or not self._moments:
            return f"The run was too short to tell how long it needs. Try {longer}."
        earlier, now = self._at(seconds / 2).log_lower, self._moments[-1].log_lower
        if best.log_value is None and not best.satisfiable:
            return f"Nothing shows how long a first solution may take. Try {longer}.{self._other(best)}"
        if now > earlier + _MOVING:
            return f"No end is in sight, but the lower bound is still rising. Try {longer}."
        if now == -math.inf:
            return f"No end is in sight, so more time may not help.{self._other(best)}"
        stalled = f"The lower bound has hardly moved for {short_duration(seconds / 2)}"
        return f"{stalled}, so more time is unlikely to help.{self._other(best)}"

    def _other(self, best: Estimate) -> str:
        """A sentence that names the most hopeful other method, where there is a choice."""
        options = self._options
        if (method := options.named("method")) not in (None, "auto"):
            return " --method auto tries the others too." if options.offers("method", "auto") else ""
        if best.log_value is None and not best.satisfiable:
            name, aim = "oracle", "finding a solution or ruling one out"
        elif best.method in ("exact", "oracle", "forward-checking", "diagrams"):
            name, aim = best.method, "the search, which may be in its last, empty part"
        else:
            name, aim = best.method, "the method that has come furthest"
        return f" --method {name} gives all the time to {aim}." if method and options.offers("method", name) else ""
