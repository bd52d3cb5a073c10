"""A count that is put together from several others, all of which are needed."""

import math
from abc import abstractmethod

from satcount.schedule.scheduler import Scheduler, is_enough
from satcount.schedule.task import Prospect, Task


class Pieces(Scheduler):
    @abstractmethod
    def unfinished(self) -> list[Task]: ...

    @abstractmethod
    def need_of(self, task: Task) -> float:
        """Its share while the whole is not yet known well enough."""

    def shares(self) -> dict[Task, float]:
        """Checks come last, so that none is spent on an interval that fails."""
        unfinished = self.unfinished()
        if is_enough(self.finding(), self.run) and (owing := [task for task in unfinished if task.owes_checks()]):
            return dict.fromkeys(owing, 1.0)
        return {task: self.need_of(task) for task in unfinished}

    def work_left(self) -> float:
        return sum(task.work_left() for task in self.unfinished())

    def prospect(self) -> Prospect:
        """Each piece ends by its nearest way, and the whole is as doubtful as the most doubtful of these."""
        prospects = [task.prospect() for task in self.unfinished()]
        is_hoping = any(each.hoped < math.inf for each in prospects)
        return Prospect(
            sampled=sum(each.sampled for each in prospects),
            other=sum(min(each.sampled, each.other) for each in prospects),
            hoped=sum(map(min, prospects)) if is_hoping else math.inf,
        )

    def owes_checks(self) -> bool:
        return any(task.owes_checks() for task in self.unfinished())

    def close(self) -> None:
        for task in self.unfinished():
            task.close()
        self.forget_finding()
