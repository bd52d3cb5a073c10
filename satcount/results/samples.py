"""What sampling comes back as."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

Uniformity = Literal["none", "unchecked", "approximate", "exact"]


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Sequence[list[int]]):
    """A sequence of models, each a list with a literal of every variable in `variables`.

    It is empty if there is no model, or none was drawn in time.

    Attributes:
        status: `satisfiable`, `unsatisfiable` or `unknown`
        uniformity: only `exact` is proven; `unchecked` samples may be far from uniform
        variables: the shown ones, or all with `whole_models`
        values: the samples as truth values, with a row for each sample and a column for each of `variables`
        method: the one that drew them
        seed: of the run
        seconds: its wall time
        notes: sentences for a person
        atoms: of a PySAT `Formula`: one for each of `variables`
        complete: there are as many as were asked for, or it is proved that there is no model
    """

    status: str
    uniformity: Uniformity
    variables: NDArray[np.int32]
    values: NDArray[np.bool_]
    method: str
    seed: int
    seconds: float
    notes: tuple[str, ...] = ()
    atoms: tuple[Any, ...] | None = None
    complete: bool = True

    def __len__(self) -> int:
        return len(self.values)

    @overload
    def __getitem__(self, index: int) -> list[int]: ...
    @overload
    def __getitem__(self, index: slice) -> list[list[int]]: ...
    def __getitem__(self, index: int | slice) -> list[int] | list[list[int]]:
        return np.where(self.values[index], self.variables, -self.variables).tolist()

    def __repr__(self) -> str:
        return f"Samples({len(self)} models, uniformity={self.uniformity!r}, method={self.method!r})"

    def meets(self, require: str | None = None) -> bool:
        """Whether the samples are all there and can be relied on, or it is proved that there is no model."""
        accepted = ("exact",) if require in ("exact", "pac") else ("exact", "approximate")
        return self.status == "unsatisfiable" or (self.complete and self.uniformity in accepted)


@dataclass(eq=False)
class SampleStream:
    """Samples on their way out, of which only one block is in memory."""

    head: Samples  # with no values. Its seconds, notes and `complete` are final once the blocks have been taken
    blocks: Callable[["SampleStream"], Iterator[NDArray[np.bool_]]]
    names: Mapping[int, str]  # of the variables that have one
    count: int = 0  # handed out so far

    def __iter__(self) -> Iterator[NDArray[np.bool_]]:
        return self.blocks(self)
