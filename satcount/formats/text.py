"""The one place that opens, decompresses and decodes input."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from importlib import import_module
from typing import IO

from satcount.errors import InputError

MAX_BYTES = 2**31  # after decompression

Path = str | os.PathLike[str]

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK_BYTES = 1 << 22


@dataclass(frozen=True)
class Text:
    name: str  # for messages
    data: bytes  # in an encoding that extends ASCII, with no byte-order mark and \n as the only line end

    def decoded(self) -> str:
        return decode(self.data)

    def lines(self) -> list[str]:
        return self.decoded().split("\n")


def decode(data: bytes) -> str:
    """As UTF-8 if it is that, else as Windows-1252, which agrees with Latin-1 on all letters."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> Text:
    """Read a file, or standard input for `-`. Refuses what is missing, empty, binary, damaged or too large."""
    return as_text(*read_bytes(path, max_bytes))


_DIGESTS: ContextVar[list[str] | None] = ContextVar("digests", default=None)


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> tuple[str, bytes]:
    """Its name for messages, and its content once decompressed."""
    name = "standard input" if path == "-" else os.fsdecode(path)
    try:
        if path != "-":
            with open(path, "rb") as file:
                data = _read_up_to(file, max_bytes, name)
        elif sys.stdin is None:
            raise InputError("it is closed", name)
        else:
            data = _read_up_to(sys.stdin.buffer, max_bytes, name)
    except OSError as error:
        cause = "this is a folder, not a file" if os.path.isdir(path) else (error.strerror or str(error)).lower()
        raise InputError(cause, name) from None
    data = _decompressed(data, max_bytes, name)
    if (digests := _DIGESTS.get()) is not None:
        import hashlib

        digests.append(hashlib.sha256(data).hexdigest())
    return name, data


@contextmanager
def files_read() -> Iterator[list[str]]:
    """A list that gets a digest of each file that is read meanwhile."""
    digests: list[str] = []
    token = _DIGESTS.set(digests)
    try:
        yield digests
    finally:
        _DIGESTS.reset(token)


def as_text(name: str, data: bytes) -> Text:
    data = _as_ascii_superset(data, name)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise InputError("the file is empty", name, 1)
    return Text(name, data)


def _read_up_to(stream: IO[bytes], max_bytes: int, name: str) -> bytes:
    """Binary data is refused at its first chunk, so that a device or a bomb of zeros is never read to the limit."""
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        if gathered.tell() + len(chunk) > max_bytes:
            raise InputError(f"the input is larger than the limit of {max_bytes:,} bytes", name)
        if not gathered.tell() and chunk.startswith(bytes(8)):
            raise InputError("this is a binary file, not text", name, 1)
        gathered.write(chunk)
    return gathered.getvalue()


def _decompressed(data: bytes, max_bytes: int, name: str) -> bytes:
    for magic, module in _COMPRESSIONS.items():
        if data.startswith(magic):
            try:
                with import_module(module).open(io.BytesIO(data)) as stream:
                    return _read_up_to(stream, max_bytes, name)
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library has error types of its own
                raise InputError(f"the compressed data is damaged or cut short ({error})", name) from None
    return data


def _as_ascii_superset(data: bytes, name: str) -> bytes:
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    head = data[:64]
    if encoding is None and len(head) >= 4:
        for unmarked, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
            if high_bytes.count(0) > 0.7 * len(high_bytes):
                encoding = unmarked
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError(f"the file is binary, or damaged {encoding.upper()} text", name) from None
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")  # DOS ends a text file with Ctrl-Z
    if (position := data.find(0)) >= 0:
        raise InputError("this is a binary file, not text", name, data.count(b"\n", 0, position) + 1)
    return data
