"""Files that a run writes."""

import contextlib
import glob
import os
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, Any

from satcount.errors import InputError
from satcount.formats.text import Path


def check_target(what: str, path: Any, others: Iterable[Any] = ()) -> None:
    """Before the run, so that a mistake costs no time. `others` are the run's other paths, or anything else."""
    if not isinstance(path, str | os.PathLike) or path == "-":  # standard output is for the answer
        raise InputError(f"{what} must be the path of a file, not {path!r}")
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or not os.path.isdir(folder):
        raise InputError(f"{what} needs a file in a folder that exists", os.fsdecode(path))
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError(f"{what} cannot be written: permission denied", os.fsdecode(path))
    if any(isinstance(each, str | os.PathLike) and os.path.realpath(each) == os.path.realpath(path) for each in others):
        raise InputError(f"{what} would overwrite another file of this run", os.fsdecode(path))


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """The file changes all at once, or not at all. A link is followed, and a device or a pipe is simply written."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    partial = f"{_partial_prefix(target)}{os.urandom(6).hex()}.partial"
    try:
        with open(partial, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            os.chmod(partial, os.stat(target).st_mode)
        os.replace(partial, target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(partial)


def remove_leftovers(path: Path) -> None:
    """Of a process that was killed while it replaced this file."""
    for partial in glob.glob(f"{glob.escape(_partial_prefix(os.path.realpath(path)))}*.partial"):
        with contextlib.suppress(OSError):
            os.remove(partial)


def _partial_prefix(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".satcount-{zlib.crc32(os.fsencode(target)):08x}-")


def inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        else cell
    )
