"""Further threads that join whichever complete method leads. The order of their steps is not repeatable."""

import threading
import time
from contextlib import suppress

from satcount.kernels.stop import Cancelled, Stop
from satcount.schedule.task import Joinable

_TURN_WORK = 10_000_000  # between two looks at which task leads
_IDLE_SECONDS = 0.002


class Crew:
    def __init__(self, stop: Stop) -> None:
        self._stop = Stop(parent=stop)
        self._task: Joinable | None = None
        self._threads: list[threading.Thread] = []
        self.size = 0  # of those that are at work

    def assign(self, task: Joinable | None, size: int) -> None:
        self._task, self.size = task, size
        for number in range(len(self._threads), size):
            self._threads.append(threading.Thread(target=self._serve, args=(number,), name="satcount", daemon=True))
            self._threads[-1].start()

    def _serve(self, number: int) -> None:
        with suppress(Cancelled, MemoryError):  # the task goes on without this thread, or fails in its own
            while True:
                self._stop.check()
                task = self._task if number < self.size else None
                if task and (work := task.turn(_TURN_WORK, self._stop)):
                    task.credit += work  # threads may lose each other's additions, which only shifts shares
                else:
                    time.sleep(_IDLE_SECONDS)

    def close(self) -> None:
        self.assign(None, 0)
        self._stop.request()
        for thread in self._threads:
            thread.join()
