"""Extends samples of a projection to all variables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from satcount.cnf.formula import Formula
from satcount.cnf.oracle import Oracle
from satcount.cnf.xors import without_xors
from satcount.kernels.stop import Stop
from satcount.methods.sampling.draw import Drawn
from satcount.methods.sampling.rows import Block, Stock

_KEY_BYTES = 200  # a dictionary's entry, beside the bits of its key and its value


def whole_models(formula: Formula, drawn: Drawn, memory_bytes: int, stop: Stop, oracle: str | None) -> Iterator[Drawn]:
    """What stands before each call of the oracle, and at the end. Equal rows get the same model."""
    assert drawn.rows is not None and formula.shown is not None
    most = min(Stock.fitting(3 * formula.variables + 8 * _KEY_BYTES, memory_bytes), drawn.most_rows or drawn.rows.count)
    rows, shown = replace(drawn.rows, count=min(most, drawn.rows.count)), formula.shown
    stock, known, plain = Stock(formula.variables, rows.count), dict[bytes, bytes](), without_xors(formula)
    is_asked = np.isin(shown, np.abs(plain.clauses.literals))  # the others are free, and cost no call
    asked = shown[is_asked]

    def stocked(block: Block, keys: list[bytes]) -> Drawn:
        bits = np.frombuffer(b"".join(map(known.__getitem__, keys)), np.uint8).reshape(len(keys), -1)
        models = np.unpackbits(bits, axis=1, count=formula.variables).view(bool)
        models[:, shown - 1] = block
        stock.add(models)
        return replace(drawn, rows=stock.rows(), most_rows=most)

    with Oracle(plain, stop, oracle) as solver:
        for block in rows.blocks():
            stop.check()
            keys, done = list(map(bytes, np.packbits(block[:, is_asked], axis=1))), 0
            for place in (place for place, key in enumerate(keys) if key not in known):
                if place > done:
                    yield stocked(block[done:place], keys[done:place])
                is_extended = solver.solve(np.where(block[place, is_asked], asked, -asked).tolist())
                assert is_extended, "a sample extends to a model"
                known[keys[place]], done = (
                    np.packbits(np.array(solver.model()[: formula.variables]) > 0).tobytes(),
                    place,
                )
            yield stocked(block[done:], keys[done:])
