"""The one shape of everything that can spend time on a count."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from satcount.kernels.stop import Stop
from satcount.results.estimate import Estimate


class Prospect(NamedTuple):
    """The work until a task may end the run, by each way there. It is infinite where nothing tells."""

    sampled: float = math.inf  # by a sampler whose runs, or even pilots, have shown their variance
    other: float = math.inf  # by any other method. Such forecasts are hopeful by nature
    hoped: float = math.inf  # by a sampler that has hardly started, if it does well


class Task(ABC):
    """Work is counted in roughly nanoseconds and never timed, so a task repeats itself on any machine and workers."""

    name: str  # for a person; by convention its method's
    work: float = 0
    finished = False  # it can do no more, whether or not it has found anything
    offer: object = None  # a simpler problem with the same count, for other tasks; each is a new object

    @abstractmethod
    def advance(self, work: float) -> None:
        """Does about this much more work, adds it to `work`, and pauses. Raises Cancelled once the stop is due."""

    @abstractmethod
    def finding(self) -> Estimate:
        """What it has established so far: the count, bounds, an interval, a guess or nothing. It is cheap to ask."""

    def prepare(self) -> None:  # noqa: B027
        """Between two epochs, before each in which it gets work: the place for what must happen in a fixed order."""

    def work_left(self) -> float:
        """A forecast of the work until its finding is as good as the run asks; infinite where it cannot tell."""
        return math.inf

    def prospect(self) -> Prospect:
        """For the user's forecast, so it includes the checks that are owed. No work is shared by it."""
        return Prospect(other=self.work_left())

    def activity(self) -> str:
        """What it is doing, in a few words for the live line."""
        return self.name

    def hear(self, finding: Estimate) -> None:  # noqa: B027
        """Between two epochs: what all tasks together know of the same count, which may sharpen its forecast."""

    def joinable(self) -> "Joinable | None":
        """Between two epochs: its part that further threads may join, if nothing hangs on the moment when it ends."""
        return None

    def owes_checks(self) -> bool:
        """Whether its finding, however narrow, may not yet end the run."""
        return False

    def close(self) -> None:  # noqa: B027
        """Gives back its memory, workers and processes. Its finding stays."""

    def attempt(self, work: float) -> Estimate | None:
        """The exact count, if this much more work finds it."""
        self.advance(work)
        finding = self.finding()
        return finding if finding.guarantee == "exact" else None


class Joinable(Task):
    """Further threads can take turns at it, beside the thread that advances it."""

    thread_bytes: int  # that each of them takes
    credit: float = 0  # their work that `work` does not have yet

    @abstractmethod
    def turn(self, work: int, stop: Stop) -> float:
        """Does about this much work in the calling thread. Gives what it did, which is 0 if there was nothing to do."""

    def redeem(self, grant: float) -> float:
        """Counts their work against a grant, so that the other tasks gain from them too. Gives what is left to do."""
        redeemed = min(self.credit, grant)
        self.credit -= redeemed
        self.work += redeemed
        return grant - redeemed


class Known(Task):
    """A finding that took no scheduling."""

    finished = True

    def __init__(self, finding: Estimate) -> None:
        self.name, self._finding = finding.method, finding

    def advance(self, work: float) -> None:
        pass

    def finding(self) -> Estimate:
        return self._finding


class Proxy(Task):
    """It speaks for a task that may not be there yet, and lets that go when it is closed.

    `convert` turns that task's findings into those of the count at hand.
    """

    def __init__(self, name: str, convert: Callable[[Estimate], Estimate] = lambda same: same) -> None:
        self.name, self._convert = name, convert
        self.task: Task | None = None
        self._converted: tuple[Estimate, Estimate] | None = None  # the last finding, before and after

    def finding(self) -> Estimate:
        if self.task is None:
            return Estimate(self.name)
        finding = self.task.finding()
        if self._converted is None or self._converted[0] is not finding:
            self._converted = finding, self._convert(finding)
        return self._converted[1]

    def work_left(self) -> float:
        return self.task.work_left() if self.task else math.inf

    def prospect(self) -> Prospect:
        return self.task.prospect() if self.task else Prospect()

    def activity(self) -> str:
        return self.task.activity() if self.task else self.name

    def hear(self, finding: Estimate) -> None:
        if self.task:
            self.task.hear(finding)

    def joinable(self) -> Joinable | None:
        return self.task.joinable() if self.task else None

    def owes_checks(self) -> bool:
        return self.task is not None and self.task.owes_checks()

    def close(self) -> None:
        if self.task:
            self.task.close()
            self.task = Known(self.task.finding())


class Deferred(Proxy):
    """A task that is built only when it first gets work. `make` gives None where it does not apply."""

    def __init__(
        self, name: str, make: Callable[[], Task | None], convert: Callable[[Estimate], Estimate] = lambda same: same
    ) -> None:
        super().__init__(name, convert)
        self._make = make

    def advance(self, work: float) -> None:
        self.task = self.task or self._make()
        if self.task is not None and not self.task.finished:
            self.task.advance(work)
            self.work, self.offer = self.task.work, self.task.offer
        self.finished = self.task is None or self.task.finished


def converted(task: Task, convert: Callable[[Estimate], Estimate]) -> Task:
    """The same task, with each of its findings passed through `convert`."""
    proxy = Deferred(task.name, lambda: task, convert)
    proxy.task, proxy.work, proxy.finished = task, task.work, task.finished
    return proxy
