"""The scheduler's rules, on toy tasks of known cost for a count of 1."""

import math
from dataclasses import replace
from functools import partial

import pytest

from satcount.results.estimate import Estimate, Evidence, StandardError
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from satcount.schedule.product import Product
from satcount.schedule.scheduler import epochs, is_settled, settle
from satcount.schedule.task import Deferred, Known, Prospect, Task
from support.runs import run_with

SECOND = 1e9


class Search(Task):
    """Ends after `cost`, in steps that it cannot cut short."""

    def __init__(self, cost=math.inf, forecast=math.inf, step=0, value=1, name="search"):
        self.name, self.cost, self.forecast, self.step, self.value = name, cost, forecast, step, value
        self.closed_at = None

    def advance(self, work):
        assert not self.finished
        self.work += max(work, self.step)
        self.finished = self.work >= self.cost

    def finding(self):
        is_done = self.work >= self.cost and self.value is not None
        return Estimate.exactly(self.value, self.name) if is_done else Estimate(self.name)

    def work_left(self):
        return self.cost - self.work if self.forecast == "true" else self.forecast

    def close(self):
        self.closed_at = self.closed_at or self.work


class Sampler(Task):
    """Its interval is centred on `mean`, and reaches 5% after `cost`."""

    def __init__(self, name, cost, mean=1.0):
        self.name, self.cost, self.log_mean = name, cost, math.log(mean)

    def advance(self, work):
        self.work += work

    def finding(self):
        if not self.work:
            return Estimate(self.name)
        log, reach = self.log_mean, math.log(1.05) * math.sqrt(self.cost / self.work)
        known = {"log_lower": log - 5 * reach, "evidence": Evidence(log - 2 * reach, self.name)}
        if reach > 0.2:
            return Estimate(self.name, "lower-bound", log, **known)
        error = StandardError(reach / 2, 1000, 0)
        return Estimate(self.name, "interval", log, (log - reach, log + reach), error=error, **known)

    def work_left(self):
        return max(0, self.cost - self.work)

    def prospect(self):
        return Prospect(self.work_left() if self.work > policy.TELLING_WORK / 2 else math.inf)


def decide(roles, **options):
    run = run_with(**options)
    portfolio = Portfolio("auto", run, roles)
    return settle(portfolio, run, most_work=1000 * SECOND), portfolio.work


def hopeless():
    roles = policy.SAMPLER, policy.SECOND_SAMPLER, *[policy.PROVER] * 3, *[policy.ASSISTANT] * 2
    return {Search(name=f"hopeless {index}"): role for index, role in enumerate(roles)}


@pytest.mark.parametrize("cost", [2 * SECOND, 100 * SECOND])
def test_a_search_that_cannot_tell_its_progress_is_never_far_behind(cost):
    estimate, work = decide({Search(cost): policy.SEARCH, **hopeless()})
    assert estimate.guarantee == "exact"
    assert work < 2.5 * cost


def test_a_search_that_has_counted_more_than_the_samplers_found_gets_most_of_the_work():
    class Ahead(Search):
        def finding(self):
            return super().finding() if self.finished else Estimate.at_least(-1, "search")

    assert decide({Ahead(20 * SECOND): policy.SEARCH, **hopeless()})[1] < 1.5 * 20 * SECOND


def test_a_true_forecast_earns_most_of_the_work():
    assert decide({Search(20 * SECOND, "true"): policy.SEARCH, **hopeless()})[1] < 1.3 * 20 * SECOND
    estimate, work = decide({Search(): policy.SEARCH, Sampler("se", 20 * SECOND): policy.SAMPLER})
    assert estimate.within(0.05)
    assert work < 1.3 * 20 * SECOND


def test_a_false_forecast_starves_nobody():
    estimate, work = decide({Search(forecast=0.1 * SECOND): policy.SEARCH, Sampler("se", 10 * SECOND): policy.SAMPLER})
    assert estimate.within(0.05)
    assert work < 2.5 * 10 * SECOND


def test_a_task_that_overruns_pays_it_back():
    clumsy, search = Search(step=SECOND), Search(20 * SECOND)
    decide({search: policy.SEARCH, clumsy: policy.PROVER})
    assert clumsy.work <= policy.PROVER.share * search.work + SECOND


