"""The rules by which a portfolio and a race share their work, with their numbers. Work is in roughly nanoseconds.

A method that schedules steps of its own has its rules beside it: methods/exact/engines.py, methods/elimination/task.py.

1. Work is handed out in epochs, each a fixed share of all work so far. So an hour buys more of everything.
2. Every task has a role, and the role's share is the least that the task gets. None is ever starved. Once there is an
   interval that more work will narrow, these shares count for less.
3. A task that forecasts its own end gets more: the nearer the end, the more. One that overruns is believed less,
   a search whose forecast holds more, and a sampler that lies far below a proven bound not at all.
4. An exact count is worth a short wait, so search starts first and has a turn before an interval ends the run.
   It gets more while it has counted more than any sampler has found.
5. Before a statistical interval ends the run, every other kind of sampler has had a turn to object. One whose runs
   lie above the interval goes on until it has made its case or dropped it. While no other kind confirms the interval,
   it is lone: those that could confirm it, and the strategies that lie above it, get many times the work behind it.
6. Within a race, pilots get the work until they can tell the strategies apart, and fresh runs most of it afterwards.
7. Where only the exact count will do, further threads join the task with the largest share that can use them.
"""

import math
from dataclasses import dataclass, replace

from satcount.results.estimate import Guarantee

# Rule 1.
EPOCH_GROWTH = 0.125  # also the most by which a run can overshoot its goal
SHORTEST_EPOCH = 2e6  # an audit takes about a millisecond
LONG_EPOCH = 1e9  # past this they grow more slowly, so that the live line keeps moving
LEAST_WORK = 1e5  # of any step: what Python spends on it


def epoch(work_so_far: float) -> float:
    work = max(SHORTEST_EPOCH, EPOCH_GROWTH * work_so_far)
    return min(work, math.sqrt(work * LONG_EPOCH))


# Rule 2.
@dataclass(frozen=True)
class Role:
    share: float
    strongest: Guarantee  # that it can lead to; a role that cannot meet --require only leaves something to report
    start: float = 0  # the work that the others have had before it gets any
    min_work_before_stop: float = 0  # the work that it is owed before an interval ends the run
    answers: bool = True  # if not, it gets only its turn, and what it finds can only speak for or against the others
    may_complete: bool = False  # though it is no search, it may end with the exact count
    patience: float = math.inf  # past this work, its share fades for as long as it has reached no solution
    risk: float = 0  # the share of what is left of delta that a member of a formula's portfolio draws, if it applies


def faded(work: float, patience: float) -> float:
    """What is left of the share of a task that has shown nothing yet."""
    return math.sqrt(patience / work) if work > patience else 1


FIRST_SEARCH = 20e6  # before preprocessing, which is of no use to an easy formula
LEAST_SEARCH_PER_LITERAL = 50  # of a search that ends
SEARCH_HEAD_START = 120e6  # most formulas that complete search counts at all, it counts within this

SEARCH = Role(1.0, "exact", min_work_before_stop=400e6)
SAMPLER = Role(0.5, "interval", SEARCH_HEAD_START, min_work_before_stop=150e6, risk=0.1)
SECOND_SAMPLER = Role(
    0.2, "interval", SEARCH_HEAD_START, min_work_before_stop=150e6, risk=0.1
)  # its forecast says when it leads
WAITING_SAMPLER = replace(SECOND_SAMPLER, patience=100e6)  # it waits for hits, and the first one brings a forecast
SIDE_SAMPLER = Role(0.2, "interval", SEARCH_HEAD_START, risk=0.05)  # it suits few formulas, and checks no other
ASSISTANT = Role(0.1, "exact", 1e9)  # what pays only on hard formulas
ORACLE = Role(0.1, "exact", 400e6)  # its forecast raises its share where models are hard to find
PROVER = Role(0.1, "pac", SEARCH_HEAD_START, min_work_before_stop=20e6, risk=0.35)  # hashing and simulation
COVERAGE = Role(
    0.3, "pac", SEARCH_HEAD_START, min_work_before_stop=400e6, risk=0.4
)  # few formulas split, and those fool samplers
ELIMINATION = Role(0.15, "pac", SEARCH_HEAD_START / 4, min_work_before_stop=100e6, may_complete=True, risk=0.25)
DIAGRAMS = Role(0.6, "exact", patience=150e6)  # beside a search. Those that end have a forecast by about then
SIDE_SEARCH = Role(0.1, "exact", SEARCH_HEAD_START)  # a complete method that suits only some formulas
GAINING = Role(1.0, "exact", 1e9)  # preprocessing, for as long as each effort leaves a markedly simpler formula
ONLY = Role(1.0, "exact", risk=0.8)  # the method that was asked for by name; it may start again on a simpler formula
AUDITOR = Role(0.0, "interval", min_work_before_stop=150e6, answers=False)
AUDITING_SEARCH = Role(0.0, "pac", min_work_before_stop=150e6, answers=False)

