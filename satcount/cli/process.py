"""The life of the process: signals, errors as messages, and an exit that waits for no thread."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

from satcount.errors import BAD_INPUT, InputError, threads_as_memory
from satcount.kernels.stop import Stop

if TYPE_CHECKING:
    from satcount.schedule.supervisor import Watcher


def complain(message: str) -> None:
    """Control characters from a file or its name are shown as escapes, and never reach the terminal."""
    printable = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in message)
    with contextlib.suppress(OSError):
        print(f"satcount: {printable}", file=sys.stderr, flush=True)


def run_process(body: Callable[[list[str], "Watcher"], int], started: float, error_status: int = BAD_INPUT) -> NoReturn:
    interrupt = Stop()
    hang_up = getattr(signal, "SIGHUP", None)  # under nohup it is ignored, and stays so
    heeded = [hang_up] if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN else []
    for number in (signal.SIGINT, signal.SIGTERM, *heeded):
        signal.signal(number, lambda *_: interrupt.request())
    # Replicates are the unit of parallel work, and starting BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from satcount.schedule.supervisor import WATCHER, Watcher

    watcher = Watcher(started, interrupt, warn=lambda message: complain(f"warning: {message}"))
    WATCHER.set(watcher)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            with threads_as_memory():
                status = body(sys.argv[1:], watcher)
        except SystemExit as leaving:  # --help and --version
            status = int(leaving.code or 0)
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:
        status = 0
    except InputError as error:
        complain(f"error: {error}")
        status = error_status
    except OSError as error:
        complain(f"error: {error.filename or 'output'}: {error.strerror or error}")
        status = error_status
    except MemoryError:
        complain("error: out of memory; try a lower --memory or fewer --jobs")
        status = error_status
    os._exit(status)  # a solver that is still in a long call must not hold the answer back
