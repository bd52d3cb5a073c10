"""`--checkpoint`: a run that goes on from its file, and keeps that file up to date."""

import hashlib
import os
import pathlib
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import satcount
from satcount.errors import InputError, located
from satcount.formats.checkpoint_file import Checkpoint, read_checkpoint, write_checkpoint
from satcount.formats.output import check_target, remove_leftovers
from satcount.options.run import CHECKPOINT
from satcount.results.estimate import Estimate, merit
from satcount.schedule.fingerprint import Fingerprints, Unidentifiable
from satcount.schedule.run import Run
from satcount.schedule.task import Task

# These may change from run to run. The last row has those that a formula's own fingerprint covers.
_FREE_OPTIONS = {
    *("checkpoint", "time_limit", "epsilon", "jobs", "scheduler", "executor", "memory", "verbose", "progress"),
    *("emit_cnf", "write_pr", "write_mar"),
    *("assume", "query", "projection", "weights", "variables"),
}
_SHORTEST_PAUSE, _PAUSE_PER_SECOND_WRITING, _POLL_SECONDS = 1.0, 60, 0.05
_SEARCH_SHARE, _LONG_SEARCH = 0.5, 30e9  # of the work, or in all: a search that is worth a change of course
_EARLIER = "This is the checkpoint's answer: the run ended before it had a better one."
_OTHER_RELEASE = "another release of satcount wrote it, so the work is done again; its answer and bounds are kept"


def count_with_checkpoint(problem: object, run: Run, count: Callable[[Run], Estimate]) -> Estimate:
    """`problem` is plain data that tells this problem from every other."""
    checkpoint = _opened(problem, run)
    if checkpoint.best.guarantee != "none":
        run.set_task(checkpoint.task)
    if checkpoint.settled_at == run.epsilon or (checkpoint.settled_at and checkpoint.best.guarantee == "exact"):
        run.say("the checkpoint has the answer")
        return checkpoint.best
    keeper = _Keeper(checkpoint, run)
    try:
        return keeper.count(count)
    finally:
        keeper.close()


def _opened(problem: object, run: Run) -> Checkpoint:
    path, fingerprint = run.options[CHECKPOINT], Fingerprints()
    check_target(CHECKPOINT.flag, path)
    name, options = os.fsdecode(path), run.options.changed()
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{CHECKPOINT.flag} needs an ordinary file", name)
    try:
        marks = {option: fingerprint(_plain(options[option])) for option in options.keys() - _FREE_OPTIONS}
        fresh = Checkpoint(fingerprint(problem), marks, _code())
    except Unidentifiable as error:
        raise InputError(
            f"a checkpoint could not tell this input from another ({error}); give a file or a list"
        ) from None
    found = read_checkpoint(path, fresh.code) or fresh
    if found.problem != fresh.problem:
        raise InputError("this is the checkpoint of another problem, so it is left as it is; name another file", name)
    _refuse_other_options(found.options, marks, name)
    if found.code != fresh.code:
        run.warn(located(_OTHER_RELEASE, name, None))
    remove_leftovers(path)
    return replace(found, code=fresh.code)


def _plain(value: Any) -> Any:
    if callable(value):
        raise Unidentifiable("a function may change between runs")
    return os.fsdecode(value) if isinstance(value, os.PathLike) else value


def _refuse_other_options(then: Mapping[str, str], now: Mapping[str, str], name: str) -> None:
    if changed := sorted(option for option in {*then, *now} if then.get(option) != now.get(option)):
        listed = ", ".join(option.replace("_", "-") for option in changed)
        cause = f"this checkpoint was made with other options ({listed}); give the same ones, or name another file"
        raise InputError(cause, name)


@cache
def _code() -> str:
    digest = hashlib.sha256(satcount.__version__.encode())
    for source in sorted(pathlib.Path(satcount.__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:32]


class _Keeper:
    """It follows a run, and writes the file from a thread of its own, since the run may be in a long step."""

    def __init__(self, checkpoint: Checkpoint, run: Run) -> None:
        self._checkpoint, self._run = checkpoint, run
        self._earlier, self._earlier_work, self._work = checkpoint.best, checkpoint.work, 0.0
        searched = sum(each["work"] for each in checkpoint.journal.searches.values())
        is_worth_it = searched >= min(_SEARCH_SHARE * checkpoint.work, _LONG_SEARCH)
        checkpoint.journal.spare_searches = checkpoint.best.log_interval is None and is_worth_it
        checkpoint.settled_at = None
        self._ended, self._has_warned = threading.Event(), False
        self._writer = threading.Thread(target=self._keep_writing, name="satcount", daemon=True)
        self._writer.start()

    def count(self, count: Callable[[Run], Estimate]) -> Estimate:
        run, checkpoint = self._run, self._checkpoint

        def set_task(task: str) -> None:
            checkpoint.task = task
            run.set_task(task)

        def pace(task: Task) -> None:
            self._work = task.work
            run.pace(task)

        followed = replace(run.through(self._best_with), set_task=set_task, pace=pace, journal=checkpoint.journal)
        followed.publish(Estimate(self._earlier.method))
        found = count(followed)
        if run.stop.is_due():
            return self._best_with(found)
        checkpoint.best, checkpoint.settled_at = found, run.epsilon if found.within(run.epsilon) else None
        return found if checkpoint.settled_at else self._best_with(found)

    def _best_with(self, found: Estimate) -> Estimate:
        """A statistical interval may be withdrawn, so an earlier one stands only until the run has caught up."""
        earlier, checkpoint = self._earlier, self._checkpoint
        is_superseded = earlier.guarantee == "interval" and self._work > self._earlier_work
        if is_superseded or merit(found) >= merit(earlier):
            checkpoint.best, checkpoint.work = found, self._work
            return found
        checkpoint.best, checkpoint.work = earlier, self._earlier_work
        return earlier.noting(_EARLIER)

    def _keep_writing(self) -> None:
        due, was_stopped = 0.0, False
        while not self._ended.wait(_POLL_SECONDS):
            is_stopped, started = self._run.stop.is_due(), time.monotonic()
            if started >= due or (is_stopped and not was_stopped):  # the run may be abandoned before it ends
                before = time.thread_time()
                self._write()
                due = started + max(_SHORTEST_PAUSE, _PAUSE_PER_SECOND_WRITING * (time.thread_time() - before))
            was_stopped = is_stopped
        self._write()

    def _write(self) -> None:
        path = self._run.options[CHECKPOINT]
        try:
            write_checkpoint(replace(self._checkpoint), path)
        except (OSError, MemoryError) as error:
            if not self._has_warned:
                cause = getattr(error, "strerror", None) or "out of memory"
                self._run.warn(
                    located(f"the checkpoint was not written: {cause}. The run goes on", os.fsdecode(path), None)
                )
            self._has_warned = True

    def close(self) -> None:
        self._ended.set()
        self._writer.join()