def test_a_search_whose_forecast_holds_outweighs_one_that_always_looks_nearly_done():
    steady, hopeful = Search(20 * SECOND, "true"), Search(forecast=1e3)
    decide({hopeful: policy.SEARCH, steady: policy.SIDE_SEARCH})
    assert hopeful.work < 0.6 * steady.work


def test_a_task_that_gives_up_is_closed_at_once_and_the_others_go_on():
    quitter = Search(0.1 * SECOND, value=None)
    estimate, _ = decide({Search(5 * SECOND): policy.SEARCH, quitter: policy.PROVER})
    assert estimate.guarantee == "exact"
    assert quitter.closed_at < 0.2 * SECOND


def test_an_easy_count_builds_no_other_task():
    unwanted = Deferred("se", lambda: pytest.fail("it was built"))
    assert decide({Search(50e6): policy.SEARCH, unwanted: policy.SAMPLER})[0].guarantee == "exact"


def test_an_exact_count_is_worth_a_short_wait():
    assert decide({Search(0.35 * SECOND): policy.SEARCH, Sampler("se", 1e6): policy.SAMPLER})[0].guarantee == "exact"
    estimate, work = decide({Search(5 * SECOND): policy.SEARCH, Sampler("se", 1e6): policy.SAMPLER})
    assert (estimate.guarantee, work < 0.6 * SECOND) == ("interval", True)


@pytest.mark.parametrize("blind_share", [0.1, 0.7])
def test_a_slow_second_kind_overrules_a_quick_blind_sampler(blind_share):
    blind, sound = Sampler("se", 0.2 * SECOND, blind_share), Sampler("splitting", 5 * SECOND)
    estimate, work = decide({blind: policy.SAMPLER, sound: policy.SECOND_SAMPLER})
    assert (estimate.method, estimate.log_value, estimate.details["agreed"]) == ("splitting", 0, ["splitting"])
    assert work < 1.5 * sound.cost


def test_a_lone_interval_waits_for_a_sampler_that_has_found_nothing_as_yet():
    class Late(Sampler):
        def finding(self):
            return super().finding() if self.work > 0.6 * SECOND else Estimate(self.name)

    blind, late = Sampler("se", 10 * SECOND, 0.2), Late("splitting", 40 * SECOND)
    blind_alone = decide({blind: policy.SAMPLER}, epsilon=0.25)
    assert blind_alone[0].details["agreed"] == ["se"] and blind_alone[1] < SECOND  # nothing could confirm it
    estimate, _ = decide({Sampler("se", 10 * SECOND, 0.2): policy.SAMPLER, late: policy.SECOND_SAMPLER}, epsilon=0.25)
    assert (estimate.method, estimate.log_value) == ("splitting", 0)


def test_the_wait_for_a_second_kind_ends_when_it_agrees_or_after_many_times_the_work():
    def work_with(cost):
        roles = {Sampler("se", 10 * SECOND): policy.SAMPLER, Sampler("splitting", cost): policy.SECOND_SAMPLER}
        estimate, work = decide(roles, epsilon=0.25)
        return estimate.details["agreed"], work / SECOND

    assert work_with(40 * SECOND) == (["se", "splitting"], pytest.approx(3.2, rel=0.2))
    assert work_with(1e4 * SECOND) == (["se"], pytest.approx(0.65 * (1 + policy.LONE_WAIT), rel=0.2))


def test_the_result_says_which_kinds_agreed():
    roles = {Sampler("se", SECOND): policy.SAMPLER, Sampler("splitting", 2 * SECOND): policy.SECOND_SAMPLER}
    assert decide(roles)[0].details["agreed"] == ["se", "splitting"]
    alone = decide({Sampler("se", SECOND): policy.SAMPLER, Search(): policy.SECOND_SAMPLER})[0]
    assert (alone.details["agreed"], alone.notes[-1][:13]) == (["se"], "No other kind")


def test_an_auditor_objects_but_never_answers():
    estimate, _ = decide({Sampler("se", SECOND, 0.5): policy.ONLY, Search(1e6): policy.AUDITOR})
    assert (estimate.guarantee, estimate.method, estimate.log_value) == ("lower-bound", "se", math.log(0.5))


def test_a_required_proof_gets_the_work():
    sampler = Sampler("se", 1e6)
    estimate, _ = decide({Search(30 * SECOND): policy.SEARCH, sampler: policy.SAMPLER}, require="exact")
    assert estimate.guarantee == "exact"
    assert sampler.work < policy.FALLBACK_WORK


