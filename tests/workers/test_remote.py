import multiprocessing
import os
import socket
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster

import satcount
from satcount import InputError
from satcount.kernels.stop import Cancelled, Stop
from satcount.options import Options
from satcount.options.run import RUN_OPTIONS
from satcount.workers import cluster as cluster_module
from satcount.workers.opening import open_workers
from support.cluster import kill_the_next_worker_dialled
from support.recipes import Cargo, Homebound, expected, recipe_of, replicates, submit, values, wait_until

LINKS = Path(__file__).parents[2] / "examples" / "links.csv"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1, "silence_logs": 50}


def estimate(**options):
    result = satcount.reliability(LINKS, terminals="all", method="splitting", epsilon=0.02, **options)
    assert result.converged
    return result.count, result.interval_log10, result.replicates


def opened(warnings=None, stop=None, **options):
    return closing(open_workers(Options(RUN_OPTIONS, options), stop, None if warnings is None else warnings.append))


def loads(log):
    return sorted(map(int, log.read_text().split()))


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.fixture(scope="module")
def cluster():
    """By default a local cluster gives up a worker for good if it is absent 15 s after any of its deaths."""
    keep_workers = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with keep_workers, LocalCluster(n_workers=2, **LOOPBACK) as started:
        yield started


class Opaque(Executor):
    """An executor of no known kind, which counts the recipes that pass."""

    def __init__(self, inner):
        self._inner, self.recipes = inner, 0

    def submit(self, function, /, *arguments):
        self.recipes += any(isinstance(argument, bytes) for argument in arguments)
        return self._inner.submit(function, *arguments)


def test_every_executor_gives_the_local_answer(pool):
    with ThreadPoolExecutor(2) as threads:
        assert {estimate(executor=executor) for executor in (threads, pool, Opaque(pool))} == {estimate(jobs=1)}
        assert threads.submit(abs, -1).result() == pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize("opaque", [False, True])
def test_an_executors_workers_load_a_recipe_once(pool, tmp_path, opaque):
    executor = Opaque(pool) if opaque else pool
    with opened(executor=executor, jobs=1) as workers:
        results = replicates(workers, recipe_of(0.02, Cargo(tmp_path / "log")), range(30))
    assert values(results) == expected(range(30))
    assert loads(tmp_path / "log") == sorted({replicate.extra for replicate in results})
    assert not opaque or executor.recipes <= 6


def test_the_end_of_a_run_frees_a_process_pool(pool):
    with opened(executor=pool) as workers:
        submit(workers, recipe_of(1000), range(6), stop=Stop(1000))
    assert pool.submit(abs, -1).result(30) == 1


@pytest.mark.parametrize(("cargo", "reason"), [(threading.Lock(), "cannot be pickled"), (Homebound(), "cannot load")])
def test_a_recipe_that_cannot_travel_runs_here_with_a_warning(pool, cargo, reason):
    warnings = []
    with opened(warnings, executor=pool) as workers:
        results = replicates(workers, recipe_of(cargo=cargo), range(4))
    assert values(results) == expected(range(4)) and results[0].extra == os.getpid()
    assert len(warnings) == 1 and reason in warnings[0]


def test_an_exception_reaches_only_its_own_replicate(pool):
    with opened(executor=pool) as workers:
        recipe = recipe_of()
        replicates(workers, recipe, [0])  # from here on, replicates share tasks
        good, bad = submit(workers, recipe, [1]) + submit(workers, recipe, [2], budget=-1)
        assert values([good.result()]) == expected([1])
        with pytest.raises(ZeroDivisionError, match="a bad budget"):
            bad.result()


def test_bad_executors_are_refused():
    with pytest.raises(InputError, match="executor must be"):
        estimate(executor=4)
    with pytest.raises(InputError, match="not both"):
        estimate(executor=Opaque(None), scheduler="tcp://127.0.0.1:1")


def test_a_cluster_gives_the_local_answer(cluster):
    with Client(cluster, set_as_default=False) as client:
        answers = {estimate(scheduler=cluster.scheduler_address), estimate(executor=client.get_executor())}
        assert answers == {estimate(jobs=1)}
        assert client.status == "running"
    wait_until(lambda: not cluster.scheduler.tasks)


def test_a_clusters_workers_load_a_recipe_once_and_stop_with_the_run(cluster, tmp_path):
    with opened(scheduler=cluster.scheduler_address) as workers:
        submit(workers, recipe_of(1000), range(4), stop=Stop(1000))
        wait_until(lambda: all(worker.executing for worker in cluster.scheduler.workers.values()))
    with opened(scheduler=cluster.scheduler_address) as workers:
        results = replicates(workers, recipe_of(0.03, Cargo(tmp_path / "log")), range(30))
    assert values(results) == expected(range(30))
    assert len(loads(tmp_path / "log")) == len({replicate.extra for replicate in results}) == 2


@pytest.mark.parametrize("fetched", ["result", "recipe"])
def test_a_worker_that_dies_during_a_fetch_loses_no_replicate_and_holds_up_none(cluster, monkeypatch, fetched):
    monkeypatch.setattr(cluster_module, "_CENSUS_SECONDS", 0.1)
    monkeypatch.setattr(cluster_module, "_HANG_UPS", 300)  # on a busy machine the staged call may come very late
    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)
        (client.run_on_scheduler if fetched == "result" else client.run)(kill_the_next_worker_dialled, pids)
        with opened(executor=client) as workers:
            assert values(replicates(workers, recipe_of(0.02), range(12))) == expected(range(12))
        assert len(pids.keys() - client.nthreads().keys()) == 1
        wait_until(lambda: len(cluster.scheduler.running) == 2)  # the next test finds the cluster whole


def test_a_cluster_without_workers_and_its_loss_are_reported():
    warnings, stop = [], Stop(30)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty, opened(warnings, stop, scheduler=empty.scheduler_address) as w:
        assert w.width == 2
        (pending,) = submit(w, recipe_of(), [0], stop=stop)
        empty.close()
        with pytest.raises(Cancelled):
            pending.result()
    assert "no workers yet" in warnings[0] and "was lost" in warnings[1]


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:  # bound, so that nobody else listens there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            estimate(scheduler=address)


def test_a_dask_executors_options_reach_its_tasks(cluster):
    with Client(cluster, set_as_default=False) as client:
        address, pid = min(client.run(os.getpid).items())
        with opened(executor=client.get_executor(workers=[address])) as workers:
            assert {replicate.extra for replicate in replicates(workers, recipe_of(0.01), range(12))} == {pid}


def test_other_versions_are_named_as_such(cluster, monkeypatch):
    from distributed import versions

    answer = {"warning": "Mismatched versions found\n+---+\n| dask | 1 | 2 |", "error": ""}
    monkeypatch.setattr(versions, "error_message", lambda *_, **__: answer)
    said = []
    with opened(said, scheduler=cluster.scheduler_address):
        assert "Mismatched versions found | dask | 1 | 2 |" in said[0]
    answer["error"] = "Mismatched versions"
    with pytest.raises(InputError, match="answers, but its versions"):
        opened(scheduler=cluster.scheduler_address)
