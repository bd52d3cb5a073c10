"""Tables that grow with the work: better orders, larger mini-buckets, and the whole sum once it is within reach."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator

from satcount.kernels.elimination.buckets import Plan
from satcount.methods.elimination.bound import Bound, Keeping
from satcount.methods.elimination.model import Model, Order, Ordering
from satcount.methods.elimination.summation import Rounded, Summation
from satcount.numbers import LN10
from satcount.options.run import REQUIRE, SEED
from satcount.results.estimate import Bracket, Estimate
from satcount.schedule import policy
from satcount.schedule.run import Run
from satcount.schedule.task import Task

# A stage has an allowance of work for its tables. Each number below that is a share is a share of that.
_FIRST_ALLOWANCE = 4e6
_STAGE_GROWTH = 5
_ORDER_SHARE, _WIDE_ORDER_SHARE = 0.6, 0.1  # a bit less in the order's cost halves the tables that a guide needs
_WIDE = 60  # log2 of an order's cost, past which a better one changes little
_SUM_SHARE = 5  # the whole sum ends the run, so it may cost more than a bound
_PLAN_WORK = 150  # for each unit of a model's size
_NARROW_WORK = 1000  # the same, for ordering and summing a narrow one
_SUM_MEMORY, _BOUND_MEMORY = 0.2, 0.2  # of --memory. The last bound is still in use while the next is made
_WHOLE_MEMORY = 0.4  # for exact tables that are all kept
_LEAST_BITS, _MOST_BITS = 2, 30
_WORTHWHILE_BITS = 1  # once memory allows no larger tables, an order must save this much to be tried
# A further pass has to lower the bound's logarithm by so much; less where larger tables are no alternative.
_PASS_GAIN, _LAST_PASS_GAIN, _MOST_PASSES = 0.4, 0.05, 12
_PROJECTED_WORK = 300e6  # a bound with hidden variables guides nothing, and is seldom close
_NO_GUIDE = "Under this projection mini-buckets alone give only a bound from above. They guide -m witnesses."


class Growth(Task):
    """`models` have one count, and the one with the best first order is kept."""

    def __init__(
        self, name: str, models: Callable[[], Iterable[Model]], count_is_integer: bool, run: Run, keeping: Keeping
    ) -> None:
        self.name, self._models, self._count_is_integer, self._run, self._keeping = (
            name,
            models,
            count_is_integer,
            run,
            keeping,
        )
        self.bound: Bound | None = None  # the latest that is ready
        self.sum: Rounded | None = None
        self.summation: Summation | None = None
        self.log2_cost = math.inf
        self.is_full = False  # memory allows no larger mini-buckets
        self.stage_end = 0.0  # a forecast of the work at which the next bound will be ready
        self._log_upper = self._sum_work = math.inf
        self._turn = 0.0
        self._steps = self._stages()

    def advance(self, work: float) -> None:
        limit = self.work + work
        while not self.finished and self.work < limit:
            self._run.stop.check()
            self._turn = limit - self.work
            self.finished = next(self._steps, True) is True

    def finding(self) -> Estimate:
        if self.sum:
            return self.sum.estimate(self._count_is_integer, self.name)
        notes = (_NO_GUIDE,) if self.bound and self.bound.model.hidden.any() else ()
        log_upper = self._log_upper if self._log_upper < math.inf else None
        return Estimate(self.name, notes=notes, log_upper=log_upper, certain=Bracket(high=self._log_upper))

    def work_left(self) -> float:
        """Until the whole sum is known."""
        if self.summation:
            return self.summation.work_left
        return math.inf if self.finished else self._sum_work + max(0.0, self._sum_work / _SUM_SHARE - self.work)

    def close(self) -> None:
        self._steps, self.summation, self.finished = iter(()), None, True

    def _stages(self) -> Iterator[None]:
        model, ordering = yield from self._narrowest()
        allowance = max(_FIRST_ALLOWANCE, 10 * _PLAN_WORK * model.size)
        bits, cost_when_full = _LEAST_BITS - 1, math.inf
        while not (model.hidden.any() and self.work > _PROJECTED_WORK and self.bound):
            yield
            self.stage_end = self.work + (1 + _ORDER_SHARE) * allowance
            earlier_search = ordering.work
            yield from self._improve(ordering, allowance)
            order = ordering.order()
            if (plan := self._exact_plan(model, order)) and plan.work <= _SUM_SHARE * allowance:
                yield from self._add_up(model, plan)
                return
            if exact_tables := self._whole_bound(model, order, allowance):
                yield from self._tighten(exact_tables, _PASS_GAIN)
                return
            wanted = self._run.options[REQUIRE] != "exact" or self.work < policy.FALLBACK_WORK
            if wanted and (not self.is_full or self.log2_cost < cost_when_full - _WORTHWHILE_BITS):
                bound, is_full = self._largest(model, order, bits if self.is_full else bits + 1, allowance)
                bits, cost_when_full = round(math.log2(bound.limit)), self.log2_cost
                if bound.plan.peak_bytes <= _BOUND_MEMORY * self._run.memory_bytes:
                    yield from self._tighten(bound, _LAST_PASS_GAIN if is_full else _PASS_GAIN)
                if self.sum:
                    return
                self.is_full = is_full
            elif not plan and (self.log2_cost > _WIDE or ordering.work == earlier_search):
                return
            allowance *= _STAGE_GROWTH

    def _narrowest(self) -> Generator[None, None, tuple[Model, Ordering]]:
        candidates: list[tuple[Model, Ordering]] = []
        for model in self._models():
            if not candidates:  # it is worth finding out soon whether this one is narrow
                self._sum_work = _NARROW_WORK * model.size
            yield
            ordering = Ordering(model, self._run.options[SEED])
            ordering.improve(0, self._run.stop)
            self.work += model.graph.work + ordering.work + _PLAN_WORK * model.size
            candidates.append((model, ordering))
            if self._is_easy(model, ordering):
                break
            self._sum_work = math.inf
            yield
        return min(candidates, key=lambda pair: (pair[0].hidden.any(), pair[1].log2_cost))

    def _is_easy(self, model: Model, ordering: Ordering) -> bool:
        return not model.hidden.any() and ordering.log2_cost < math.log2(_SUM_SHARE * self.work + 1)

    def _improve(self, ordering: Ordering, allowance: float) -> Iterator[None]:
        """No more goes into the order than the sum along it would cost."""
        goal = ordering.work + allowance * (_ORDER_SHARE if ordering.log2_cost < _WIDE else _WIDE_ORDER_SHARE)
        while ordering.can_improve and ordering.work < min(goal, 2 ** min(ordering.log2_cost, _WIDE)):
            before = ordering.work
            ordering.improve(min(self._turn, goal - before), self._run.stop)
            self.work += ordering.work - before
            yield
        self.log2_cost = ordering.log2_cost

    def _exact_plan(self, model: Model, order: Order) -> Plan | None:
        """None if it is hopeless, or if all tables are to be kept."""
        if self._keeping == Keeping.EVERYTHING:
            return None
        plan = Plan(model.network, order, memory_bytes=_SUM_MEMORY * self._run.memory_bytes)
        self.work += _PLAN_WORK * model.size
        self._sum_work = plan.work
        return plan if plan.work < math.inf else None

    def _whole_bound(self, model: Model, order: Order, allowance: float) -> Bound | None:
        """The exact tables, where all are to be kept and they are near."""
        if self._keeping != Keeping.EVERYTHING or self.log2_cost > _MOST_BITS:
            return None
        bound = Bound(model, order, math.inf, self._keeping)
        self.work += _PLAN_WORK * model.size
        is_near = bound.plan.work <= _SUM_SHARE * allowance
        return bound if is_near and bound.plan.peak_bytes <= _WHOLE_MEMORY * self._run.memory_bytes else None

    def _add_up(self, model: Model, plan: Plan) -> Iterator[None]:
        self._run.say(
            f"the whole sum takes {plan.work / 1e9:.2f} s of work, in tables of {plan.peak_bytes / 1e6:.0f} MB"
        )
        self.summation, before = Summation(model, plan), self.work
        while self.summation.result is None:
            yield
            self.summation.advance(self._turn, self._run.stop)
            self.work = before + self.summation.work
        self.sum = self.summation.result

    def _largest(self, model: Model, order: Order, bits: int, allowance: float) -> tuple[Bound, bool]:
        """From this size on; and whether it is memory that keeps it from being larger."""

        def planned(bits: int) -> Bound:
            self.work += _PLAN_WORK * model.size
            return Bound(model, order, 2.0**bits, Keeping.NOTHING if model.hidden.any() else self._keeping)

        room, bound = _BOUND_MEMORY * self._run.memory_bytes, planned(bits)
        if bound.plan.peak_bytes > room:
            while bound.plan.peak_bytes > room and bits > _LEAST_BITS:
                bound = planned(bits := bits - 1)
            return bound, True
        while not bound.plan.exact:
            self._run.stop.check()
            larger = planned(bits := bits + 1)
            if larger.plan.peak_bytes > room or bits > _MOST_BITS:
                return bound, True
            if larger.usual_work > allowance:
                break
            bound = larger
        return bound, False

    def _tighten(self, bound: Bound, least_gain: float) -> Iterator[None]:
        before, last = self.work, math.inf
        self.stage_end = self.work + bound.usual_work
        while True:
            yield
            ended = bound.advance(self._turn, self._run.stop)
            self.work = before + bound.tables.work
            if not ended:
                continue
            gain, last = last - bound.log_upper, bound.log_upper
            if bound.plan.exact or last == -math.inf:
                self.sum = bound.rounded
            self._log_upper = min(self._log_upper, last)
            if self.sum or gain < least_gain or bound.passes == _MOST_PASSES or bound.model.hidden.any():
                break
        self.bound = bound
        self._run.say(
            f"mini-buckets of 2^{math.log2(bound.limit):.0f} entries, of the 2^{self.log2_cost:.1f} that the whole sum "
            f"takes: at most 10^{last / LN10:.3f} after {bound.passes} passes"
        )
