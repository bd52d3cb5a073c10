"""Several ways to one count, which share the work by the rules of policy.py and answer through the audit."""

import math
from collections.abc import Mapping

from satcount.options.run import JOBS, REQUIRE
from satcount.results.estimate import Estimate, strength
from satcount.schedule import policy
from satcount.schedule.audit import agrees, audit, cross_examined, is_lone
from satcount.schedule.crew import Crew
from satcount.schedule.policy import Role
from satcount.schedule.run import Run
from satcount.schedule.scheduler import Scheduler, is_enough, is_settled
from satcount.schedule.task import Prospect, Task
from satcount.workers.opening import usable_cores


class Portfolio(Scheduler):
    """Each task has an account of its own for its proofs: see `Run.with_bound_share` and `Applicant`."""

    def __init__(self, name: str, run: Run, roles: Mapping[Task, Role]) -> None:
        super().__init__(run)
        self.name, self.roles = name, dict(roles)
        self._required = run.options[REQUIRE] or "interval"
        self._promises: dict[Task, tuple[float, float]] = {}  # by what work each has to end, and the distrust in it
        self._held: dict[Task, tuple[float, float]] = {}  # see `_has_held`
        self._first_claims: dict[Task, tuple[float, float]] = {}  # all work, and its own, at its first interval
        self._fractions: dict[Task, float] = {}  # of the work, lately and apart from checks
        self._is_contradicted: dict[Task, bool] = {}  # as far as asked, until the findings change
        self._is_confirmed_outside = False
        self._checking: list[Task] = []  # the other tasks that were owed work in the last epoch, searches apart
        self._crew = Crew(run.stop)

    def enter(self, task: Task, role: Role) -> None:
        self.roles[task] = role

    def dismiss(self, task: Task) -> None:
        """What it has found still counts."""
        task.finished = True
        task.close()
        self.forget_finding()

    def forget_finding(self) -> None:
        super().forget_finding()
        self._is_contradicted = {}

    def combined(self) -> Estimate:
        findings = [task.finding() for task, role in self.roles.items() if role.answers]
        witnesses = [task.finding() for task, role in self.roles.items() if not role.answers]
        return audit(findings, witnesses, self.run.epsilon, needs_proof=self._required != "interval")

    def is_decisive(self, finished: Task) -> bool:
        return self.roles[finished].answers and super().is_decisive(finished)

    def shares(self) -> dict[Task, float]:
        for task in self.roles:
            task.hear(self.finding())
        owed = self._owed()
        self._checking = [
            task for task in owed if self.roles[task].strongest != "exact" and task is not self.claimant()
        ]
        if owed and is_enough(self.finding(), self.run):
            return dict.fromkeys(owed, 1.0)
        useful = [task for task, role in self.roles.items() if role.answers and not task.finished]
        useful = [task for task in useful if self._can_help(task)] or useful
        started = [task for task in useful if self.roles[task].start <= self.work] or useful
        shares = {task: self._share(task) for task in started}
        self._fractions = {task: share / (sum(shares.values()) or 1) for task, share in shares.items()}
        self._assign_crew(shares)
        # Checks keep pace with an interval, since time may run out before it is narrow.
        shares |= dict.fromkeys(self._checking if shares else (), max(shares.values(), default=0))
        return {task: shares[task] for task in self.roles if task in shares}  # the audit's order, if two end together

    def _assign_crew(self, shares: Mapping[Task, float]) -> None:
        """To the task with the largest share that can use it."""
        run, task = self.run, None
        cores = min(run.options[JOBS] or usable_cores(), policy.MOST_THREADS) // run.neighbours
        if cores > 1 and self.work > policy.WORK_BEFORE_CREW:
            largest_first = sorted(shares, key=lambda each: -shares[each])
            task = next(filter(None, (each.joinable() for each in largest_first)), None)
        self._crew.assign(task, min(cores - 1, run.memory_bytes // (4 * task.thread_bytes)) if task else 0)

    def epoch_work(self) -> float:
        return min(super().epoch_work(), policy.EPOCH_WITH_CREW if self._crew.size else math.inf)

    def threads(self) -> int:
        return self.run.workers.width - self._crew.size

    def work_left(self) -> float:
        return self._until_nearest_end({task: self._forecast(task) for task in self.roles if self._can_help(task)})

    def prospect(self) -> Prospect:
        if is_settled(self, self.run):
            return Prospect(0)
        unfinished = [task for task in self.roles if not task.finished]
        able = {task: task.prospect() for task in unfinished if self._can_end_the_run(self.roles[task])}
        believed = {task: each for task, each in able.items() if self._is_believed(task)}
        sampled = {task: max(each.sampled, policy.USUAL_LEAD - task.work) for task, each in believed.items()}
        other = {task: each.other for task, each in believed.items() if task.work > policy.TELLING_WORK}
        hoped = min((self._hope(task, each) for task, each in able.items()), default=math.inf)
        turns = sum(max(0.0, self._turn_of(task) - task.work) for task in unfinished)
        return Prospect(
            max(turns + self._until_nearest_end(sampled) / policy.UNCHECKED_SHARE, self._lone_wait_left()),
            self._until_nearest_end(other) / policy.UNCHECKED_SHARE,
            turns + hoped,
        )

    def _hope(self, task: Task, prospect: Prospect) -> float:
        """The work of all, until a sampler that has had no chance to show its variance could end the run."""
        role, need = self.roles[task], prospect.hoped
        is_untried = task.work < policy.TELLING_WORK and prospect.sampled == math.inf
        is_early = self.work < role.start + policy.HOPEFUL_WORK
        if is_untried and is_early and role.strongest == "interval" and role.patience == math.inf:
            need = policy.USUAL_LEAD - task.work
        return max(0.0, role.start - self.work) + need / policy.LEAST_LEADING_SHARE

    def _turn_of(self, task: Task) -> float:
        """The work that it is owed in all before an interval ends the run, as far as that is known yet."""
        if (claimant := self.claimant()) is None:
            return self.roles[task].min_work_before_stop / self.run.neighbours
        return 0 if task is claimant else self._work_owed(task, claimant, self.finding())

    def _lone_wait_left(self) -> float:
        claimant = self.claimant()
        if claimant not in self._first_claims or not self._checking or not is_lone(self.finding()):
            return 0
        since, behind = self._first_claims[claimant]
        return policy.LONE_WAIT * behind - (self.work - since)

    def _until_nearest_end(self, forecasts: Mapping[Task, float]) -> float:
        """The others go on working while the task that is nearest to its end gets there."""
        if not forecasts:
            return math.inf
        nearest = min(forecasts, key=forecasts.__getitem__)
        return forecasts[nearest] / max(policy.LEAST_LEADING_SHARE, self._fractions.get(nearest, 1))

    def hear(self, finding: Estimate) -> None:
        self._is_confirmed_outside = finding.log_interval is not None and not is_lone(finding)

    def owes_checks(self) -> bool:
        return bool(self._owed())

    def activity(self) -> str:
        """The forecast of complete search is told also while another task gets more of the work."""
        searches = [
            task for task, role in self.roles.items() if role.min_work_before_stop and role.strongest == "exact"
        ]
        tasks = [task for task in (self.busiest, *searches) if task and not task.finished]
        return "; ".join(dict.fromkeys(task.activity() for task in tasks)) or self.name

    def close(self) -> None:
        self._crew.close()
        for task in self.roles:
            task.close()
        self.forget_finding()
        spent = [f"{task.name} {task.work / 1e9:.2f}" for task in self.roles if task.work]
        self.run.say(f"seconds of work: {', '.join(spent)}")

    def _can_help(self, task: Task) -> bool:
        role = self.roles[task]
        return self._can_end_the_run(role) or (role.answers and self.work < policy.FALLBACK_WORK)

    def _can_end_the_run(self, role: Role) -> bool:
        return role.answers and (role.may_complete or strength(role.strongest) >= strength(self._required))

    def _share(self, task: Task) -> float:
        least = self.roles[task].share * (policy.BESIDE_INTERVAL if self.claimant() else 1)
        least *= policy.SEARCH_AHEAD if self._is_search_ahead(task) else policy.ASTRAY if self._is_astray(task) else 1
        if task.finding().log_value is None:
            least *= policy.faded(task.work, self.roles[task].patience)
        forecast = self._forecast(task)
        is_steady = self.roles[task].strongest == "exact" and self._has_held(task, task.work + forecast)
        return max(least, policy.promise(self._trusted(task, forecast), self.work, is_steady))

    def _has_held(self, task: Task, total: float) -> bool:
        """Keeps the task's work when its forecast total last rose, and the lowest total since."""
        since, lowest = self._held.get(task, (0.0, 0.0))
        has_risen = math.isinf(total) or total > policy.STEADY_SLACK * lowest
        since, _ = self._held[task] = (task.work, total) if has_risen else (since, min(lowest, total))
        return task.work > policy.STEADY_SPAN * max(since, policy.SEARCH_HEAD_START)

    def _is_search_ahead(self, task: Task) -> bool:
        """Whether it has counted more solutions than any other task guesses that there are."""
        role, counted = self.roles[task], task.finding().log_lower
        if role.strongest != "exact" or not role.min_work_before_stop or counted is None:
            return False
        guesses = (other.finding().log_value for other in self.roles if other is not task)
        return all(guess is None or guess < counted for guess in guesses)

    def _is_astray(self, task: Task) -> bool:
        """Whether it is a sampler whose estimate lies far below a proven bound."""
        guess, shown = task.finding().log_value, self.finding().log_lower
        if self.roles[task].strongest != "interval" or guess is None or shown is None:
            return False
        return guess < shown - policy.FAR_BELOW

    def _trusted(self, task: Task, forecast: float) -> float:
        """The forecast, lengthened for each earlier one that the task has overrun."""
        due, distrust = self._promises.get(task, (math.inf, 1.0))
        if task.work > due:
            due, distrust = math.inf, distrust * policy.DISTRUST
        self._promises[task] = min(due, policy.OVERRUN * (task.work + forecast * distrust)), distrust
        return forecast * distrust

    def _forecast(self, task: Task) -> float:
        return task.work_left() if self._is_believed(task) else math.inf

    def _is_believed(self, task: Task) -> bool:
        """A task that was contradicted is not as near its end as it thinks."""
        if task.finished or self._is_astray(task):
            return False
        if task not in self._is_contradicted:
            examined = cross_examined(task.finding(), [other.finding() for other in self.roles])
            self._is_contradicted[task] = "objection" in examined.details
        return not self._is_contradicted[task]

    def claimant(self) -> Task | None:
        """The task whose statistical interval is being claimed."""
        claim = self.finding()
        if claim.guarantee != "interval":
            return None
        return next(task for task in self.roles if task.finding().log_interval == claim.log_interval)

    def _owed(self) -> list[Task]:
        """The tasks that are owed more work before the present interval may end the run."""
        claim, claimant = self.finding(), self.claimant()
        if claim.log_interval is None:
            return []
        is_known = any(task.finished and task.finding().guarantee == "exact" for task in self.roles)
        return [
            task
            for task in self.roles
            if not task.finished
            and (task is claimant or not is_known)  # an auditor's exact count makes the other auditors needless
            and (task.owes_checks() if task is claimant else self._is_owed(task, claimant, claim))
        ]

    def _is_owed(self, task: Task, claimant: Task | None, claim: Estimate) -> bool:
        if task.work < self._work_owed(task, claimant, claim):
            return True
        if claimant is None or self._is_confirmed_outside or not is_lone(claim):
            return False
        since, behind = self._first_claims.setdefault(claimant, (self.work, claimant.work))
        return self._could_confirm(task, claim, (self.work - since) / max(behind, policy.LEAST_WORK), behind)

    def _could_confirm(self, task: Task, claim: Estimate, waited: float, behind: float) -> bool:
        """Within what is left of the wait for a lone interval. `waited` is in units of the work `behind` that."""
        finding = task.finding()
        if waited >= policy.LONE_WAIT or policy.kind_of(finding.method) == policy.kind_of(claim.method):
            return False
        if any(other.finding().warning for other in self.roles):
            return bool(finding.warning)  # no agreement would count
        if finding.log_spread <= policy.AGREEMENT:  # it is sharp enough to have agreed, and has not
            return False
        if finding.evidence or task.work_left() <= (policy.LONE_WAIT - waited) * behind:
            return True
        return self.roles[task].strongest == "interval" and waited < policy.BLIND_WAIT

    def _work_owed(self, task: Task, claimant: Task | None, claim: Estimate) -> float:
        role, finding = self.roles[task], task.finding()
        if role.strongest == "exact":
            min_work_before_stop = role.min_work_before_stop / self.run.neighbours
            longer = policy.PATIENCE_ON_COURSE * min_work_before_stop
            return longer if task.work + task.work_left() <= longer else min_work_before_stop
        if claimant is None or claim.log_interval is None:
            return 0
        if role.strongest == "pac" or not role.min_work_before_stop:
            return role.min_work_before_stop
        if finding.log_value is not None and finding.log_value > claim.log_interval[1] + policy.SUSPICIOUS_GAP:
            return role.min_work_before_stop + policy.LONGEST_DISPUTE * claimant.work
        return 0 if agrees(claim, finding) else role.min_work_before_stop + policy.TURN_GROWTH * claimant.work
