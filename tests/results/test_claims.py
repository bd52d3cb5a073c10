import json
import math
from decimal import Decimal

import pytest

from satcount.report.text import as_competition_lines, as_json
from satcount.results.digits import total_from_log
from satcount.results.estimate import Estimate
from satcount.results.result import result_of


def result(estimate, task="mc"):
    return result_of(estimate, task, 0.05, 0.05, 1, 0.0)


@pytest.mark.parametrize("log_lower", [None, -math.inf])
def test_lower_bound_is_claimed_only_with_a_bound(log_lower):
    guess = Estimate("splitting", "lower-bound", math.log(500), None, log_lower)
    counted, weighed = result(guess), result(guess, "wmc")
    assert (counted.guarantee, counted.count, counted.lower_bound_log10) == ("lower-bound", 500, 0)
    assert (weighed.guarantee, weighed.count, weighed.lower_bound_log10) == ("none", 500, None)
    assert "Best guess: 500" in as_competition_lines(weighed)


def test_a_guess_of_zero_is_no_answer():
    nothing = result(Estimate.at_least(-math.inf, "backward"))
    assert (nothing.status, nothing.guarantee, nothing.count) == ("unknown", "none", None)


def test_a_run_that_ends_with_only_bounds_gives_both():
    bounded = result(Estimate("exact", "lower-bound", math.log(10), None, math.log(10), log_upper=math.log(100)))
    fields = json.loads(as_json(bounded))
    assert (fields["lower_bound_log10"], fields["upper_bound_log10"]) == pytest.approx((1, 2))
    assert "c o At least 10 " in as_competition_lines(bounded) and "c o At most 100 " in as_competition_lines(bounded)


@pytest.mark.parametrize("steps", [1, 10, 30, 1000, 20_000])
def test_a_total_from_logarithms_has_only_right_digits(steps):
    log_total = 0.0
    for index in range(steps):
        log_total += math.log(2 + index % 7)
    truth = math.prod(2 + index % 7 for index in range(steps))
    assert total_from_log(log_total, steps, count_is_integer=True) == (truth if steps <= 10 else None)
    real = total_from_log(log_total, steps, count_is_integer=False)
    assert abs(real / Decimal(truth) - 1) < 10.0 ** (1 - len(real.as_tuple().digits))


def test_a_real_total_with_few_digits_is_not_exact():
    assert total_from_log(1e7, 10**6, count_is_integer=False) is None
