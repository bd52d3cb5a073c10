"""The tasks that `auto` sets to work on a formula, each with its role. The table of them is methods/entries.py."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module

from satcount.cnf.formula import Formula
from satcount.cnf.preprocess import Structure
from satcount.methods.entries import ENTRIES
from satcount.methods.exact.method import search_of
from satcount.methods.preprocessing import Inprocessing, Member, Preprocessing
from satcount.schedule import policy
from satcount.schedule.applicant import Applicant
from satcount.schedule.run import Run
from satcount.schedule.task import Task

# Where a task starts again on a markedly simpler formula, its maker then.
_REMAKERS = {"se": "se.method:race_after_preprocessing", "hashing": "hashing.task:hashing"}

# No task's set-up can pause, so a task waits until the others have had about as much work as that takes.
_SET_UP_WORK_PER_LITERAL, _QUICKER_SET_UPS = 1500, {"simulation": 150, "mini-bucket": 150}


def structure_of(formula: Formula, run: Run) -> Structure:
    return Preprocessing(formula, run).structure


def entry(
    name: str, formula: Formula, structure: Callable[[], Structure], run: Run, share: float | None = None
) -> Applicant:
    """By default it draws its role's share of delta."""
    member = _member(name, formula, run)
    share = member.role.risk if share is None else share
    return Applicant(name, lambda run: member.make(structure(), run), member.run, share, member.proves)


def portfolio_of(formula: Formula, run: Run) -> Task:
    """The formula has no XOR rows and the multiplier 1."""
    search = Member("exact", policy.SEARCH, run, partial(search_of, formula), partial(search_of, formula))
    return Inprocessing("auto", formula, run, [search, *(_member(name, formula, run) for name in ENTRIES)])


def _member(name: str, formula: Formula, run: Run) -> Member:
    role, maker = ENTRIES[name]
    run = run.branch(list(ENTRIES).index(name)).silent()
    set_up = _QUICKER_SET_UPS.get(name, _SET_UP_WORK_PER_LITERAL) * len(formula.clauses.literals)

    def make(maker: str, structure: Structure, run: Run) -> Task | None:
        module, function = maker.split(":")
        return getattr(import_module(f"satcount.methods.{module}"), function)(formula, structure, run)

    remake = partial(make, _REMAKERS[name]) if name in _REMAKERS else None
    role = replace(role, start=max(role.start, set_up))
    is_sampler = role.strongest == "interval"
    return Member(name, role, run, partial(make, maker), remake, keeps_first=is_sampler, proves=not is_sampler)
