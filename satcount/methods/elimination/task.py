"""Bucket elimination as a task: the tables grow, and the latest of them guide stochastic enumeration."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from satcount.cnf.factor_graph import factor_graph_of
from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.methods.elimination.bound import Bound, Keeping
from satcount.methods.elimination.growth import Growth
from satcount.methods.elimination.model import Model
from satcount.options.run import REQUIRE
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule import policy
from satcount.schedule.audit import cross_examined
from satcount.schedule.run import Run
from satcount.schedule.sampling import Sampling
from satcount.schedule.scheduler import Scheduler, is_enough
from satcount.schedule.task import Prospect, Task
from satcount.statistics.intervals import draws_for_proof
from satcount.statistics.tally import DEAR_REPLICATE
from satcount.workers.recipe import Recipe

METHOD = "mini-bucket"

_WALKS_RISK = 0.2  # of its account; single paths have the rest
_LEAST_SHARE, _MOST_SHARE = 0.3, 8  # of sampling, beside the tables' 1
_PILOT_SHARE = 0.05  # where more runs could not end the run
_BATCH_WORK, _BATCHES = 3e5, 1000  # a replicate of single paths costs at least the first, and a proof takes the second
_FEWEST_RUNS = 8  # before their mean sizes up a proof
_LARGE = 300_000  # literals, from which on it is dear to look for the factor graph
_WILD_ERROR = 0.3  # past this, runs forecast nothing
_PROOF_PATIENCE = 8  # times its work so far: a dearer proof that is required waits for larger tables


def elimination(formula: Formula, structure: Structure, run: Run, name: str = METHOD) -> "Elimination":
    count_is_integer = formula.weights is None and isinstance(formula.multiplier, int)
    return Elimination(name, partial(_models, formula, structure.formula, run), count_is_integer, run)


def _models(formula: Formula, reduced: Formula, run: Run) -> Iterator[Model]:
    """Preprocessing may narrow a formula, or may blur its groups. A large one may be narrow enough as it stands."""
    if len(formula.clauses.literals) > _LARGE and formula.shown is None:
        yield Model.of_clauses(formula)
    for each in [formula] if reduced is formula else [formula, reduced]:
        if graph := factor_graph_of(each, run.stop):
            yield Model.of_graph(graph, each)
        elif each is reduced:
            yield Model.of_clauses(each)


class Elimination(Scheduler):
    """Its finding has a bound from each side. It is for an audit to make a proof of the two."""

    keeping = Keeping.FOR_GUIDE

    def __init__(self, name: str, models: Callable[[], Iterable[Model]], count_is_integer: bool, run: Run) -> None:
        super().__init__(run)
        self.name, self._count_is_integer = name, count_is_integer
        self._walks_run, self._draws_run = run.with_bound_share(_WALKS_RISK), run.with_bound_share(1)
        self._risk = self._walks_run.risk + self._draws_run.risk
        self.growth = Growth(name, models, count_is_integer, run, self.keeping)
        self.walks: Sampling | None = None
        self._draws: Sampling | None = None
        self._bound: Bound | None = None  # that these two follow
        self._earlier: list[Estimate] = []  # from the guides before it
        self._guides = self._proofs = 0
        self._log_rounding = 0.0  # how far rounding may have moved the mean of a guide's runs
        self.required = run.options[REQUIRE] or "interval"

    def walks_of(self, bound: Bound) -> Recipe:
        return bound.search(self._count_is_integer).recipe(self.run, self.name)

    def review(self) -> None:
        if self.growth.bound is not self._bound:
            self._retire_samplers()
            self._bound = bound = self.growth.bound
            if bound and bound.rounded and not (self.growth.sum or bound.model.hidden.any()):
                self._guides, self._log_rounding = self._guides + 1, max(self._log_rounding, bound.rounded.log_rounding)
                self.walks = _sampling(self.walks_of(bound), self._walks_run.branch(2 * self._guides), self._guides)
        if self._bound and self._draws is None and self.wants_proof(work := self._proof_work()):
            self._proofs += 1
            paths = math.ceil(max(_BATCH_WORK, min(work / _BATCHES, DEAR_REPLICATE)) / self._bound.guide.path_work)
            recipe = self._bound.draws(self.name, paths)
            self._draws = _sampling(recipe, self._draws_run.branch(2 * self._guides + 1), self._proofs)

    @property
    def _samplers(self) -> list[Sampling]:
        return [sampler for sampler in (self.walks, self._draws) if sampler]

    def _retire_samplers(self) -> None:
        for sampler in self._samplers:
            sampler.close()
            self._earlier.append(sampler.finding())
        self.walks = self._draws = None

    def _proof_work(self) -> float:
        """That single paths along the present guide need in all, for the two bounds to meet."""
        log_guess = self.finding().log_value
        if not (self._bound and self.walks and self.walks.tally.count >= _FEWEST_RUNS and log_guess is not None):
            return math.inf
        draws = draws_for_proof(self._bound.log_upper - log_guess, self.run.epsilon, self._risk)
        return draws * self._bound.guide.path_work

    def wants_proof(self, work: float) -> bool:
        if self.required == "pac" and work < math.inf:
            return work <= _PROOF_PATIENCE * self.work or self.growth.finished or self.growth.is_full
        return self.required == "interval" and work <= max(self.work, policy.RUNS_BEFORE_INTERVAL)

    def _sampling_left(self) -> float:
        if self._draws:
            return max(self._proof_work() - self._draws.work, self._draws.work / 2)
        if self.required == "pac":
            return self._proof_work()
        if self.required == "exact" or not self.walks or self.walks.tally.pool().relative_error > _WILD_ERROR:
            return math.inf
        return self.walks.work_left()

    def shares(self) -> dict[Task, float]:
        """Sampling gets more, the sooner it would end beside the next tables."""
        growth, sampler = self.growth, self._draws or self.walks
        shares: dict[Task, float] = {} if growth.finished else {growth: 1}
        if sampler is None or sampler.finished or growth.sum:
            return shares
        if self._draws is None and self.required != "interval":
            return shares | {sampler: _PILOT_SHARE} if shares or self._proof_work() == math.inf else {}
        if self._is_unconfirmed():
            return shares | {sampler: _PILOT_SHARE if sampler.work > policy.RUNS_BEFORE_INTERVAL else 1}
        next_tables = math.inf if growth.is_full else max(growth.stage_end - growth.work, growth.work)
        wait = min(next_tables, growth.work_left())
        lead = math.inf if wait == math.inf else wait / max(self._sampling_left(), policy.LEAST_WORK)
        return shares | {sampler: min(max(lead, _LEAST_SHARE), _MOST_SHARE)}

    def combined(self) -> Estimate:
        tables = self.growth.finding()
        sampled = [*self._earlier, *(sampler.finding() for sampler in self._samplers)]
        if settled := next((each for each in [tables, *sampled] if each.guarantee in ("exact", "pac")), None):
            return settled
        uppers = [each.log_upper + self._log_rounding for each in [tables, *sampled] if each.log_upper is not None]
        lowers = [each.log_lower - self._log_rounding for each in sampled if each.log_lower is not None]
        reviewed = [cross_examined(each, [tables, *sampled]) for each in reversed(sampled)]
        guesses = [each for each in reviewed if each.log_value is not None]
        return replace(
            min(guesses, key=_weakness, default=reviewed[0] if reviewed else tables),
            log_lower=max(lowers, default=None),
            log_upper=min(uppers, default=None),
            evidence=max((each.evidence for each in sampled if each.evidence), default=None),
            certain=Bracket(high=tables.certain.high + self._log_rounding),
        )

    def work_left(self) -> float:
        return min(self.growth.work_left(), self._sampling_left())

    def prospect(self) -> Prospect:
        return Prospect(self._sampling_left(), self.growth.work_left())

    def activity(self) -> str:
        if self.growth.summation:
            return "tables"
        return f"mini-buckets of 2^{math.log2(self._bound.limit):.0f} entries" if self._bound else "tables: ordering"

    def _is_unconfirmed(self) -> bool:
        """A guide can be blind to most of the count. Another of a different size is seldom blind to the same part."""
        if self.finding().guarantee != "interval" or not is_enough(self.finding(), self.run):
            return False
        is_alone = self._guides < 2 or self.growth.work < policy.RUNS_BEFORE_INTERVAL
        return not self.growth.finished and (is_alone or self.growth.work_left() < self.work)

    def owes_checks(self) -> bool:
        if self.finding().guarantee != "interval":
            return False
        is_young = any(sampler.work < policy.RUNS_BEFORE_INTERVAL / 3 for sampler in self._samplers[-1:])
        return self._is_unconfirmed() or is_young or self.work - self.growth.work < policy.RUNS_BEFORE_INTERVAL

    def close(self) -> None:
        self._retire_samplers()
        self.growth.close()
        self._bound = self.growth.bound = None
        self.forget_finding()


def _sampling(recipe: Recipe, run: Run, rank: int) -> Sampling:
    """The samplers of one account get 1/2, 1/6, 1/12, ... of it."""
    return Sampling(recipe, run.with_bound_share(1 / (rank + 1)))


def _weakness(finding: Estimate) -> tuple[float, float]:
    """A narrow interval is best, and among guesses the one that has shown the most."""
    return finding.log_spread, -finding.evidence.log_least if finding.evidence else math.inf
