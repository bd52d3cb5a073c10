"""What binary tables and degree sequences share: their methods, and the samples that come with a count."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from satcount.adapters.problem import Maker, Problem
from satcount.adapters.tables.options import SAMPLE
from satcount.adapters.tables.proposals import Favourite, Proposal
from satcount.errors import InputError
from satcount.kernels.integer.gibbs import MarginModel
from satcount.kernels.stop import Cancelled
from satcount.results.estimate import Estimate
from satcount.schedule.race import Race
from satcount.schedule.run import Run
from satcount.schedule.task import Known, Task

MAX_ONES = 5_000_000
MAX_SPLITTING_CELLS = 100_000_000
MAX_SAMPLED_NUMBERS = 20_000_000

_MOVE_WORK = 40  # in a sweep of splitting, for each 1
_FAVOURITE_BRANCH = 1 << 12


class MarginProblem(Problem):
    """A subclass sets `obstacle`, a sentence on why nothing has these margins, or None if something has."""

    obstacle: str | None
    importance_methods: tuple[str, ...] = ("sis",)

    def __init__(self, cells: int, ones: int, numbers_a_sample: int, run: Run) -> None:
        self._cells, self._samples = cells, run.options[SAMPLE]
        self._ones = min(ones, cells - ones)
        self._favourite: Favourite | None = None
        if not self.obstacle and self._ones > MAX_ONES:
            raise InputError(f"there are more than the limit of {MAX_ONES:,} edges or 1s, and as many 0s")
        if (self._samples or 0) * (10 + numbers_a_sample) > MAX_SAMPLED_NUMBERS:
            most = MAX_SAMPLED_NUMBERS // (10 + numbers_a_sample)
            raise InputError(f"at most {most:,} samples of this size can be drawn in one run")

    @abstractmethod
    def count_exactly(self, work: float, run: Run) -> int | None: ...

    @abstractmethod
    def proposals(self, method: str) -> list[Proposal]: ...

    @abstractmethod
    def level_model(self) -> "partial[MarginModel]": ...

    @abstractmethod
    def samples(self, estimate: Estimate, run: Run) -> tuple[bool, Iterator[Any]]:
        """Whether they are exactly uniform, and an endless supply of them as JSON values."""

    def needs_direct_route(self) -> str | None:
        return "--sample" if self._samples else None

    def evident(self, run: Run) -> int | None:
        return 0 if self.obstacle else None

    def search(self, run: Run, work: float) -> Estimate | None:
        count = self.count_exactly(work, run)
        return None if count is None else Estimate.exactly(count, "exact")

    def samplers(self) -> Mapping[str, Maker]:
        return {method: partial(self._race, method) for method in self.importance_methods}

    def rivals(self) -> Mapping[str, Maker]:
        """Blanchet's proposal is among those of sis."""
        return {"sis": partial(self._race, "sis"), "splitting": self._splitting}

    def named_samplers(self) -> Mapping[str, Maker]:
        return {method: partial(self._split, method) for method in ("splitting", "capture-recapture")}

    def _race(self, method: str, run: Run) -> Task:
        return Race.of(method, {each.name: each.recipe(method, run) for each in self.proposals(method)}, run)

    def _splitting(self, run: Run) -> Task:
        from satcount.adapters.splitting import splitting_task
        from satcount.methods.splitting.engine import Splitting

        if self._cells > MAX_SPLITTING_CELLS:
            return Known(Estimate("splitting"))
        return splitting_task(Splitting(self.level_model()), _MOVE_WORK * self._ones, run)

    def _split(self, method: str, run: Run) -> Task:
        from satcount.adapters.splitting import named_task
        from satcount.methods.splitting.engine import Splitting

        if self._cells > MAX_SPLITTING_CELLS:
            raise InputError(f"{method} takes at most {MAX_SPLITTING_CELLS:,} cells or pairs of vertices")
        return named_task(Splitting(self.level_model()), method, run)

    def favourite(self, run: Run) -> Favourite:
        self._favourite = self._favourite or Favourite.among(self.proposals("sis"), run.branch(_FAVOURITE_BRANCH))
        return self._favourite

    def completed(self, estimate: Estimate, run: Run) -> Estimate:
        if self.obstacle:
            estimate = estimate.noting(self.obstacle)
            return estimate.noting(samples=[]) if self._samples else estimate
        if not self._samples:
            return estimate
        drawn: list[Any] = []
        late = "Time ran out before all samples were drawn."
        run.publish(estimate.noting(late, samples=[]))
        exact = False
        with suppress(Cancelled):
            exact, supply = self.samples(estimate, run)
            for sample in islice(supply, self._samples):
                drawn.append(sample)
        estimate = estimate.noting(samples=drawn, samples_exact=exact)
        if len(drawn) < self._samples:
            return estimate.noting(late)
        return estimate.noting(f"The samples are {'exactly' if exact else 'nearly'} uniform and independent.")
