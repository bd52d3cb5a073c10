"""Where replicates run. Every kind of worker gives the same replicate for the same recipe, seed and budget."""

import os
import threading
import weakref
from typing import TYPE_CHECKING, Protocol

from satcount.kernels.stop import Stop
from satcount.options import Options
from satcount.options.run import JOBS
from satcount.run.recipe import Recipe, Replicate, Sampler, Seed

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor


class Pending(Protocol):
    def result(self) -> Replicate:
        """Waits for the replicate. Raises Cancelled soon after its stop is due."""

    def cancel(self) -> object: ...


class Workers(Protocol):
    @property
    def width(self) -> int:
        """How many replicates run at a time."""

    def submit(self, recipe: Recipe, seed: Seed, budget: int, stop: Stop) -> Pending: ...

    def close(self) -> None: ...


class _Samplers(threading.local):
    """Each thread's own sampler of each recipe, dropped with the recipe."""

    def __init__(self) -> None:
        self._of: weakref.WeakKeyDictionary[Recipe, Sampler] = weakref.WeakKeyDictionary()

    def replicate(self, recipe: Recipe, seed: Seed, budget: int, stop: Stop) -> Replicate:
        stop.check()
        if recipe not in self._of:
            self._of[recipe] = recipe.make_sampler()
        return self._of[recipe](seed, budget, stop)


class _Deferred:
    """Runs when its result is asked for."""

    def __init__(self, samplers: _Samplers, *task: object) -> None:
        self.result = lambda: samplers.replicate(*task)  # type: ignore[arg-type]

    def cancel(self) -> None:
        pass


class ThreadWorkers:
    """Kernels release the GIL, so threads are enough. A single worker is the calling thread."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._samplers = _Samplers()
        self._pool: ThreadPoolExecutor | None = None

    def submit(self, recipe: Recipe, seed: Seed, budget: int, stop: Stop) -> Pending:
        if self.width == 1:
            return _Deferred(self._samplers, recipe, seed, budget, stop)
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self.width, "satcount")
        return self._pool.submit(self._samplers.replicate, recipe, seed, budget, stop)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=False, cancel_futures=True)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def open_workers(options: Options) -> Workers:
    return ThreadWorkers(options[JOBS] or usable_cores())
