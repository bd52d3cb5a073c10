import math
import subprocess
import sys
from array import array

import numpy as np
import pytest
from pysat.formula import CNF, Atom

from satcount.api import drop_in
from satcount.compat import Counter, Sampler
from satcount.results.estimate import Estimate
from support.formulas import random_clauses


def loaded(kind, clauses, **options):
    stand_in = kind(**options)
    stand_in.add_clauses(clauses)
    return stand_in


def test_free_variables_count_and_a_projection_hides():
    counter = loaded(Counter, [[1, 2, 3], [3, 20]])
    assert (counter.count(), counter.guarantee) == ((720896, 0), "exact")
    assert counter.count(projection=[1, 2, 2]) == (4, 0)
    assert counter.count([]) == (1, 0)


def test_the_empty_and_the_unsatisfiable_formula():
    assert Counter().count() == (1, 0)
    assert loaded(Counter, [[1], [-1]]).count() == loaded(Counter, [[1], []]).count() == (0, 0)


def test_a_large_exact_count_keeps_every_digit():
    cells, hashes = loaded(Counter, [[2 * i + 1, 2 * i + 2] for i in range(40)] + [[100]]).count()
    assert (cells, hashes) == (3**40, 19)


@pytest.mark.parametrize(
    "buffer", [*(array(code, [1, 2, 0, -1, 3, 0]) for code in "ilq"), np.array([1, 2, 0, -1, 3, 0])]
)
def test_flat_buffers(buffer):
    counter = loaded(Counter, [[4, 5]])
    counter.add_clauses(buffer)
    counter.add_clauses(np.array([[4, -5]]))
    assert counter.count() == (8, 0)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: Counter(epsilon=0)),
        (ValueError, lambda: Counter(delta=1)),
        (ValueError, lambda: Counter(delta=-0.1)),
        (ValueError, lambda: Counter().add_clause([1, 0])),
        (ValueError, lambda: Counter().add_clause([2**40])),
        (ValueError, lambda: Counter().add_clauses(array("i", [1, 0, 2]))),
        (ValueError, lambda: Counter().add_clauses(array("q", [2**40, 0]))),
        (ValueError, lambda: Counter().add_clauses(array("d", [1, 0]))),
        (ValueError, lambda: loaded(Counter, [[1, 2]]).count([3])),
        (ValueError, lambda: loaded(Sampler, [[1, 2]]).sample(sampling_set=[-1])),
        (TypeError, lambda: Counter().add_clause([1.0])),
        (TypeError, lambda: Counter().add_clause(["1"])),
        (TypeError, lambda: Counter().add_clause(1)),
    ],
)
def test_the_originals_exceptions(error, call):
    with pytest.raises(error):
        call()


def test_an_estimate_is_rounded_to_few_cells_and_says_what_it_rests_on(monkeypatch):
    estimate = Estimate("se", "interval", 100.0, (99.9, 100.1))
    monkeypatch.setattr(drop_in, "count_formula", lambda formula, run: estimate)
    counter = loaded(Counter, [[1, 2]])
    with pytest.warns(UserWarning, match="Unconfirmed"):
        cells, hashes = counter.count()
    assert (counter.guarantee, cells.bit_length()) == ("interval", 31)
    assert cells * 2**hashes == pytest.approx(math.exp(100), rel=1e-8)


@pytest.mark.parametrize(
    ("estimate", "proofs_only"),
    [
        (Estimate.at_least(3.0, "se"), False),
        (Estimate("se", "interval", 3.0, (1.0, 5.0)), False),
        (Estimate("se", "interval", 3.0, (2.9, 3.1)), True),
    ],
)
def test_a_weaker_answer_is_never_returned(monkeypatch, estimate, proofs_only):
    monkeypatch.setattr(drop_in, "count_formula", lambda formula, run: estimate)
    with pytest.raises(RuntimeError, match="before it could vouch"):
        loaded(Counter, [[1, 2]], proofs_only=proofs_only).count()


def test_samples_follow_the_sampling_set():
    sampler = loaded(Sampler, [[1, 2], [-1, -2], [3, 4]])
    cells, hashes, samples = sampler.sample(num=40, sampling_set=[2, 1])
    assert (cells, hashes, set(map(tuple, samples)), sampler.uniformity) == (2, 0, {(2, -1), (-2, 1)}, "exact")
    assert sampler.sample(num=40, sampling_set=[2, 1])[2] != samples
    assert sampler.sample(num=0) == (6, 0, [])
    assert sampler.sample(cell_hash_count=(3, 1))[:2] == (3, 1)
    assert loaded(Sampler, [[1], [-1]]).sample() == (0, 0, [])


@pytest.mark.parametrize("early", ["", "import pysat.allies.approxmc, pysat.allies.unigen"])
def test_pysats_wrappers_run_unchanged(early):
    script = f"""
import sys, satcount.compat
assert "pyapproxmc" not in sys.modules and "pyunigen" not in sys.modules
{early}
satcount.compat.install(proofs_only=True)
from pysat.allies.approxmc import Counter
from pysat.allies.unigen import Sampler
from pysat.formula import CNF
with Counter(CNF(from_clauses=[[1, 2, 3], [3, 20]])) as counter:
    print(counter.count(), counter.count(projection=[1, 2]), counter.counter.guarantee, counter.counter.proofs_only)
with Sampler([[1], [-1, -2]]) as sampler:
    print(sampler.sample(2), sampler.sample(1, sample_over=[2], counts=[1, 0]), sampler.cellc)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output == "720896 4 exact True\n[[1, -2], [1, -2]] [[-2]] 1\n"


def test_a_time_limit_gives_an_error_and_no_guess():
    counter = Counter(time_limit=1e-9)
    counter.add_clauses(random_clauses(130, 400, seed=1))
    with pytest.raises(TimeoutError, match="time limit") as raised:
        counter.count()
    assert (counter.guarantee, raised.value.result.converged) == (None, False)
    sampler = Sampler(time_limit=1e-9)
    sampler.add_clauses(random_clauses(130, 400, seed=1))
    with pytest.raises(TimeoutError, match="samples"):
        sampler.sample(cell_hash_count=(1, 1))
    with pytest.raises(ValueError, match="time limit"):
        Counter(time_limit=-1)


def test_what_is_more_than_clauses_is_not_taken_in_silence():
    for clauses in (Atom("a") | Atom("b"), {(1, 2): 3}, [{1: False}]):
        with pytest.raises(TypeError):
            Counter().add_clauses(clauses)
    with pytest.warns(UserWarning, match="directives"):
        Counter().add_clauses(CNF(from_string="c ind 1 0\n1 2 0\n"))
