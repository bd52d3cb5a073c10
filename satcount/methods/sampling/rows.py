"""Samples that are drawn only when they are handed out, so that their number costs no memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Block = NDArray[np.bool_]  # a row for each sample

_FIRST_CELLS = 1 << 16
_MOST_CELLS = 1 << 23  # drawn at once; each draw from a trace starts with a pass over it
_HANDED_CELLS = 1 << 20  # between two looks at the clock


@dataclass(frozen=True)
class Rows:
    count: int
    width: int  # the cells that drawing one row takes
    between: Callable[[int, int], Block]  # the rows of a range; the same range gives the same rows

    def through(self, convert: Callable[[Block, int], Block], width: int) -> "Rows":
        """`convert` gets a block and the number of its first row."""
        return replace(
            self, width=max(width, self.width), between=lambda first, end: convert(self.between(first, end), first)
        )

    def blocks(self) -> Iterator[Block]:
        """Their sizes do not depend on the clock, so a run that is cut short gives the first rows of a full one."""
        first, cells, width = 0, _FIRST_CELLS, max(1, self.width)
        while first < self.count:
            block = self.between(first, min(self.count, first + max(1, cells // width)))
            step = max(1, _HANDED_CELLS // width)
            yield from (block[start : start + step] for start in range(0, len(block), step))
            first, cells = first + len(block), min(_MOST_CELLS, 2 * cells)


class Stock:
    """Rows that had to be made beforehand, at a bit for each value."""

    def __init__(self, width: int, most_rows: int) -> None:
        self._width, self._bits = width, np.empty((most_rows, (width + 7) // 8), np.uint8)
        self.count = 0

    @staticmethod
    def fitting(width: int, memory_bytes: int) -> int:
        return max(1, memory_bytes // (width // 8 + 1))

    def add(self, block: Block) -> None:
        self._bits[self.count : self.count + len(block)] = np.packbits(block, axis=1)
        self.count += len(block)

    def rows(self) -> Rows:
        """Those that there are now."""
        return Rows(self.count, self._width, self._between)

    def _between(self, first: int, end: int) -> Block:
        return np.unpackbits(self._bits[first:end], axis=1, count=self._width).view(bool)
