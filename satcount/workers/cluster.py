"""Replicates on a Dask cluster.

A recipe is the result of a task of its own, which the others depend on. Dask then copies it to each worker once, makes
it again if its holders die, and frees it when the run's client goes, however that ends.
"""

import contextlib
import logging
import pickle
import threading
import time
import uuid
import warnings
import weakref
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, Future, wait
from functools import partial
from typing import Any

from satcount.errors import InputError
from satcount.kernels.stop import Cancelled, Stop
from satcount.workers.pipes import POLL_SECONDS
from satcount.workers.remote import Job, Outcome, run_jobs
from satcount.workers.samplers import Parcel

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 0.5
_CENSUS_SECONDS = 1.0
_HANG_UPS = 3  # one at each census after a worker has gone, since a busy worker may dial it late
_OTHER_VERSIONS = "its versions of Python, Dask or their libraries seem to differ from those here"
_PLACING_OPTIONS = {"workers", "resources"}  # with these the caller has said where tasks may run
_MOST_ATTEMPTS = 3  # each ends only after Dask has itself tried several workers


def connect(address: str, stop: Stop, warn: Callable[[str], None]) -> Any:
    try:
        from distributed import Client
        from distributed.comm.core import CommClosedError
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError("--scheduler needs Dask; it comes with satcount[dask]") from None
    if not address.strip():
        raise InputError("the scheduler's address is empty")  # which Dask takes as a wish for a new cluster
    unreachable = f"cannot reach a Dask scheduler at {address}"
    refused = f"the Dask scheduler at {address} answers, but {_OTHER_VERSIONS}"
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", VersionMismatchWarning)
            client = _watched(partial(Client, address, timeout=_CONNECT_SECONDS, set_as_default=False), stop.check)
    except Cancelled:
        raise InputError(f"{unreachable}: no answer before the run's end") from None
    except (CommClosedError, ImportError, AttributeError, KeyError, TypeError, pickle.PickleError) as error:
        raise InputError(f"{refused} ({_in_one_line(error)})") from None
    except OSError:
        raise InputError(f"{unreachable}: no answer in {_CONNECT_SECONDS} s") from None
    except Exception as error:  # each protocol has errors of its own
        raise InputError(f"{unreachable}: {error}") from None
    for warning in caught:
        warn(f"Dask at {address}: {_in_one_line(warning.message)}")
    return client


def _in_one_line(message: object) -> str:
    """Dask draws its table of versions with ruled lines."""
    return " ".join(word for word in str(message).split() if word.strip("+-"))


def _watched(call: Callable[[], Any], check: Callable[[], None]) -> Any:
    """What a blocking call gives, unless `check` raises first. The call is then left behind on its thread."""
    outcome: Future[Any] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, name="satcount", daemon=True).start()
    while not wait([outcome], POLL_SECONDS).done:
        check()
    return outcome.result()


def _run_task(parcel: Parcel, jobs: Sequence[Job], seconds: float) -> Outcome | None:
    """Dask cannot interrupt a task, but it marks one that is no longer wanted."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def is_abandoned() -> bool:
        return getattr(worker.state.tasks.get(key), "state", None) == "cancelled"

    return run_jobs(parcel, jobs, Stop(seconds), is_abandoned)


def _hang_up(client: Any, addresses: set[str]) -> None:
    """Ends all attempts to reach workers that have gone, so that each fetch turns to another copy.

    Dask does so only at the moment when it removes a worker. A fetch that has chosen that worker and not yet dialled it
    goes on dialling for the whole connect timeout, or waits without end if the worker is frozen. The scheduler fetches
    results, as does a client that is `direct_to_workers`, and workers fetch recipes.
    """
    with contextlib.suppress(Exception):  # a task will report a lost scheduler
        for address in addresses:
            client.loop.add_callback(client.rpc.remove, address)
        client.run_on_scheduler(_drop_connections, addresses)
        client.run(_drop_connections, addresses, on_error="ignore")


def _drop_connections(addresses: set[str], dask_scheduler: Any = None, dask_worker: Any = None) -> None:
    """Dask fills in the server that this runs on, by the parameter's name."""
    for address in addresses:
        (dask_scheduler or dask_worker).rpc.remove(address)


