"""Preprocessing as a task whose effort grows with the run, and the portfolio that takes over its results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import USUAL_EFFORT, Preprocessor, Structure, first_rounds, further_rounds, least_effort
from satcount.methods.options import SIMPLIFY
from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.applicant import Applicant
from satcount.schedule.policy import Role
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.run import Run
from satcount.schedule.task import Task

_EFFORT_GROWTH = 4  # times its work so far: few passes use all that they may
_MARKEDLY_FEWER, _SLIGHTLY_FEWER = 0.9, 0.99


def is_simpler(new: Structure, old: Structure, ratio: float = _MARKEDLY_FEWER) -> bool:
    def sizes(structure: Structure) -> tuple[int, int, int]:
        return len(structure.support), structure.formula.variables, len(structure.formula.clauses.literals)

    (support, variables, literals), (old_support, old_variables, old_literals) = sizes(new), sizes(old)
    is_no_longer_projected = new.formula.shown is None and old.formula.shown is not None
    is_smaller = support < ratio * old_support or variables < ratio * old_variables
    return is_no_longer_projected or is_smaller or literals < ratio**2 * old_literals


class Preprocessing(Task):
    """Runs all passes again and again, each time with more effort, until they neither gain nor run out of work.

    The first effort is made at once, unless the formula is too large for it. Each later one ends in a new `structure`.
    """

    name = "preprocessing"

    def __init__(self, formula: Formula, run: Run, kept: NDArray[np.intp] | None = None) -> None:
        self.structure, self._run, self._kept = Structure.unchanged(formula), run, kept
        self._variables = formula.variables
        self.is_gaining = True
        self._proposal: Structure | None = None
        self._rounds: Iterator[None] | None = None
        self._is_untouched = True
        self.finished = not run.options[SIMPLIFY]
        if not self.finished and least_effort(formula) <= _EFFORT_GROWTH * USUAL_EFFORT:
            run.announce(self.name)
            for _ in self._pass_over(USUAL_EFFORT):
                pass

    def consider(self, proposal: Structure) -> None:
        """Another task's offer. The next effort starts from it, if it is the simpler."""
        self._proposal, self.finished = proposal, not self._run.options[SIMPLIFY]

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.finished and self.work < limit:
            effort = max(_EFFORT_GROWTH * max(self.work, USUAL_EFFORT), 2 * least_effort(self.structure.formula))
            self._rounds = self._rounds or self._pass_over(int(effort))
            if next(self._rounds, True):
                self._rounds = None

    def finding(self) -> Estimate:
        return Estimate(self.name)

    def _pass_over(self, effort: int) -> Iterator[None]:
        before, work_before = self.structure, self.work
        start = min(self._proposal or before, before, key=lambda each: (len(each.support), each.formula.variables))
        self._proposal = None
        preprocessor = Preprocessor(start, self._run.stop, self._kept)
        is_first = self._is_untouched and start is before
        for _ in (first_rounds if is_first else further_rounds)(preprocessor, effort):
            self.work = work_before + preprocessor.work
            yield
        self.work, self._is_untouched = work_before + preprocessor.work, False
        self.structure = after = preprocessor.structure()
        self.is_gaining = is_simpler(after, before)
        has_gained = is_simpler(after, before, _SLIGHTLY_FEWER)
        self.finished = not after.formula.variables or not (has_gained or preprocessor.was_cut_short or self._proposal)
        if not has_gained and work_before:
            return
        self._run.say(
            f"preprocessing left {after.formula.variables:,} of {self._variables:,} variables, "
            f"{len(after.support):,} of them in the support, and {len(after.formula.clauses):,} clauses"
        )


@dataclass(frozen=True)
class Member:
    """A way to count. Its makers give None where it does not apply."""

    name: str
    role: Role
    run: Run
    make: Callable[[Structure, Run], Task | None]
    remake: Callable[[Structure, Run], Task | None] | None = None  # on a markedly simpler formula
    keeps_first: bool = False  # the first task works mostly on the formula as it was, and goes on beside the new one
    proves: bool = True  # all its claims are proofs


class Inprocessing(Portfolio):
    """A portfolio in which preprocessing goes on, and whose members start again on a markedly simpler formula."""

    def __init__(
        self,
        name: str,
        formula: Formula,
        run: Run,
        members: Sequence[Member],
        others: Mapping[Task, Role] = {},
        kept: NDArray[np.intp] | None = None,
    ) -> None:
        super().__init__(name, run, others)
        self.preprocessing = Preprocessing(formula, run, kept)
        self._current = self.preprocessing.structure  # it changes only between epochs
        self._tasks: list[tuple[Member, list[Task]]] = [(member, []) for member in members]
        self._structures: dict[Task, Structure] = {}  # that each task was made from
        self._offers: dict[Task, Structure] = {}  # the last one seen
        for member, tasks in self._tasks:
            self._enter_next(member, tasks)
        self._earliest = least_effort(self._current.formula)
        self._set_share_of_preprocessing()

    def review(self) -> None:
        self._current = self.preprocessing.structure
        for task in self.roles:
            if isinstance(task.offer, Structure) and task.offer is not self._offers.get(task):
                self._offers[task] = task.offer
                self.preprocessing.consider(task.offer)
        self._set_share_of_preprocessing()
        for member, tasks in self._tasks:
            if member.remake and self._is_outdated(tasks[-1]):
                if len(tasks) > 1 or not member.keeps_first:
                    self.dismiss(tasks[-1])
                self._enter_next(member, tasks)

    def owes_checks(self) -> bool:
        latest = [tasks[-1] for member, tasks in self._tasks if member.role is policy.ONLY]
        return super().owes_checks() or any(task.owes_checks() for task in latest)

    def _set_share_of_preprocessing(self) -> None:
        role = policy.GAINING if self.preprocessing.is_gaining else policy.ASSISTANT
        self.enter(self.preprocessing, replace(role, start=max(role.start, self._earliest)))

    def _is_outdated(self, task: Task) -> bool:
        if task not in self._structures or not is_simpler(self._current, self._structures[task]):
            return False
        return self.finding().guarantee != "exact" and self._forecast(task) > policy.TOO_NEAR_TO_REPLACE * task.work

    def _enter_next(self, member: Member, tasks: list[Task]) -> None:
        """A task gets the formula as it is when its work begins, and seeds and a share of delta of its own."""
        make, run, role = member.make, member.run, member.role
        if tasks and member.remake:
            make, run = member.remake, run.branch(len(tasks))
            role = policy.SECOND_SAMPLER if member.keeps_first else role

        def made(run: Run) -> Task | None:
            self._structures[task] = self._current
            return make(self._current, run)

        tasks.append(task := Applicant(member.name, made, run, role.risk, member.proves))
        self.enter(task, role)
