"""A cluster in simulated time, and an ill-timed death for a worker of a real one."""

import asyncio
import heapq
from collections import deque
from dataclasses import dataclass
from typing import Any

import psutil


@dataclass(eq=False)
class Job:
    cluster: "SimulatedCluster"
    replicate: Any
    end: float | None = None
    is_done: bool = False

    def result(self):
        while not self.is_done:
            self.cluster.finish_one()
        return self.replicate

    def cancel(self):
        if self.end is not None and not self.is_done:
            self.cluster.idle += 1
        self.is_done = True


class SimulatedCluster:
    """A replicate takes as long as its counted work, and nothing else takes any time."""

    def __init__(self, width):
        self.width = self.idle = width
        self.now = 0.0
        self._queue, self._running = deque(), []

    def submit(self, recipe, seed, budget, stop):
        self._queue.append(job := Job(self, recipe.make_sampler()(seed, budget, stop)))
        return job

    def finish_one(self):
        while self.idle and self._queue:
            if not (job := self._queue.popleft()).is_done:
                job.end, self.idle = self.now + job.replicate.work, self.idle - 1
                heapq.heappush(self._running, (job.end, job.replicate.log_value, id(job), job))
        end, *_, job = heapq.heappop(self._running)
        if not job.is_done:
            self.now, self.idle, job.is_done = end, self.idle + 1, True

    def close(self):
        pass


def kill_the_next_worker_dialled(pids, dask_scheduler=None, dask_worker=None):
    """The fetch has chosen its worker, but dials only after Dask has dropped that worker's connections."""
    pool = (dask_scheduler or dask_worker).rpc
    connect, remove, dropped = pool.connect, pool.remove, asyncio.Event()

    def remove_and_tell(address, **options):
        remove(address, **options)
        dropped.set()

    async def connect_late(address, timeout=None):
        if address not in pids:
            return await connect(address, timeout)
        pool.connect, pool.remove = connect, remove_and_tell
        (process := psutil.Process(pids[address])).kill()
        while process.is_running():  # a dying process may still accept a call, which then fails at once
            await asyncio.sleep(0.005)
        await dropped.wait()
        pool.remove = remove
        return await connect(address, timeout=1000)  # far beyond the stop, so that waiting it out fails a test

    pool.connect = connect_late
