"""Writes samples as `v` lines or as JSON, a block at a time. What only the end can tell comes after them."""

import json
from collections.abc import Iterator

import numpy as np

from satcount.kernels.formats.spelling import Speller
from satcount.results.samples import SampleStream


def samples_as_lines(stream: SampleStream) -> Iterator[bytes | bytearray]:
    yield f"s {stream.head.status.upper()}\n".encode()
    speller, opening = Speller(stream.head.variables, b" "), b"v " if len(stream.head.variables) else b"v"
    for block in stream:
        yield speller.spell(block.view(np.uint8), opening, b" 0\n")
    head = stream.head
    summary = f"Samples: {stream.count:,}, uniformity {head.uniformity} ({head.method}, {head.seconds:.2f} s)"
    yield "".join(f"c o {line}\n" for line in (summary, *head.notes)).encode()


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
