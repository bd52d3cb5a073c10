"""How long a run will take, and what to try next, from what it has shown so far."""

import bisect
import itertools
import math
from typing import NamedTuple

from satcount.options import Options
from satcount.options.run import CHECKPOINT, REQUIRE
from satcount.results.estimate import Estimate, strength
from satcount.results.figures import short_duration
from satcount.results.forecast import Forecast
from satcount.schedule.task import Prospect, Task

_RECEDING = 1.3  # over a doubling of the work: an end that moves further is no forecast
_SAMPLING_RECEDING = 3  # the same for samplers, whose early forecasts scatter but are not hopeful by nature
_FARTHEST = 30  # times the work so far: beyond that, a method that has no forecast yet may well come first
_HARDER = 4  # times the work that is hoped for: a sampler that needs more tells no more of the next one
_SPANS = 8  # of the clock, over which the pace is taken
_MOVING = math.log(1.1)  # of a bound, over the second half of the run
_ROUGH = math.log(4)  # of an interval, on either side
_FEWEST_SECONDS = 2  # of a run that says anything about a longer one
_LONG, _HOPELESS = 600, 365 * 86400
_MARGIN, _SLACK = 1.5, 1.1  # of the time limit and the epsilon to suggest


class _Moment(NamedTuple):
    seconds: float
    work: float
    ends: Prospect  # of the work in all
    log_lower: float


class Outlook:
    def __init__(self, options: Options, epsilon: float) -> None:
        self._options, self._epsilon = options, epsilon
        self._moments: list[_Moment] = []

    def note(self, seconds: float, task: Task, best: Estimate) -> None:
        """After each epoch. Work that falls belongs to another count, as a query has two."""
        log_lower = -math.inf if best.log_lower is None else best.log_lower
        ends = Prospect(*(task.work + left for left in task.prospect()))
        if self._moments and task.work < self._moments[-1].work:
            self._moments = []
        self._moments.append(_Moment(seconds, task.work, ends, log_lower))

    def forecast(self, best: Estimate, seconds: float) -> Forecast | None:
        """Until the answer is as good as asked, and checked. None where nothing tells."""
        moments, is_narrowing = self._moments, best.log_interval is not None and self._is_strong_enough(best)
        times = max(1.0, best.log_spread / math.log1p(self._epsilon)) ** 2 if is_narrowing else math.inf
        if len(moments) < 2 or not (pace := _pace(moments)):
            return Forecast(seconds * (times - 1)) if 1 < times < math.inf else None
        now = moments[-1]
        halfway = moments[min(len(moments) - 2, bisect.bisect(moments, now.work / 2, key=lambda each: each.work))]
        sampled, other, hoped = now.ends
        if not is_narrowing and sampled > _SAMPLING_RECEDING * halfway.ends.sampled:
            sampled = math.inf
        if (not is_narrowing or sampled < math.inf) and other > _RECEDING * halfway.ends.other:
            other = math.inf
        end = min(sampled, other)
        end = now.work * times if end == math.inf else end
        if not is_narrowing and hoped < end:
            # Where one sampler has done badly the formula is a hard one, so the next will not do quite so well.
            end = math.sqrt(hoped * min(end, _HARDER * hoped)) if now.ends.sampled < math.inf else hoped
            return Forecast((end - now.work) * pace, is_tentative=True)
        has_rivals, is_far = self._options.named("method") in (None, "auto"), end > _FARTHEST * now.work
        if not now.work < end < math.inf or (has_rivals and is_far and best.log_spread > _ROUGH):
            return None
        is_untested = end == other and halfway.ends.other == math.inf and not (is_narrowing or is_far)
        return Forecast((end - now.work) * pace, is_tentative=is_untested)

    def advised(self, best: Estimate, seconds: float, was_stopped: bool) -> Estimate:
        """The last answer. If it is not as good as asked, a note says what to try."""
        is_enough = best.within(self._epsilon) and self._is_strong_enough(best)
        if not was_stopped:
            done = f"More time will not help: the method has done all that it can.{self._other(best)}"
            return best if is_enough else best.noting(done)
        if is_enough and best.is_unfinished:
            return best.noting("More time (--time-limit) would sharpen it.")
        if is_enough and best.guarantee != "interval":
            return best
        if (forecast := self.forecast(best, seconds)) is None:
            return best if is_enough else best.noting(self._without_forecast(best, seconds))
        left = short_duration(forecast.seconds)
        if is_enough:
            note = f"The checks of this interval were cut short. They would take about {left} more."
        elif forecast.is_tentative:
            note = f"With luck it needs about {left} more, but it is too early to tell."
            note += f" {self._without_forecast(best, seconds, forecast.seconds)}"
        else:
            note = self._with_forecast(best, seconds, forecast.seconds)
        return best.noting(note, seconds_left=round(forecast.seconds, 1))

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

    def _without_forecast(self, best: Estimate, seconds: float, hoped: float | None = None) -> str:
        """`hoped` is the seconds of a tentative forecast, which the advice follows."""
        limit = max(10, 10 * seconds, 2 * (hoped or 0))
        longer = f"--time-limit {math.ceil(float(f'{limit:.1g}'))}"
        if best.within(self._epsilon):
            required = self._options[REQUIRE]
            return f"No method foresees a proof. Without --require {required}, this answer would be enough."
        if seconds < _FEWEST_SECONDS or not self._moments:
            return f"Try {longer}." if hoped else f"The run was too short to tell how long it needs. Try {longer}."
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


def _pace(moments: list[_Moment]) -> float | None:
    """Seconds for a unit of work, lately. A median passes over set-ups, and over what a checkpoint gave back."""
    first = bisect.bisect(moments, moments[-1].seconds / 4, key=lambda each: each.seconds) - 1
    lately = moments[max(0, min(first, len(moments) - 2)) :]
    marks = lately[:: -max(1, len(lately) // _SPANS)]
    spans = [(end.seconds - start.seconds, end.work - start.work) for end, start in itertools.pairwise(marks)]
    paces = sorted(seconds / work for seconds, work in spans if work > 0)
    return paces[len(paces) // 2] if paces else None
