"""The frame of satcount's own binary files. It holds only JSON and arrays of numbers, so reading one runs no code.

In this order: a line that names the kind; the version and the header's length, as 4 and 8 bytes; the header, which is
JSON and lists the arrays; the arrays, each padded to a multiple of 8 bytes; and the SHA-256 of all that. Numbers are
little-endian.
"""

import hashlib
import json
import struct
from collections.abc import Mapping
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satcount.errors import InputError

_PREFIX = struct.Struct("<IQ")
_DIGEST_BYTES = 32
_TYPES = ("|b1", "<i4", "<u4", "<i8", "<f8", "|u1")


class Contents(NamedTuple):
    version: int
    fields: dict[str, Any]
    arrays: Mapping[str, NDArray[Any]]  # flat


def write_container(file: IO[bytes], kind: bytes, contents: Contents) -> None:
    arrays = {
        name: np.ascontiguousarray(each, each.dtype.newbyteorder("<")).ravel() for name, each in contents.arrays.items()
    }
    listed = [[name, each.dtype.str, len(each)] for name, each in arrays.items()]
    header = json.dumps({"fields": contents.fields, "arrays": listed}).encode()
    header += b" " * (-(len(kind) + _PREFIX.size + len(header)) % 8)
    digest = hashlib.sha256()
    padded = (piece for each in arrays.values() for piece in (each.view(np.uint8).data, bytes(-each.nbytes % 8)))
    for piece in (kind, _PREFIX.pack(contents.version, len(header)), header, *padded):
        digest.update(piece)
        file.write(piece)
    file.write(digest.digest())


def read_container(data: bytes, kind: bytes, newest_version: int, name: str) -> Contents:
    """The data starts with the kind."""
    start, end = len(kind) + _PREFIX.size, len(data) - _DIGEST_BYTES
    if end < start or hashlib.sha256(memoryview(data)[:end]).digest() != data[end:]:
        raise InputError("the file is damaged or cut short: its checksum is wrong", name)
    version, length = _PREFIX.unpack_from(data, len(kind))
    if not 1 <= version <= newest_version:
        raise InputError(
            f"its format has version {version}, and this satcount reads up to {newest_version}; upgrade satcount", name
        )
    try:
        header, start, arrays = json.loads(data[start : start + length]), start + length, {}
        for array_name, dtype, count in header["arrays"]:
            if dtype not in _TYPES or count < 0 or start + count * np.dtype(dtype).itemsize > end:
                raise ValueError(f"the array {array_name!r} does not fit")
            array = np.frombuffer(data, dtype, count, start)
            arrays[array_name] = array.astype(array.dtype.newbyteorder("="))
            start += array.nbytes + -array.nbytes % 8
        return Contents(version, dict(header["fields"]), arrays)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"the file is damaged: its header cannot be read ({error})", name) from None
