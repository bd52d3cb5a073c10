"""The forecast and the advice, on runs that are made up."""

import math
from types import SimpleNamespace

import pytest

import satcount
from satcount.counting.options import RESUMABLE_COUNT_OPTIONS
from satcount.options import Options
from satcount.results.estimate import Estimate
from satcount.results.figures import short_duration
from satcount.schedule.outlook import Outlook
from satcount.schedule.task import Prospect
from support.formulas import random_clauses

NOTHING = Estimate("se")


def interval(spread):
    return Estimate("se", "interval", 10.0, (10 - math.log1p(spread), 10 + math.log1p(spread)), 9.0)


def never(_):
    return math.inf


def task(work, *left):
    return SimpleNamespace(work=work, prospect=lambda: Prospect(*left))


def after(seconds, other, best, was_stopped=True, sampled=never, hoped=never, **options):
    """A run that does one unit of work a second. The forecasts and `best` are functions of the time."""
    outlook = Outlook(Options(RESUMABLE_COUNT_OPTIONS, options), 0.05)
    for moment in (seconds * step / 50 for step in range(1, 51)):
        outlook.note(moment, task(moment, sampled(moment), other(moment), hoped(moment)), best(moment))
    return outlook.advised(best(seconds), seconds, was_stopped)


def test_an_interval_needs_four_times_as_long_for_half_its_width():
    answer = after(100, never, lambda _: interval(1.05**2 - 1))
    assert answer.details["seconds_left"] == pytest.approx(300)
    assert answer.notes == ("At this pace it needs about 5 min more. Try --time-limit 600.",)


def test_a_search_is_believed_only_if_its_end_stands_still():
    def found(_):
        return Estimate.at_least(3, "exact")

    assert after(100, lambda now: 1000 - now, found).details["seconds_left"] == pytest.approx(900, rel=0.3)
    assert "seconds_left" not in after(100, lambda now: 2 * now, found).details


def test_samplers_give_the_forecast_where_a_search_is_ever_hopeful():
    def answer(sampled):
        return after(100, lambda now: now, lambda _: Estimate.at_least(3, "se"), sampled=sampled)

    assert answer(lambda now: 500 - now).details["seconds_left"] == pytest.approx(400, rel=0.3)
    assert "seconds_left" not in answer(lambda now: now**2 / 10).details


def test_a_far_end_is_no_forecast_while_another_method_may_come_first():
    def found(_):
        return Estimate.at_least(3, "exact")

    assert "seconds_left" not in after(100, lambda now: 1e15 - now, found).details
    assert after(100, lambda now: 1e15 - now, found, method="exact").details["seconds_left"] > 1e14


def test_the_work_of_a_checkpoint_does_not_count_as_speed():
    outlook = Outlook(Options(RESUMABLE_COUNT_OPTIONS, {}), 0.05)
    for second in range(1, 21):
        outlook.note(second, task(1000 + second), NOTHING)
    assert outlook.forecast(interval(1.05**2 - 1), 20).seconds == pytest.approx(3 * 1020)


@pytest.mark.parametrize(
    ("best", "options", "advice"),
    [
        (lambda now: Estimate.at_least(now, "exact"), {}, "still rising. Try --time-limit 1000."),
        (lambda now: Estimate.at_least(min(now, 9), "exact"), {}, "unlikely to help. --method exact gives all"),
        (lambda now: Estimate.at_least(1, "se"), {"method": "se"}, "unlikely to help. --method auto"),
        (lambda now: NOTHING, {}, "--method oracle gives all the time to finding a solution"),
        (lambda now: interval(0.01), {"require": "pac"}, "Without --require pac, this answer would be enough"),
        (lambda now: interval(0.3), {}, "with --checkpoint FILE, or --epsilon 0.33."),
        (lambda now: interval(1e13), {"method": "se"}, "More time will not help: at this pace it needs about"),
        (lambda now: Estimate.at_least(1, "ce"), {"method": "ce", "was_stopped": False}, "done all that it can"),
    ],
)
def test_advice_follows_from_what_the_run_saw(best, options, advice):
    assert advice in after(100, never, best, **options).notes[-1]


def test_an_answer_that_is_good_enough_gets_no_advice():
    assert after(100, never, lambda _: interval(0.04), sampled=lambda _: 0) == interval(0.04)


def test_an_interval_whose_checks_were_cut_short_says_so():
    answer = after(100, never, lambda _: interval(0.04), sampled=lambda now: 130 - now)
    assert answer.notes == ("The checks of this interval were cut short. They would take about 30 s more.",)


def test_a_forecast_that_rests_on_an_untried_sampler_says_so_and_yields_to_an_interval():
    def answer(best, sampled):
        return after(1, never, lambda _: best, sampled=sampled, hoped=lambda now: 4 - now)

    assert answer(NOTHING, never).notes == (
        "With luck it needs about 3 s more, but it is too early to tell. Try --time-limit 10.",
    )
    assert answer(NOTHING, lambda now: 16 - now).details["seconds_left"] == 7
    assert answer(NOTHING, lambda now: 2 - now).notes[0].startswith("At this pace it needs about 1 s more.")
    assert answer(interval(0.3), lambda now: 16 - now).details["seconds_left"] == 15


def test_a_search_that_has_only_just_made_a_forecast_is_not_yet_believed():
    def note(since):
        return after(100, lambda now: 200 - now if now > since else math.inf, lambda _: NOTHING).notes[0]

    assert note(10).startswith("At this pace it needs about 100 s more.")
    assert note(90).startswith("With luck it needs about 100 s more")
    assert "--method oracle" in note(90)


def test_a_slow_set_up_does_not_count_as_the_pace():
    outlook = Outlook(Options(RESUMABLE_COUNT_OPTIONS, {}), 0.05)
    for work in range(1, 21):
        outlook.note(work + 10 * (work > 17), task(work, 50 - work), NOTHING)
    assert outlook.forecast(NOTHING, 30).seconds == pytest.approx(30)


def test_a_run_that_is_cut_off_has_a_forecast():
    clauses = random_clauses(150, 500, 1)
    result = satcount.count(clauses, method="se", epsilon=1e-3, jobs=1, progress=lambda each: each.meets("interval"))
    assert result.seconds_left > 10 * result.seconds
    assert "At this pace" in result.notes[-1]


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "1 s"), (114, "110 s"), (750, "12 min"), (9e4, "25 h"), (1e12, "32,000 years")]
)
def test_durations(seconds, text):
    assert short_duration(seconds) == text
