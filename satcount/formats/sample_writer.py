"""Writes samples as `v` lines, JSON or CSV, a block at a time. What only the end can tell comes after them."""

import csv
import io
import json
import sys
from collections.abc import Iterator

import numpy as np

from satcount.formats.output import inert
from satcount.kernels.formats.spelling import Speller
from satcount.results.samples import SampleStream


def samples_as_lines(stream: SampleStream) -> Iterator[bytes | bytearray]:
    yield f"s {stream.head.status.upper()}\n".encode()
    speller, opening = Speller(stream.head.variables, b" "), b"v " if len(stream.head.variables) else b"v"
    for block in stream:
        yield speller.spell(block.view(np.uint8), opening, b" 0\n")
    yield "".join(f"c o {line}\n" for line in _summary(stream)).encode()


def _summary(stream: SampleStream) -> list[str]:
    head = stream.head
    return [
        f"Samples: {stream.count:,}, uniformity {head.uniformity} ({head.method}, {head.seconds:.2f} s)",
        *head.notes,
    ]


def samples_as_csv(stream: SampleStream) -> Iterator[bytes | bytearray]:
    """A column for each variable, under its name or else its number. A table has no place for the summary."""
    header = io.StringIO()
    csv.writer(header).writerow(
        inert(stream.names.get(variable, variable)) for variable in stream.head.variables.tolist()
    )
    yield header.getvalue().removesuffix("\r\n").encode(errors="backslashreplace") + b"\n"
    for block in stream:
        cells = np.full((len(block), max(1, 2 * block.shape[1])), ord(","), np.uint8)
        cells[:, :-1:2], cells[:, -1] = block + np.uint8(ord("0")), ord("\n")
        yield cells.tobytes()
    print(
        f"The formula is {stream.head.status}." if stream.head.status != "unknown" else "No model was found.",
        *_summary(stream),
        sep="\n",
        file=sys.stderr,
    )


def samples_as_json(stream: SampleStream) -> Iterator[bytes | bytearray]:
    head, speller = stream.head, Speller(stream.head.variables, b",")
    known = {"status": head.status, "uniformity": head.uniformity, "method": head.method, "seed": head.seed}
    yield json.dumps(known).removesuffix("}").encode()
    yield speller.spell(np.ones((1, len(head.variables)), np.uint8), b', "variables": [', b'], "samples": [')
    for number, block in enumerate(stream):
        text = speller.spell(block.view(np.uint8), b", [", b"]")
        yield text if number else text[2:]
    last = {"complete": stream.head.complete, "seconds": round(stream.head.seconds, 3), "notes": stream.head.notes}
    yield f"], {json.dumps(last).removeprefix('{')}\n".encode()
