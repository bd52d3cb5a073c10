"""Several threads on one search."""

import random
import threading
from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import pytest

from satcount.kernels.stop import Stop
from satcount.methods.exact import ExactSearch
from satcount.methods.exact.search_runs import SearchRun
from satcount.methods.exact.setting import SHOWN, Setting, Style
from satcount.schedule import policy
from satcount.schedule.portfolio import Portfolio
from support.formulas import formula_of, random_clauses
from support.runs import run_with


def chain_of_blocks(seed, variables=70):
    """Clauses over nearby variables, so that components form and come back. Some are projected, some weighted."""
    rng, clauses = random.Random(seed), []
    for _ in range(rng.randint(150, 230)):
        first = rng.randint(1, variables - 14)
        clauses.append([v * rng.choice((1, -1)) for v in rng.sample(range(first, first + 15), 3)])
    shown = rng.sample(range(1, variables + 1), 50) if seed % 2 else list(range(1, variables + 1))
    weights = {v: (Decimal(rng.randint(-3, 5)), Decimal(2)) for v in shown[:20]} if seed % 3 == 0 else None
    return replace(formula_of(variables, clauses, shown=shown), weights=weights)


def test_searches_that_take_turns_share_one_count(monkeypatch):
    """Short turns in one thread make them meet at every depth, and repeatably."""
    monkeypatch.setattr("satcount.methods.exact.setting._LARGEST_SMALL", 12)
    alone_work = together_work = 0
    for seed in range(36):
        formula, rng = chain_of_blocks(seed), random.Random(seed)
        style = Style(seed // 12)
        alone = Setting(formula, SHOWN * formula.shown_mask(), 1, 10**7).counter(style)
        assert alone.advance(10**12, Stop())
        setting = Setting(formula, SHOWN * formula.shown_mask(), 1, 10**7)
        setting.memory.share()
        counters = [setting.counter(style) for _ in range(3)]
        unfinished = list(counters)
        while unfinished:
            counter = rng.choice(unfinished)
            if counter.advance(rng.choice((1, 3000, 60_000)), Stop()):
                unfinished.remove(counter)
        expected = setting.weights.value_of(alone.result())
        assert [setting.weights.value_of(counter.result()) for counter in counters] == [expected] * 3
        alone_work, together_work = alone_work + alone.work, together_work + sum(each.work for each in counters)
    assert together_work < 2 * alone_work


def test_a_search_keeps_its_claim_among_many_short_lived_ones(monkeypatch):
    """The first search meets more components than there are notes. A later one must still take the other side."""
    monkeypatch.setattr("satcount.methods.exact.setting._LARGEST_SMALL", 0)
    formula = formula_of(150, random_clauses(150, 500, seed=5))
    setting = Setting(formula, SHOWN * formula.shown_mask(), 1, 10**8)
    setting.memory.share()
    first, second = setting.counter(Style.PLAIN), setting.counter(Style.PLAIN)
    assert not first.advance(300_000_000, Stop())
    assert not second.advance(3_000_000, Stop())
    (literal, is_second), (other, _) = first.account()[1][0], second.account()[1][0]
    assert (is_second, other) == (False, literal ^ 1)


FORMULA = formula_of(130, random_clauses(130, 490, seed=2))


@pytest.fixture
def started(monkeypatch):
    """A crew starts at once. Gives the threads other than this one that have taken a turn."""
    threads, turn = set(), SearchRun.turn

    def noted(*arguments):
        threads.update({threading.current_thread()} - {threading.main_thread()})
        return turn(*arguments)

    monkeypatch.setattr(policy, "WORK_BEFORE_CREW", 0)
    monkeypatch.setattr(SearchRun, "turn", noted)
    return threads


def counted(insist=True, formula=FORMULA, **options):
    run = run_with(**options)
    with closing(Portfolio("exact", run, {ExactSearch(formula, run, insist=insist): policy.ONLY})) as search:
        return search.attempt(10**12).value, search.work


def test_threads_give_the_count_of_one_worker_and_end_with_it(started):
    alone, threads = counted()[0], threading.active_count()
    assert counted(jobs=3)[0] == alone > 0
    assert (len(started), threading.active_count()) == (2, threads)


def test_weights_in_floating_point(started):
    weighted = replace(FORMULA, weights={v: (Decimal(1) / (v + 2), Decimal("0.7")) for v in range(1, 131)})
    assert float(counted(formula=weighted, jobs=2)[0] / counted(formula=weighted)[0]) == pytest.approx(1, abs=1e-13)
    assert started


def test_no_thread_goes_on_with_a_search_that_ran_out_of_memory(monkeypatch):
    def exhausted(log_left):
        raise MemoryError

    search = SearchRun(Setting(FORMULA, SHOWN * FORMULA.shown_mask(), 1, 10**7), Style.PLAIN, run_with())
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(search, "_review", exhausted)
        search.turn(1000, Stop())
    with pytest.raises(MemoryError):
        search.advance(10**12)


def test_a_search_that_an_interval_could_overtake_does_not_depend_on_the_workers(started):
    assert counted(insist=False, jobs=3) == counted(insist=False)
    assert not started
