"""Runs one program under a time limit, and leaves nothing of it behind."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from satcount.kernels.stop import Stop

_POLL_SECONDS = 0.05
_LAST_WORDS_SECONDS = 1.0  # between SIGTERM and SIGKILL: an anytime counter prints its answer now
_OUTPUT_BYTES = 1 << 24
_ERROR_BYTES = 1 << 12


@dataclass(frozen=True)
class Finished:
    status: int
    output: str
    errors: str
    seconds: float
    overran: bool

    def complaint(self) -> str:
        """Why a run gave no answer, in the program's own last words if it has any."""
        ending = f"killed by signal {-self.status}" if self.status < 0 else f"exit status {self.status}"
        return ": ".join([ending, *self.errors.strip().splitlines()[-1:]])[:300]


class _Tail(threading.Thread):
    """Drains a pipe and keeps its end, so that a program can neither block on it nor fill the memory."""

    def __init__(self, pipe: IO[bytes] | None, most_bytes: int) -> None:
        super().__init__(daemon=True)
        assert pipe is not None
        self._pipe, self._most_bytes = pipe, most_bytes
        self._chunks: deque[bytes] = deque()
        self.start()

    def run(self) -> None:
        held = 0
        with self._pipe:
            while chunk := self._pipe.read(1 << 16):
                self._chunks.append(chunk)
                held += len(chunk)
                while held - len(self._chunks[0]) >= self._most_bytes:
                    held -= len(self._chunks.popleft())

    def text(self) -> str:
        self.join(_LAST_WORDS_SECONDS / 2)  # a process that left the group may still hold the pipe
        return b"".join(self._chunks.copy()).decode(errors="replace")


def run_child(
    command: Sequence[str], seconds: float, stop: Stop, folder: Path | None, environment: Mapping[str, str] | None
) -> Finished:
    """Raises Cancelled when the stop is due, and OSError if the program cannot be started."""
    stop.check()
    started = time.perf_counter()
    child = subprocess.Popen(
        command, bufsize=0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        cwd=folder, env=environment, start_new_session=True,
    )  # fmt: skip
    try:
        output, errors = _Tail(child.stdout, _OUTPUT_BYTES), _Tail(child.stderr, _ERROR_BYTES)
        # Popen.wait with a timeout sleeps between looks, which would round the times up.
        waiter = threading.Thread(target=child.wait, daemon=True)
        waiter.start()
        overran = not _ends(waiter, Stop(seconds, stop))
        if overran and not stop.is_due():
            _end_group(child, politely=True)
            _ends(waiter, Stop(_LAST_WORDS_SECONDS, stop))
        took = time.perf_counter() - started
    finally:
        _end_group(child, politely=False)
        child.wait()
    stop.check()
    text = output.text()
    if overran or child.returncode < 0:
        text = text[: text.rfind("\n") + 1]  # a count that was cut short must not be read
    return Finished(child.returncode, text, errors.text(), took, overran)


def _ends(waiter: threading.Thread, limit: Stop) -> bool:
    while waiter.is_alive() and not limit.is_due():
        waiter.join(min(_POLL_SECONDS, limit.seconds_left()))
    return not waiter.is_alive()


def _end_group(child: subprocess.Popen[bytes], politely: bool) -> None:
    if sys.platform == "win32":
        if child.poll() is None:
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(child.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGTERM if politely else signal.SIGKILL)
