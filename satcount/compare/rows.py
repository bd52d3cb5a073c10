"""The rows file, which every later release must be able to open. docs/compare.md is its specification."""

import json
import math
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_args

from satcount.compare.answers import Answer, Outcome
from satcount.errors import InputError, located

FORMAT = "satcount-compare-rows"
VERSION = 1


class Key(NamedTuple):
    """What makes two runs the same run. A formula is known by its bytes, so that it may be moved but not changed."""

    sha256: str
    counter: str
    setup: str
    seed: int
    time_limit: float


@dataclass(frozen=True)
class Row:
    formula: str
    key: Key
    answer: Answer
    seconds: float

    def fields(self) -> dict[str, Any]:
        return {"formula": self.formula, **self.key._asdict(), **asdict(self.answer), "seconds": self.seconds}


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


_CHECKS: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("formula", "sha256", "counter", "setup", "guarantee", "message"), _is_text),
    **dict.fromkeys(("seed", "time_limit", "seconds"), _is_number),
    **dict.fromkeys(("log10", "lower_bound_log10"), lambda value: value is None or _is_number(value)),
    "outcome": lambda value: value in get_args(Outcome),
    "sign": lambda value: value in (None, -1, 0, 1),
    "digits": lambda value: value is None or _is_text(value),
    "interval_log10": lambda ends: ends is None or (isinstance(ends, list) and list(map(_is_number, ends)) == [1, 1]),
}


def _row(fields: dict[str, Any]) -> Row:
    for name, holds in _CHECKS.items():
        if name not in fields or not holds(fields[name]):
            raise ValueError(f"its {name} is missing or of the wrong kind")
    answer = {name: fields[name] for name in Answer.__dataclass_fields__}
    answer["interval_log10"] = answer["interval_log10"] and tuple(answer["interval_log10"])
    return Row(fields["formula"], Key(*(fields[name] for name in Key._fields)), Answer(**answer), fields["seconds"])


def _object(line: bytes) -> dict[str, Any] | None:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) else None


class RowsFile:
    """Lines are only ever appended, and a later row replaces an earlier one with the same key."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self.path = path
        self.rows: dict[Key, Row] = {}
        data = path.read_bytes() if path.exists() else b""
        if not data.strip():
            path.write_text(json.dumps({"format": FORMAT, "version": VERSION}) + "\n")
            return
        header, *lines = data.split(b"\n")
        self._check_header(_object(header) or {})
        torn = bool(lines) and bool(lines[-1].strip()) and _object(lines[-1]) is None
        for number, line in enumerate(lines[:-1] if torn else lines, start=2):
            if line.strip():
                self._load(line, number)
        if torn:
            warn(located("this row was cut short, and is run again", str(path), len(lines) + 1))
            os.truncate(path, len(data) - len(lines[-1]))
        elif not data.endswith(b"\n"):
            self._append("")

    def _check_header(self, header: dict[str, Any]) -> None:
        if header.get("format") != FORMAT or not isinstance(header.get("version"), int):
            raise InputError("this is no rows file of satcount compare; choose another --output", str(self.path), 1)
        if header["version"] > VERSION:
            cause = (
                f"the rows have version {header['version']}, and this release reads up to {VERSION}: upgrade satcount"
            )
            raise InputError(cause, str(self.path), 1)

    def _load(self, line: bytes, number: int) -> None:
        try:
            if (fields := _object(line)) is None:
                raise ValueError("it is no JSON object")
            row = _row(fields)
        except ValueError as error:
            raise InputError(
                f"the row is damaged ({error}); delete it to run it again", str(self.path), number
            ) from None
        self.rows[row.key] = row

    def add(self, row: Row) -> None:
        self._append(json.dumps(row.fields(), allow_nan=False))
        self.rows[row.key] = row

    def _append(self, line: str) -> None:
        with open(self.path, "ab") as file:
            file.write(line.encode() + b"\n")
