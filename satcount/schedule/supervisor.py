"""Runs a computation under the time limit, and turns what it knows at the end into a result."""

import contextlib
import contextvars
import math
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from satcount.errors import InputWarning, threads_as_memory
from satcount.kernels.stop import Cancelled, Stop
from satcount.options import Options
from satcount.options.run import DELTA, EPSILON, PROGRESS, SEED, TIME_LIMIT, VERBOSE
from satcount.results.estimate import Estimate, merit
from satcount.results.forecast import Forecast
from satcount.results.result import Result, result_of
from satcount.schedule.account import Account
from satcount.schedule.outlook import Outlook
from satcount.schedule.run import Run
from satcount.workers.hosted import during_run
from satcount.workers.interrupts import Abandoned, abandon, main_threads_interrupt
from satcount.workers.opening import open_workers

T = TypeVar("T")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4  # after the stop, before a computation that has not noticed it is abandoned


def _print_to_stderr(line: str) -> None:
    with contextlib.suppress(OSError):  # a terminal that has hung up must not end the run
        print(line, file=sys.stderr, flush=True)


@dataclass
class Watcher:
    """How a front end follows and interrupts the runs that it starts."""

    started: float | None = None  # on time.monotonic; by default the clock starts with the run
    interrupt: Stop = field(default_factory=Stop)
    progress: Callable[[Result], None] | None = None
    # Many times a second: the best result, what is going on, and the forecast.
    status: Callable[[Result, str, Forecast | None], None] | None = None
    say: Callable[[str], None] = _print_to_stderr
    warn: Callable[[str], None] | None = None  # by default an InputWarning


WATCHER: contextvars.ContextVar[Watcher | None] = contextvars.ContextVar("watcher", default=None)


class Supervisor:
    """The computation gets a thread of its own, so that the caller's thread can always see signals and the clock."""

    def __init__(self, options: Options, method: str = "auto", task: str = "mc") -> None:
        self._options, self._task = options, task
        self._watcher = watcher = WATCHER.get() or Watcher()
        self._started = time.monotonic() if watcher.started is None else watcher.started
        self._warnings: list[str] = []
        self.best, self._activity = Estimate(method), "reading"
        self._reported, self._was_ended = self.best, False
        stop = Stop((options[TIME_LIMIT] or math.inf) - self.seconds(), watcher.interrupt)
        self.outlook, self.was_stopped = Outlook(options, options[EPSILON]), False
        warn = watcher.warn or self._warnings.append
        self.run = Run(
            options,
            options[EPSILON],
            options[DELTA],
            Account(options[DELTA]),
            stop,
            open_workers(options, stop, warn),
            publish=self._publish,
            say=watcher.say if options[VERBOSE] else lambda line: None,
            warn=warn,
            set_task=self._set_task,
            announce=self._announce,
            pace=lambda task: self.outlook.note(self.seconds(), task, self.best),
        )

    def seconds(self) -> float:
        return time.monotonic() - self._started

    def result(self, estimate: Estimate) -> Result:
        if estimate.guarantee == "interval" and "agreed" not in estimate.details:
            from satcount.schedule.audit import with_agreement

            estimate = with_agreement(estimate, [])
        return result_of(estimate, self._task, self.run.epsilon, self.run.delta, self._options[SEED], self.seconds())

    def report(self, estimate: Estimate) -> None:
        """Tells the caller's `progress` of an answer that is better than the last, on the caller's own thread."""
        callback = self._options[PROGRESS]
        if callback and merit(estimate) > merit(self._reported) and not self._was_ended:
            self._reported = estimate
            if callback(self.result(estimate)):
                self._was_ended = True
                self.run.stop.request()

    def _publish(self, estimate: Estimate) -> None:
        self.best = estimate

    def _set_task(self, task: str) -> None:
        self._task, self._activity = task, "counting"

    def _announce(self, activity: str) -> None:
        self._activity = activity

    @threads_as_memory()
    def call(self, work: Callable[[Run], T]) -> T | None:
        """What `work` returns, or None if the stop cancelled it. Other exceptions reach the caller."""
        outcome: dict[str, Any] = {}

        ended = threading.Event()  # a join that Ctrl-C interrupts can leave a running thread marked as dead

        def attempt() -> None:
            with contextlib.suppress(Abandoned):
                try:
                    outcome["value"] = work(self.run)
                except (Cancelled, Abandoned):
                    pass
                except BaseException as error:
                    outcome["error"] = error
                ended.set()

        thread = threading.Thread(target=attempt, name="satcount", daemon=True)
        with during_run(), contextlib.closing(self.run.workers):
            try:
                thread.start()
                self._watch(ended)
            finally:
                self.was_stopped = self.run.stop.is_due()
                self.run.stop.request()
                if not ended.wait(_GRACE_SECONDS) and thread.is_alive():
                    abandon(thread)
        for message in self._warnings:
            warnings.warn(message, InputWarning, stacklevel=4)
        if "error" in outcome:
            raise outcome.pop("error")
        return outcome.get("value")

    def _watch(self, ended: threading.Event) -> None:
        watcher, earlier_interrupt = self._watcher, main_threads_interrupt()
        shown, result = self.best, self.result(self.best)
        while not ended.is_set() and not self.run.stop.is_due():
            ended.wait(min(_POLL_SECONDS, self.run.stop.seconds_left()))
            if main_threads_interrupt() not in (None, earlier_interrupt):
                raise KeyboardInterrupt
            if self.best is not shown and (watcher.progress or self._options[PROGRESS]):
                shown = self.best
                result = self.result(shown)
                if watcher.progress:
                    watcher.progress(result)
                self.report(shown)
            if watcher.status:
                forecast = self.outlook.forecast(shown, seconds := self.seconds())
                watcher.status(replace(result, seconds=seconds), self._activity, forecast)


def warn_caller(message: str) -> None:
    """Once a run has ended."""
    watcher = WATCHER.get()
    if watcher and watcher.warn:
        watcher.warn(message)
    else:
        warnings.warn(message, InputWarning, stacklevel=5)


def supervise(work: Callable[[Run], Estimate], options: Options, method: str = "auto", task: str = "mc") -> Result:
    """Run `work`, reading of input included. If it is cancelled, the last estimate that it published is the answer."""
    supervisor = Supervisor(options, method, task)
    answer = supervisor.call(work) or supervisor.best
    supervisor.report(answer)
    return supervisor.result(supervisor.outlook.advised(answer, supervisor.seconds(), supervisor.was_stopped))
