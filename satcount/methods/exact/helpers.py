"""Further threads that join the leading search. cython_ext/exact/claims.h says how they share its work."""

import threading
from contextlib import suppress

from satcount.kernels.exact.counter import Counter
from satcount.kernels.stop import Cancelled, Stop
from satcount.methods.exact.search_runs import SearchRun
from satcount.methods.exact.setting import Priorities, Setting, Style
from satcount.numbers import Number

_TURN_WORK = 10_000_000  # between two looks at which search leads


class Helpers:
    """They run beside the scheduler, which counts their work as the leader's. `value` leaves out the multiplier."""

    def __init__(self, setting: Setting, count: int, stop: Stop, leader: SearchRun) -> None:
        self._setting, self._stop, self.leader = setting, Stop(parent=stop), leader
        self.value: Number | None = None
        setting.memory.share()
        self._threads = [threading.Thread(target=self._help, name="satcount", daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def _help(self) -> None:
        searches: dict[Style, tuple[Counter, Priorities | None]] = {}
        with suppress(Cancelled, MemoryError):  # the leader goes on alone
            while self.value is None:
                leader = self.leader
                style, priorities = leader.style, leader.priorities
                counter, followed = searches.get(style) or (self._setting.counter(style), None)
                if priorities is not None and priorities is not followed:
                    counter.follow(priorities)
                searches[style] = counter, priorities
                if counter.advance(_TURN_WORK, self._stop):
                    self.value = self._setting.weights.value_of(counter.result())
                leader.help += _TURN_WORK  # threads may lose each other's additions, which only shifts shares

    def close(self) -> None:
        self._stop.request()
        for thread in self._threads:
            thread.join()
