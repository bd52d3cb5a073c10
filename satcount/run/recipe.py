"""A method, as the run loop sees it: a way to make one independent, non-negative estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from satcount.kernels.stop import Stop
from satcount.numbers import Number

if TYPE_CHECKING:
    from numpy.random import SeedSequence

Seed: TypeAlias = "SeedSequence"


@dataclass(frozen=True)
class Replicate:
    log_value: float  # -inf where the run died
    exact: Number | None = None  # set only by complete search
    work: int = 0  # counted, not timed, in roughly nanoseconds; needed only by recipes that are raced
    extra: Any = None  # whatever the method wants back: a trace, a histogram, samples


# Takes a seed, a budget and a stop. Its answer depends on the first two alone; it raises Cancelled when the stop is due.
Sampler = Callable[[Seed, int, Stop], Replicate]


@dataclass(frozen=True, eq=False)
class Recipe:
    """The budget doubles from `first_budget` up to `last_budget`, and the cost of a replicate should follow it.

    Choose `first_budget` so that a replicate takes a millisecond or so, and `last_budget` by memory.
    """

    method: str
    make_sampler: Callable[[], Sampler]  # called once on each worker, and pickled if that is another process
    first_budget: int
    last_budget: int
    bias: str | None = None  # why the replicates are not unbiased, as a sentence; this rules out a proven bound
    holds_gil: bool = False  # threads would not help, so local workers are processes
