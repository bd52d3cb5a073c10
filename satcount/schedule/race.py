"""A race of unbiased strategies for one count.

Pilots choose a leader. The estimate comes from fresh runs of the leader only, and the pilots stay on as its auditors.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from satcount.results.estimate import Estimate
from satcount.schedule import policy
from satcount.schedule.audit import cross_examined, is_lone
from satcount.schedule.pilots import Entrant, Pilots, Strategy, Trial
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import Scheduler, is_enough
from satcount.schedule.task import Prospect, Task
from satcount.statistics.tally import Tally
from satcount.workers.recipe import NO_LIMIT, Recipe, Replicate

__all__ = ["Race", "Strategy"]


class Race(Scheduler):
    """With `has_pilots` off, the one strategy needs no set-up that could be too dear, and leads from the start.

    With `pilots_forecast`, good pilots earn the race a share before fresh runs can: for one whose pilots are dear.
    """

    def __init__(
        self,
        name: str,
        strategies: Sequence[Strategy],
        run: Run,
        has_pilots: bool = True,
        tally_of: Callable[[Recipe, tuple[int, ...]], Tally] = Tally,
        pilots_forecast: bool = False,
    ) -> None:
        super().__init__(run.with_bound_share(1))
        self.name, self._tally_of, self._pilots_forecast = name, tally_of, pilots_forecast
        self.pilots = Pilots(name, strategies, self.run.with_bound_share(0.5 if has_pilots else 0))
        self.fresh_runs: dict[Entrant, Sampling] = {}
        if not has_pilots:
            self.pilots.finished = True
            self.lead_with(self.pilots.entrants[0])

    @staticmethod
    def of(name: str, recipes: Mapping[str, Recipe], run: Run) -> "Race":
        """Among recipes that are ready to run."""
        return Race(name, [Strategy.ready(*named) for named in recipes.items()], run, has_pilots=len(recipes) > 1)

    def lead_with(self, entrant: Entrant) -> None:
        if former := self._leading:
            former.close()
        for each in self.pilots.entrants:
            each.has_fresh_runs = False
        self.pilots.leader, entrant.running = entrant, True
        if entrant not in self.fresh_runs and (recipe := entrant.strategy.recipe(self.pilots.log_guess, NO_LIMIT)):
            if entrant.trial and recipe.first_budget < recipe.last_budget:
                recipe = replace(recipe, first_budget=max(1, entrant.trial.budget // 2))
            run = self.run.with_bound_share(1 / (len(self.pilots.entrants) - len(self.fresh_runs)))
            self.fresh_runs[entrant] = Sampling(self._tally_of(recipe, (entrant.number,)), run)

    @property
    def _leading(self) -> Sampling | None:
        return self.fresh_runs.get(self.pilots.leader) if self.pilots.leader else None

    def review(self) -> None:
        pilots, leader = self.pilots, self.pilots.leader
        if leader and self._leading and len(stages := self._leading.tally.stages) > 1:
            leader.has_fresh_runs, stage = True, stages[-2]
            if leader.trial is None or (leader.trial.budget, leader.trial.pool.size) != (stage.budget, len(stage.logs)):
                leader.trial = Trial(stage.replicates, stage.budget)
        if pilots.ranked and pilots.allowance >= policy.PILOT_BEFORE_RUNS:
            best = pilots.ranked[0]
            if leader is None or leader.loss > policy.SWITCH_GAIN * best.loss:
                self.run.say(f"{best.strategy.name} leads")
                self.lead_with(best)

    def hear(self, finding: Estimate) -> None:
        """A rough strategy may be the only one to see what a lone interval has missed, so it is called back."""
        interval, reported_strategy = self.finding().log_interval, self.reported_strategy
        top = interval[1] + policy.SUSPICIOUS_GAP if interval and is_lone(finding) else math.inf
        for entrant in self.pilots.entrants:
            entrant.is_above = entrant is not reported_strategy and bool(
                entrant.trial and entrant.trial.pool.log_mean > top
            )
            entrant.running |= entrant.is_above

    def shares(self) -> dict[Task, float]:
        finding, leading = self.finding(), self._leading
        shares: dict[Task, float] = {} if self.pilots.finished else {self.pilots: 1}
        if leading is None:
            return shares
        if is_enough(finding, self.run) and self.owes_checks():
            return {self.pilots: 1} if self._pilots_are_owed() else {leading: 1}
        is_trusted = finding.guarantee == "interval"
        return shares | {leading: policy.RUNS_PER_PILOT_TRUSTED if is_trusted else policy.RUNS_PER_PILOT_IN_DOUBT}

    @property
    def reported_strategy(self) -> Entrant | None:
        """Whose fresh runs to report: the leader's, unless it has only just taken over from a sound one."""
        least = self.pilots.vouched.log_least
        sound = [each for each, runs in self.fresh_runs.items() if runs.work and runs.tally.pool().log_mean >= least]
        senior = max(sound, key=lambda entrant: self.fresh_runs[entrant].work, default=None)
        if self._leading is None or (senior and self.fresh_runs[senior].work > policy.SENIORITY * self._leading.work):
            return senior
        return self.pilots.leader

    @property
    def tally(self) -> Tally | None:
        """The fresh runs behind its finding."""
        return self.fresh_runs[self.reported_strategy].tally if self.reported_strategy else None

    @property
    def complete(self) -> Replicate | None:
        """A run that was a complete search."""
        tallies = (runs.tally for runs in self.fresh_runs.values())
        return self.pilots.complete or next((tally.complete for tally in tallies if tally.complete), None)

    def combined(self) -> Estimate:
        findings = [self.pilots.finding(), *(runs.finding() for runs in self.fresh_runs.values())]
        if exact := next((finding for finding in findings if finding.guarantee == "exact"), None):
            return exact
        reported_strategy, finding = self.reported_strategy, findings[0]
        if reported_strategy and (fresh := self.fresh_runs[reported_strategy].finding()).log_value is not None:
            finding = fresh.noting(strategy=reported_strategy.strategy.name)
        if finding.log_value is None:
            return finding
        evidence = self.pilots.evidence(against=reported_strategy)
        lowers = [each.log_lower for each in findings if each.log_lower is not None]
        evidence = max(evidence, finding.evidence or evidence)
        finding = replace(finding, log_lower=max(lowers, default=None), evidence=evidence)
        return cross_examined(finding, [finding])

    def work_left(self) -> float:
        if reported_strategy := self.reported_strategy:
            return self.fresh_runs[reported_strategy].work_left()
        return self.pilots.work_left() if self._pilots_forecast else math.inf

    def prospect(self) -> Prospect:
        """Pilots that are owed work mostly need one more round, which costs about as much as all before it."""
        if self.reported_strategy is None:
            return self.pilots.prospect()
        return Prospect(max(self.work_left(), self.pilots.work if self._pilots_are_owed() else 0))

    def activity(self) -> str:
        return f"{self.name}: runs that differ too much as yet" if self._leading else f"{self.name}: pilots"

    def owes_checks(self) -> bool:
        return self._pilots_are_owed() or self._fresh_work() < policy.RUNS_BEFORE_INTERVAL

    def _fresh_work(self) -> float:
        return sum(runs.work for runs in self.fresh_runs.values())

    def _pilots_are_owed(self) -> bool:
        pilots = self.pilots
        if any(entrant.is_above for entrant in pilots.entrants) and not pilots.finished:
            return pilots.owes_checks() or pilots.work < policy.LONE_WAIT * self._fresh_work()
        return pilots.owes_checks()

    def close(self) -> None:
        for task in (self.pilots, *self.fresh_runs.values()):
            task.close()
        self.forget_finding()
