"""What all these problems share: complete search by a sweep or of a whole tree, and a race of SE's guides."""

from abc import abstractmethod
from collections.abc import Mapping

from satcount.adapters.options import IMPORTANCE
from satcount.adapters.problem import Maker, Problem
from satcount.errors import InputError
from satcount.kernels.enumeration.tree import Tree
from satcount.kernels.graphs.searches import exhaust
from satcount.kernels.graphs.sweeps import Sweep
from satcount.methods.se.options import GUIDE, LOOK_AHEAD
from satcount.methods.se.tree_search import TreeSearch
from satcount.numbers import Number
from satcount.results.digits import total_from_log
from satcount.results.estimate import Estimate
from satcount.schedule.race import Race
from satcount.schedule.run import Run
from satcount.schedule.task import Deferred, Task

_TREE_SHARE = 0.25  # of a try at complete search; the sweep, which is usually far better, gets it whole
_SWEEP_STEPS = 1000  # about the roundings behind one entry of a sweep's last table

# The trees to race. A name is a value of --importance, which further words may follow.
Searches = Mapping[str, TreeSearch]


class TreeProblem(Problem):
    race: Race | None = None  # once SE has started

    @abstractmethod
    def searches(self, run: Run) -> Searches:
        """Not asked for if the count is evident."""

    def tree(self, run: Run) -> Tree:
        """For complete search, which needs no guide."""
        return next(iter(self.searches(run).values())).make_tree()

    def sweep(self, run: Run) -> Sweep | None:
        return None

    def search(self, run: Run, work: float) -> Estimate | None:
        count = self._swept(run, work)
        if count is None:
            count = total_of(self.tree(run), _TREE_SHARE * work, self.task == "mc", run)
        return None if count is None else Estimate.exactly(count, "exact")

    def _swept(self, run: Run, work: float) -> Number | None:
        sweep = self.sweep(run)
        total = sweep.total(work, run.memory_bytes // 3, run.stop) if sweep else None
        return total_from_log(total, _SWEEP_STEPS, count_is_integer=False) if isinstance(total, float) else total

    def samplers(self) -> Mapping[str, Maker]:
        return {"se": self._race_of_guides}

    def _race_of_guides(self, run: Run) -> Task:
        for option in (GUIDE, LOOK_AHEAD):
            if run.options.given(option):
                raise InputError(f"{option.flag} applies to formulas: add --via cnf")
        wanted = run.options[IMPORTANCE]
        searches = {name: search for name, search in self.searches(run).items() if wanted in (None, name.split()[0])}
        if wanted is None:
            searches.pop("uniform", None)
        self.race = race = Race.of("se", {name: search.recipe(run) for name, search in searches.items()}, run)

        def with_importance(finding: Estimate) -> Estimate:
            """Where no fresh run speaks for the race, the guide that is ahead."""
            ahead = next(iter(race.pilots.ranked or race.pilots.entrants))
            return finding.noting(importance=finding.details.get("strategy", ahead.strategy.name))

        return Deferred("se", lambda: race, with_importance)


def total_of(tree: Tree, work: float, count_is_integer: bool, run: Run) -> Number | None:
    """By search of the whole tree. None if that takes more work, or an integer total is not known to the last digit."""
    walked = exhaust(tree, work, run.memory_bytes // 3, run.stop)
    if walked is None:
        return None
    log_total, integer, nodes = walked
    return total_from_log(log_total, nodes, count_is_integer) if integer is None else integer
