"""The file of a checkpoint. See docs/long-runs.md.

Every release reads the fields of `Checkpoint` before `journal`. The journal serves only the code that wrote it.
"""

import os
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError
from satcount.formats.container import Contents, read_container, write_container
from satcount.formats.output import replacing
from satcount.formats.text import Path
from satcount.results.estimate import Estimate, strength
from satcount.schedule.journal import Journal
from satcount.schedule.plain_data import NotPlain, as_json, from_json

KIND, VERSION = b"satcount checkpoint\n", 1

_CLAIM = (
    "method", "guarantee", "log_value", "log_interval", "log_lower", "log_upper", "value", "stated", "satisfiable",
    "notes", "is_unfinished",
)  # fmt: skip


@dataclass
class Checkpoint:
    problem: str  # a fingerprint
    options: dict[str, str]  # the fingerprint of each that bears on the run and is not at its default
    code: str  # a fingerprint of the release
    task: str = "mc"
    best: Estimate = field(default_factory=lambda: Estimate("auto"))
    work: float = 0  # behind `best`
    settled_at: float | None = None  # the epsilon of a run that came to its end, and whose `best` is whole
    journal: Journal = field(default_factory=Journal)


def write_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    arrays: list[NDArray[Any]] = []
    fields = {name: value for name, value in vars(checkpoint).items() if name not in ("best", "journal")}
    best, journal = checkpoint.best, checkpoint.journal
    fields["best"] = {name: as_json(getattr(best, name)) for name in _CLAIM}
    fields["details"] = {}
    for name, value in best.details.items():
        try:
            fields["details"][name] = as_json(value, arrays)
        except NotPlain:
            fields["settled_at"], fields["best"]["is_unfinished"] = None, True
    fields["searches"] = as_json(dict(journal.searches), arrays)
    blocks = journal.blocks()
    named = {str(place): each for place, each in enumerate(arrays)}
    named["replicates"] = np.frombuffer(b"".join(blocks), np.uint8)
    named["block_ends"] = np.cumsum(list(map(len, blocks)), dtype=np.int64)
    with replacing(path) as file:
        write_container(file, KIND, Contents(VERSION, fields, named))


def read_checkpoint(path: Path, code: str) -> Checkpoint | None:
    """None if there is no file, or an empty one. Its journal is empty unless this `code` wrote it."""
    name = os.fsdecode(path)
    try:
        with open(path, "rb") as file:
            if not (data := file.read(len(KIND))):
                return None
            if data != KIND:
                raise InputError("this is no checkpoint of satcount, so it is left as it is; name another file", name)
            data += file.read()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError((error.strerror or str(error)).lower(), name) from None
    contents = read_container(data, KIND, VERSION, name)
    try:
        return _checkpoint(contents, code)
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError, zlib.error) as error:
        raise InputError(f"the checkpoint is damaged: {error!r}", name) from None


def _checkpoint(contents: Contents, code: str) -> Checkpoint:
    _, fields, arrays = contents
    details = {name: from_json(value, arrays) for name, value in fields["details"].items()}
    best = Estimate(**{name: from_json(fields["best"][name], arrays) for name in _CLAIM}, details=details)
    strength(best.guarantee)
    checkpoint = Checkpoint(
        str(fields["problem"]), dict(fields["options"]), str(fields["code"]), str(fields["task"]), best,
        float(fields["work"]), fields["settled_at"],
    )  # fmt: skip
    if checkpoint.code == code:
        blocks = np.split(arrays["replicates"], arrays["block_ends"])[:-1]
        checkpoint.journal = Journal(map(bytes, blocks), from_json(fields["searches"], arrays))
    return checkpoint