def test_factors_share_the_work_by_need_and_the_memory_while_they_last():
    run, runs = run_with(), []

    def factor(task, own_run):
        runs.append(own_run)
        return task

    tasks = Sampler("se", 10 * SECOND), Sampler("se", 0.01 * SECOND), Search(0.1 * SECOND, value=3)
    product = Product("auto", run, [partial(factor, task) for task in tasks])
    assert runs[0].memory_bytes == run.memory_bytes // 3
    estimate = settle(product, run)
    assert runs[0].memory_bytes == run.memory_bytes // 2
    assert (estimate.within(0.05), estimate.log_value) == (True, pytest.approx(math.log(3)))
    assert product.work < 1.5 * tasks[0].cost


def test_a_factor_of_zero_ends_the_product():
    run = run_with()
    assert settle(Product("auto", run, [lambda _: Search(), lambda _: Search(1e6, value=0)]), run).value == 0


def test_tasks_side_by_side_do_the_same_work():
    def outcome(jobs):
        run = run_with(jobs=jobs)

        def portfolio(cost, own_run):
            return Portfolio("auto", own_run, {Search(cost): policy.SEARCH, Sampler("se", SECOND): policy.SAMPLER})

        product = Product("auto", run, [partial(portfolio, 0.3 * SECOND), partial(portfolio, math.inf)])
        return settle(product, run), product.work

    assert outcome(1) == outcome(3)


def test_a_dismissed_task_is_heard_as_it_ended():
    class Renewing(Sampler):
        def close(self):
            self.cost /= 2

    sampler = Renewing("se", SECOND)
    portfolio = Portfolio("auto", run_with(), {sampler: policy.SAMPLER})
    portfolio.advance(SECOND)
    portfolio.dismiss(sampler)
    assert portfolio.claimant() is sampler


@pytest.mark.parametrize("guarantee", ["pac", "interval"])
def test_a_factor_that_cannot_be_pooled_keeps_its_part_of_delta(guarantee):
    sampled = Estimate("se", "interval", 0.0, (-0.03, 0.03), error=StandardError(0.01, 1e6, 0))
    other = Estimate("other", guarantee, 0.0, (-0.01, 0.01))
    product = Product("auto", run_with(delta=0.1), [lambda run: Known(sampled), lambda run: Known(other)])
    assert product.finding().log_interval[0] == pytest.approx(-0.01 - 1.96 * 0.01, rel=1e-3)


def prospects(roles, **options):
    """The work so far and the prospect, after each epoch."""
    run = run_with(**options)
    portfolio, seen = Portfolio("auto", run, roles), []
    for _ in epochs(portfolio, run):
        seen.append((portfolio.work, portfolio.prospect()))
        if is_settled(portfolio, run) or portfolio.work > 100 * SECOND:
            return seen
    return seen


@pytest.mark.parametrize(("cost", "rivals_cost"), [(0.5, 1), (0.5, 1000), (20, 40)])
def test_the_prospect_includes_turns_and_the_wait_for_a_lone_interval(cost, rivals_cost):
    samplers = {
        Sampler("se", cost * SECOND): policy.SAMPLER,
        Sampler("splitting", rivals_cost * SECOND): policy.SECOND_SAMPLER,
    }
    *earlier, (whole, last) = prospects({Search(): policy.SEARCH, **samplers})
    ends = [work + min(prospect) for work, prospect in earlier if work > whole / 4]
    assert whole / 2 < min(ends) <= max(ends) < 2 * whole
    assert min(min(prospect) for _, prospect in earlier) > 0 == min(last)


def test_hope_ends_early_and_needs_an_interval_to_be_enough():
    def hopes(**options):
        starved = {Search(name="starved"): replace(policy.SIDE_SAMPLER, share=1e-3)}
        return [work for work, each in prospects(hopeless() | starved, **options) if each.hoped < math.inf]

    assert 0 < max(hopes()) < 2 * SECOND
    assert not hopes(require="pac")


def test_a_product_has_the_prospects_of_its_factors_together():
    product = Product("auto", run_with(), [lambda _: Sampler("se", 5 * SECOND), lambda _: Search(3 * SECOND, "true")])
    product.advance(SECOND)
    assert min(product.prospect()) == pytest.approx(8 * SECOND - product.work)
