"""An exact plan's sum in floating point, with its rounding bounded."""

import math
from dataclasses import dataclass
from decimal import Decimal

from satcount import numbers
from satcount.kernels.elimination.buckets import Pass, Plan
from satcount.kernels.stop import Stop
from satcount.methods.elimination.model import ROUNDING, Model
from satcount.numbers import LN2, WIDE
from satcount.results.estimate import Estimate

LOGS_SLOWNESS = 3.5  # as in rings.h
_EXACT_ERROR = 1e-7  # a weighted sum that may be further off is not called exact
_PESSIMISM = 10  # the bound on the rounding is at least this many times what is seen


@dataclass(frozen=True)
class Rounded:
    """`mantissa` * 2^`doublings` * e^`log_scale`. Its logarithm is off by at most `log_error`; a 0 is certain."""

    mantissa: float
    doublings: int
    log_scale: float
    log_error: float

    @staticmethod
    def of(ended: Pass, model: Model) -> "Rounded | None":
        """None if doubles could not hold the range of a table."""
        if (result := ended.result()) is None:
            return None
        mantissa, doublings, log_scale, log_error = result
        if not mantissa or model.graph.log_constant == -math.inf:
            return Rounded(0.0, 0, 0.0, 0.0)
        log_error += model.log_error + 2 * ROUNDING * (abs(log_scale) + abs(model.graph.log_constant))
        return Rounded(mantissa, doublings, log_scale + model.graph.log_constant, log_error)

    @property
    def log(self) -> float:
        return math.log(self.mantissa) + self.doublings * LN2 + self.log_scale if self.mantissa else -math.inf

    @property
    def log_rounding(self) -> float:
        """How far `log` may be off."""
        return self.log_error + 4 * ROUNDING * (1 + abs(self.doublings) + abs(self.log_scale))

    @property
    def value(self) -> Decimal:
        scale = WIDE.multiply(WIDE.power(2, self.doublings), numbers.from_log(self.log_scale))
        return WIDE.multiply(Decimal(self.mantissa), scale)

    def exactly(self, count_is_integer: bool) -> numbers.Number | None:
        """The count, where the rounding leaves no doubt of an integer or is too small to matter to a weight."""
        if not count_is_integer:
            digits = math.floor(-math.log10(self.log_error / _PESSIMISM + ROUNDING))
            return numbers.rounded(self.value, digits) if self.log_error <= _EXACT_ERROR else None
        if self.log_error < 0.1 and self.log + math.log(self.log_rounding) < math.log(0.25):
            return int(WIDE.to_integral_value(self.value))
        return None

    def estimate(self, count_is_integer: bool, method: str) -> Estimate:
        if (value := self.exactly(count_is_integer)) is not None:
            return Estimate.exactly(value, method)
        low, high = self.log - self.log_rounding, self.log + self.log_rounding
        note = "It was summed completely, in floating point. The interval covers the rounding, and is certain."
        return Estimate.between(low, self.log, high, method, note)


class Summation:
    """In doubles, and again in logarithms if a table's range is too much for them."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self._model, self._plan = model, plan
        self._pass: Pass | None = Pass(plan)
        self.work, self.work_left = 0.0, plan.work
        self.result: Rounded | None = None
        self.in_logs = False

    def advance(self, work: float, stop: Stop) -> None:
        if (current := self._pass) is None:
            return
        before = current.work
        ended = current.advance(work, stop)
        self.work += current.work - before
        self.work_left = 0 if ended else max(0.0, self.work_left - (current.work - before))
        if ended:
            self.result, self._pass = Rounded.of(current, self._model), None
        if ended and self.result is None:
            self._pass, self.in_logs = Pass(self._plan, in_logs=True), True
            self.work_left = LOGS_SLOWNESS * self._plan.work