# A problem that is not a formula has a search and samplers of its own. Its formula's whole portfolio is one task.
RESTARTED_SEARCH = Role(0.15, "exact")  # it has had its head start, and cannot forecast
FORMULA = Role(
    0.25, "pac", min_work_before_stop=280e6, may_complete=True
)  # the turn pays for a small encoding and a start on it
AUDITING_FORMULA = Role(0.0, "pac", min_work_before_stop=FORMULA.min_work_before_stop, answers=False)
QUICK_SEARCH, LONG_SEARCH = 100e6, 6.4e9  # the head start of that search; the long one where a proof is required

# What cannot pause is restarted. The last attempt has no limit, so only a lack of memory ends the restarts.
FIRST_RESTART, LAST_RESTART = 8e6, 1e12
RESTART_GROWTH = 4  # the attempts that failed cost at most a third more than the last of them

BESIDE_INTERVAL = 0.4  # of each role's share
FALLBACK_WORK = 1e9  # for a role that cannot meet --require

# Rule 3.
FAR_END = 128  # times the work so far: a forecast this far off is worth a share of 1
NEAR_END = 1  # and a nearer one than this is worth no more, since forecasts are often too hopeful
OVERRUN = 2  # a task that has taken this many times what it forecast has its later forecasts multiplied by DISTRUST
DISTRUST = 3
LEAST_LEADING_SHARE = 0.4  # of the work from now on, for the task that will end the run: its share grows on the way
FAR_BELOW, ASTRAY = math.log(1000), 0.5  # a sampler so far below a proven bound keeps this much of its role's share
TOO_NEAR_TO_REPLACE = 2  # times its work so far: a task that needs no more does not start again on a simpler formula
STEADY_SLACK, STEADY_SPAN = 1.5, 2  # a forecast holds if its total grew by less than the one, and the work by the other


def promise(work_left: float, work_so_far: float, is_steady: bool = False) -> float:
    """The share that a forecast earns. A power below 1 hedges against its error."""
    return (FAR_END / max(NEAR_END, work_left / max(work_so_far, LEAST_WORK))) ** (0.75 if is_steady else 0.5)


# Rule 4.
SEARCH_AHEAD = 3  # times its share
PATIENCE_ON_COURSE = 3  # a search that expects to end within this many turns gets them

# Rule 5.
TURN_GROWTH = 0.1  # a sampler's turn grows by this share of the work behind the interval
SUSPICIOUS_GAP = 0.08  # in logarithms, above the interval's top
LONGEST_DISPUTE = 2  # times the work behind the interval
LONE_WAIT = 8  # times the work that first gave the interval, for all that could confirm it together
BLIND_WAIT = 2  # the part of that wait in which a sampler that has reached no solution takes part
AGREEMENT = math.log(1.25)  # an estimate that is this close to an interval agrees with it
_KINDS = {
    "ssm": "splitting",
    "capture-recapture": "splitting",
    "extended-capture-recapture": "splitting",
    "minxent": "ce",
    "se-with-moves": "se",
    "cutset": "se",
}


def kind_of(method: str) -> str:
    """Methods that share an engine share its blind spots, so neither confirms the other."""
    return _KINDS.get(method, method)


# Rule 6.
FIRST_PILOT = 5e6  # for each strategy
PILOT_GROWTH = 2.5
PILOT_BEFORE_RUNS = 20e6
PILOT_BEFORE_INTERVAL = 50e6
PILOT_OF_LATECOMER = 150e6  # how long an interval waits for a strategy that has shown nothing yet
RUNS_BEFORE_INTERVAL = 150e6  # a guide's blind spots show only at some budget
RUNS_PER_PILOT_IN_DOUBT, RUNS_PER_PILOT_TRUSTED = 3, 8  # in work
SWITCH_GAIN = 2.5  # a new leader starts from nothing, so it has to be this much better
SENIORITY = 3  # and the old one speaks for the race while it has this many times the work behind it

# Rule 7.
WORK_BEFORE_CREW, MOST_THREADS = 30e6, 32
EPOCH_WITH_CREW = 200e6  # at most: a thread may end the count, or run out of work, while other tasks have their turns

# What these rules come to, for the user's forecast. No work is shared by them.
TELLING_WORK = 100e6  # before this, a task's forecast is only a bid for a share, and its lack of one says nothing
USUAL_LEAD = 600e6  # the pilots and fresh runs that a sampler has had when it ends a run, however low its variance
HOPEFUL_WORK = 1.5e9  # of all tasks, from a sampler's start: one that has shown nothing by then is not counted on
UNCHECKED_SHARE = 0.8  # of the work; the rest goes to checks that keep pace with an interval

# Shares of what is left of delta, beside those of the roles.
FORMULA_RISK = 0.5  # of a problem that is not a formula; its own samplers have the rest
AUDIT_RISK = 0.02  # an auditor's bounds overrule an interval, so they should all but never fail
