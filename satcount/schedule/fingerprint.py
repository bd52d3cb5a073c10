"""A digest of what an object holds. It is the same in every process, and tells apart any two that differ.

That of numbers, text, arrays and containers of those names a problem in a checkpoint, so it must never change.
"""

import dataclasses
import hashlib
import types
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from satcount.kernels.stop import Stop

_PLAIN = (type(None), bool, float, complex, str, bytes, Decimal, Fraction, range)
_NAMED = (type, types.FunctionType, types.BuiltinFunctionType, type(Stop.check))
_LONG, _REMEMBERED = 1000, 64  # the items of a container whose digest is worth keeping, and the number of those


class Unidentifiable(Exception):
    """Such as a lambda, or an iterator."""


class Fingerprints:
    """It takes a long container never to change."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, bytes]] = {}

    def __call__(self, value: object) -> str:
        try:
            return hashlib.sha256(self._of(value)).hexdigest()[:32]
        except (RecursionError, TypeError) as error:
            raise Unidentifiable(str(error)) from None

    def _of(self, value: Any) -> bytes:
        """No such string starts with another."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, _PLAIN):
            return f"{value!a};".encode()
        if isinstance(value, int):
            return f"{value:#x};".encode()
        if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
            data = np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
            return (
                f"<{data.dtype.str}{value.shape}".encode() + hashlib.sha256(data.ravel().view(np.uint8).data).digest()
            )
        if not isinstance(value, list | tuple | dict) or len(value) < _LONG:
            return self._of_parts(value)
        if (known := self._known.get(id(value))) is None:
            if len(self._known) >= _REMEMBERED:
                self._known = {}
            known = self._known[id(value)] = value, self._of_parts(value)
        return known[1]

    def _of_parts(self, value: Any) -> bytes:
        parts = map(self._of, _parts(value))
        joined = b"".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
        return b"(" + hashlib.sha256(joined).digest()


def _parts(value: Any) -> Any:
    if isinstance(value, list | tuple | set | frozenset):
        return value
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, np.ndarray):
        return value.shape, value.tolist()
    if isinstance(value, Stop):
        return ()
    if isinstance(value, _NAMED):
        if "<" in value.__qualname__:
            raise Unidentifiable(value.__qualname__)
        owner = getattr(value, "__self__", None)
        return value.__module__, value.__qualname__, None if isinstance(owner, types.ModuleType) else owner
    if dataclasses.is_dataclass(value):
        return type(value), *(getattr(value, field.name) for field in dataclasses.fields(value))
    if isinstance(value, Iterator):
        raise Unidentifiable("an iterator")
    reduced = value.__reduce_ex__(4)  # what a worker would be sent
    return [_without_caches(value, part) for part in ([reduced] if isinstance(reduced, str) else reduced)]


def _without_caches(owner: object, part: Any) -> Any:
    if isinstance(part, dict):
        return {name: each for name, each in part.items() if not _is_cached(owner, name)}
    return list(part) if isinstance(part, Iterator) else part


def _is_cached(owner: object, name: object) -> bool:
    return isinstance(getattr(type(owner), str(name), None), cached_property)