class ClusterLink:
    """`jobs` caps the threads that are planned for. Only a client that is `owned` is closed at the end.

    `options` go to every `Client.submit`.
    """

    def __init__(
        self,
        client: Any,
        jobs: int | None,
        owned: bool,
        stop: Stop,
        warn: Callable[[str], None],
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.client = client
        self._options = dict(options or {})
        self._jobs, self._owned, self._stop, self._warn = jobs, owned, stop, warn
        self._threads_of: dict[str, int] = {}
        self._under_way: defaultdict[str | None, set[str]] = defaultdict(set)  # the keys of each worker's tasks
        self._next_census = 0.0
        self._recent_workers: deque[set[str]] = deque(maxlen=_HANG_UPS)  # of each census
        self._futures: weakref.WeakSet[Any] = weakref.WeakSet()

    @property
    def threads(self) -> int:
        self.take_census(self._stop)
        threads = sum(self._threads_of.values())
        return max(1, min(threads, self._jobs or threads))

    def take_census(self, stop: Stop) -> None:
        """Workers come and go during a run."""
        if time.monotonic() < self._next_census:
            return
        # A task will report a lost scheduler, or the stop.
        with contextlib.suppress(OSError, RuntimeError, CancelledError, Cancelled):
            self._threads_of = _watched(self.client.nthreads, stop.check)
            if not self._threads_of and not self._next_census:
                self._warn("the scheduler has no workers yet, and the run waits for them")
            if gone := {worker for workers in self._recent_workers for worker in workers} - self._threads_of.keys():
                threading.Thread(target=_hang_up, args=(self.client, gone), name="satcount", daemon=True).start()
            self._recent_workers.append(set(self._threads_of))
        self._next_census = time.monotonic() + _CENSUS_SECONDS

    def ship(self, payload: bytes) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # scattered data would die with its worker
            return self.submit("recipe", Parcel, payload)

    def submit(self, kind: str, function: Callable[..., Any], *arguments: Any) -> Any:
        self.take_census(self._stop)
        self.check()
        key = f"satcount-{kind}-{uuid.uuid4().hex}"
        # Left to itself, Dask queues tasks where their recipe already is, and spreads them only seconds later.
        loads = {worker: len(self._under_way[worker]) / threads for worker, threads in self._threads_of.items()}
        idlest = min(loads, key=loads.__getitem__, default=None)
        place = {"workers": [idlest], "allow_other_workers": True} if idlest else {}
        if self._options.keys() & _PLACING_OPTIONS:
            place = {}
        future = self.client.submit(function, *arguments, **{"fifo_timeout": 0, **place, **self._options, "key": key})
        self._under_way[idlest].add(key)
        future.add_done_callback(lambda _: self._under_way[idlest].discard(key))
        self._futures.add(future)
        return future

    def check(self) -> None:
        """Without its scheduler the run ends as at its time limit, with the answer so far."""
        if self.client.status == "running":
            return
        if self._owned:
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # or it prints its own tracebacks
        if not self._stop.is_due():
            self._warn("the connection to the scheduler was lost, so the run ends here")
            self._stop.request()
        raise Cancelled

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
        self._link = link
        self._submit = lambda: link.submit("replicates", _run_task, parcel, jobs, stop.seconds_left())
        self._future = self._submit()

    def wait(self, stop: Stop) -> Outcome | None:
        """A replicate whose worker died is run again with the same seed, so the loss favours no outcome."""
        from distributed import KilledWorker

        def check() -> None:
            stop.check()
            self._link.check()
            self._link.take_census(stop)

        for _ in range(_MOST_ATTEMPTS):
            try:
                return _watched(self._future.result, check)
            except KilledWorker:
                self._future = self._submit()
            except ModuleNotFoundError as error:
                raise InputError(f"the cluster lacks a module ({error}); install satcount there too") from None
            except Exception as error:
                check()
                if not isinstance(error, CancelledError):
                    raise
                self._future = self._submit()  # somebody else has cancelled it
        raise InputError("the cluster keeps losing tasks; if its workers run out of memory, lower --memory")

    def cancel(self) -> None:
        self._future.release()
