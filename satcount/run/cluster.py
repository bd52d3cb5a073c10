"""Replicates on a Dask cluster.

A recipe is the result of a task of its own, which the others depend on. Dask then copies it to each worker once, makes
it again if its holders die, and frees it when the run's client goes, however that ends.
"""

import contextlib
import logging
import threading
import time
import uuid
import warnings
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any

from satcount.errors import InputError
from satcount.kernels.stop import Cancelled, Stop
from satcount.run.remote import Job, Outcome, run_jobs
from satcount.run.samplers import POLL_SECONDS, Parcel

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 0.5
_CENSUS_SECONDS = 1.0
_MOST_ATTEMPTS = 3  # each ends only after Dask has itself tried several workers


def connect(address: str, stop: Stop) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'satcount[dask]'") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")  # which Dask takes as a wish for a new cluster
    outcome: list[Any] = []

    def attempt() -> None:
        try:
            outcome.append(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="satcount"))
        except Exception as error:  # each protocol has errors of its own
            outcome.append(error)

    thread = threading.Thread(target=attempt, name="satcount", daemon=True)
    thread.start()
    while thread.is_alive() and not stop.is_due():
        thread.join(POLL_SECONDS)
    if outcome and not isinstance(outcome[0], Exception):
        return outcome[0]
    if not outcome:
        cause = "no answer before the run's end"
    elif isinstance(outcome[0], OSError):
        cause = f"no answer in {_CONNECT_SECONDS} s"
    else:
        cause = str(outcome[0])
    raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}")


def _run_task(parcel: Parcel, jobs: Sequence[Job], seconds: float) -> Outcome | None:
    """Dask cannot interrupt a task, but it marks one that is no longer wanted."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def is_abandoned() -> bool:
        return getattr(worker.state.tasks.get(key), "state", None) == "cancelled"

    return run_jobs(parcel, jobs, Stop(seconds), is_abandoned)


class ClusterLink:
    """`jobs` caps the threads that are planned for. Only a client that is `owned` is closed at the end."""

    def __init__(self, client: Any, jobs: int | None, owned: bool, stop: Stop, warn: Callable[[str], None]) -> None:
        self.client = client
        self._jobs, self._owned, self._stop, self._warn = jobs, owned, stop, warn
        self._threads, self._next_census = -1, 0.0
        self._futures: weakref.WeakSet[Any] = weakref.WeakSet()

    @property
    def threads(self) -> int:
        """Workers come and go during a run."""
        if time.monotonic() >= self._next_census:
            with contextlib.suppress(OSError, RuntimeError, CancelledError):  # a task will report a lost scheduler
                threads = sum(self.client.nthreads().values())
                if not threads and self._threads < 0:
                    self._warn("the scheduler has no workers yet, and the run waits for them")
                self._threads = threads
            self._next_census = time.monotonic() + _CENSUS_SECONDS
        return max(1, min(self._threads, self._jobs or self._threads))

    def ship(self, payload: bytes) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # scattered data would die with its worker
            return self.submit("recipe", Parcel, payload)

    def submit(self, kind: str, function: Callable[..., Any], *arguments: Any) -> Any:
        if self.client.status != "running":
            raise self.lost()
        key = f"satcount-{kind}-{uuid.uuid4().hex}"
        future = self.client.submit(function, *arguments, key=key, fifo_timeout=0)
        self._futures.add(future)
        return future

    def lost(self) -> Cancelled:
        """The run ends as at its time limit, with the answer so far."""
        if self._owned:
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # or it prints its own tracebacks
        if not self._stop.is_due():
            self._warn("the connection to the scheduler was lost, so the run ends here")
            self._stop.request()
        return Cancelled()

    def start(self, handle: Any, jobs: Sequence[Job], stop: Stop) -> "_Task":
        return _Task(self, handle, jobs, stop)

    def close(self) -> None:
        for future in list(self._futures):
            future.release()
        if self._owned:
            with contextlib.suppress(Exception):
                self.client.close(timeout=_CLOSE_SECONDS)


class _Task:
    def __init__(self, link: ClusterLink, parcel: Any, jobs: Sequence[Job], stop: Stop) -> None:
        self._link, self._parcel, self._jobs, self._stop = link, parcel, jobs, stop
        self._start()

    def _start(self) -> None:
        self._done = threading.Event()
        self._future = self._link.submit("replicates", _run_task, self._parcel, self._jobs, self._stop.seconds_left())
        self._future.add_done_callback(lambda _, done=self._done: done.set())

    def wait(self, stop: Stop) -> Outcome | None:
        """A replicate whose worker died is run again with the same seed, so the loss favours no outcome."""
        from distributed import KilledWorker

        attempts = 1
        while True:
            stop.check()
            if self._link.client.status != "running":
                raise self._link.lost()
            if not self._done.wait(POLL_SECONDS):
                continue
            try:
                return self._future.result(timeout=2 * POLL_SECONDS)
            except TimeoutError:  # its worker died while holding the result
                continue
            except (CancelledError, OSError):
                if self._future.status == "error":
                    raise
                stop.check()
                raise self._link.lost() from None
            except KilledWorker:
                if attempts == _MOST_ATTEMPTS:
                    raise InputError("the workers keep dying; give them more memory, or lower --memory") from None
                attempts += 1
                self._start()
            except ModuleNotFoundError as error:
                raise InputError(f"the cluster lacks a module ({error}); install satcount there too") from None

    def cancel(self) -> None:
        self._future.release()
