"""A run that is broken off, and goes on from its file."""

import errno
import json
import random
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import satcount
from satcount.counting import checkpoint as keeping
from satcount.errors import InputWarning
from satcount.formats.checkpoint_file import read_checkpoint
from satcount.methods.exact import ExactSearch
from satcount.schedule.journal import Journal
from satcount.schedule.stream import Stream
from support.circuits import random_circuit
from support.formulas import formula_of, random_clauses
from support.runs import run_with

ROOT = Path(__file__).parents[2]
HARD, STORED = ROOT / "dimacs" / "random-150.cnf", ROOT / "tests" / "stored"
SMALLER = ROOT / "dimacs" / "random-75.cnf"
MATRIX = (np.random.default_rng(1).random((36, 36)) < 0.4).astype(int)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def computed(monkeypatch):
    """Gets the work of each replicate that is computed, and not recalled."""
    works, original = [], Stream._computed

    def counting(*arguments):
        works.append((replicate := original(*arguments)).work)
        return replicate

    monkeypatch.setattr(Stream, "_computed", counting)
    return works


def claim(result):
    return result.guarantee, result.method, result.log10, result.interval_log10, result.lower_bound_log10


@pytest.mark.parametrize(
    ("count", "source", "options"),
    [
        (satcount.count, HARD, {"method": "se", "epsilon": 0.15}),
        (satcount.count, SMALLER, {"method": "splitting", "epsilon": 0.04}),
        (satcount.count, random_clauses(45, 100, 1), {"method": "hashing", "epsilon": 0.05}),
        (satcount.count, HARD, {"epsilon": 0.12}),
        (satcount.permanent, MATRIX, {"epsilon": 0.02}),
    ],
    ids=["se", "splitting", "hashing", "auto", "permanent"],
)
def test_a_tighter_epsilon_and_other_workers_give_the_answer_of_an_unbroken_run(count, source, options, path, computed):
    unbroken, whole = count(source, jobs=1, **options), sum(computed)
    computed.clear()
    loose = count(source, jobs=1, checkpoint=path, **options | {"epsilon": 1.5 * options["epsilon"]})
    assert claim(count(source, jobs=2, checkpoint=path, **options)) == claim(unbroken)
    assert loose.converged
    assert sum(computed) < 1.35 * whole


def test_a_run_that_has_ended_is_not_made_again(path, computed):
    first = satcount.count(HARD, method="se", epsilon=0.3, checkpoint=path)
    computed.clear()
    assert replace(satcount.count(HARD, method="se", epsilon=0.3, checkpoint=path), seconds=0) == replace(
        first, seconds=0
    )
    assert not computed


@pytest.mark.parametrize("options", [{}, {"rational": True}, {"marginals": True}, {"query": [1]}], ids=str)
def test_an_exact_answer_comes_back_whole(options, path):
    first, second = (satcount.count(ROOT / "dimacs" / "weighted.cnf", checkpoint=path, **options) for _ in range(2))
    assert replace(first, seconds=0) == replace(second, seconds=0)


@pytest.mark.parametrize("shape", ["plain", "weighted", "projected", "signed", "circuit"])
def test_exact_search_goes_on_from_wherever_it_was(shape, monkeypatch):
    monkeypatch.setattr("satcount.methods.exact.search._LEAST_SAVED_WORK", 0)
    for limit in ("WIDEST_TABLES", "_WIDEST_SPARSE", "_WORK_PER_SLOT_LISTED"):  # tables would start again each time
        monkeypatch.setattr(f"satcount.methods.exact.engines.{limit}", 0)
    weights = {"weighted": {v: (0.3, 0.1 + 1 / v) for v in range(1, 50)}, "signed": {3: (-2, 1), 9: (1, -5)}}.get(shape)
    clauses, size = random_clauses(56, 125, 2), 56
    if shape == "circuit":
        clauses, size = random_circuit(random.Random(1), 34, 60) + random_clauses(94, 60, 1), 94
    formula = formula_of(size, clauses, weights=weights, shown=range(1, 43) if shape == "projected" else None)
    unbroken = ExactSearch(formula, run_with(), insist=True)
    truth, journal, works = unbroken.attempt(1e12).value, Journal(), []
    while True:
        search = ExactSearch(formula, replace(run_with(), journal=journal), insist=True, origin=formula)
        search.advance(unbroken.work / 7)
        search.close()
        works.append(search.work)
        if (found := search.finding()).guarantee == "exact":
            break
        assert found.log_lower is None or found.log_lower < np.log(float(truth)) + 1e-9
        assert len(works) < 30
    assert len(works) > 3
    assert float(found.value) == pytest.approx(float(truth), rel=1e-12)


def test_a_killed_process_leaves_a_file_to_go_on_from(path):
    command = [sys.executable, "-m", "satcount", HARD, "-m", "se", "-e", "0.12", "--format", "json"]
    with subprocess.Popen([*command, "--checkpoint", path], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (path.exists() and read_checkpoint(path, "").best.log_lower):
            time.sleep(0.05)
        process.kill()
    resumed, unbroken = (
        json.loads(subprocess.check_output(each)) for each in ([*command, "--checkpoint", path], command)
    )
    assert resumed | {"seconds": 0} == unbroken | {"seconds": 0}
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda path: {"source": [[1, 2], [3]]}, "another problem"),
        (lambda path: {"assume": [1]}, "another problem"),
        (lambda path: {"weights": {1: 0.3}}, "another problem"),
        (lambda path: {"seed": 2, "method": "se"}, r"other options \(method, seed\)"),
        (lambda path: path.write_bytes(path.read_bytes()[:-9]) and {}, "damaged or cut short"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"exact", b"exakt")) and {}, "damaged or cut short"),
        (lambda path: path.write_text("p cnf 1 0\n") and {}, "no checkpoint of satcount"),
    ],
)
def test_another_problem_or_a_damaged_file_is_refused_and_left(change, cause, path):
    satcount.count([[1, 2], [2, 3]], checkpoint=path)
    options = {"source": [[1, 2], [2, 3]]} | change(path)
    before = path.read_bytes()
    with pytest.raises(satcount.InputError, match=cause) as refusal:
        satcount.count(**options, checkpoint=path)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_an_adapter_knows_its_problem_by_its_name_and_its_files(path, tmp_path):
    graph = shutil.copy(ROOT / "examples" / "dodecahedron.col", tmp_path / "moved.col")
    first = satcount.matchings(ROOT / "examples" / "dodecahedron.col", checkpoint=path)
    assert satcount.matchings(graph, checkpoint=path).count == first.count
    with pytest.raises(satcount.InputError, match="another problem"):
        satcount.independent_sets(graph, checkpoint=path)
    graph.write_text("1 2\n2 3\n")
    with pytest.raises(satcount.InputError, match="another problem"):
        satcount.matchings(graph, checkpoint=path)
    with pytest.raises(satcount.InputError, match="could not tell this input from another"):
        satcount.matchings(iter([(1, 2)]), checkpoint=path)


@pytest.mark.parametrize("target", ["-", 3, "missing/file", "."])
def test_a_target_that_cannot_be_kept_is_refused(target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(satcount.InputError, match="--checkpoint"):
        satcount.count([[1]], checkpoint=target)


def test_an_empty_file_is_a_new_checkpoint(path):
    path.touch()
    assert satcount.count([[1, 2]], checkpoint=path).count == read_checkpoint(path, "").best.value == 3


def test_a_full_disk_is_one_warning(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.warns(InputWarning, match="No space left on device. The run goes on") as warned:
        assert satcount.count(HARD, method="se", epsilon=0.3, checkpoint=path).converged
    assert (len(warned), list(path.parent.iterdir())) == (1, [])


def test_another_release_keeps_the_bounds_and_says_so(path, monkeypatch):
    first = satcount.count(HARD, method="se", epsilon=0.2, checkpoint=path)
    monkeypatch.setattr(keeping, "_code", lambda: "later")
    with pytest.warns(InputWarning, match="another release"):
        cut_short = satcount.count(HARD, method="se", epsilon=1e-3, checkpoint=path, progress=lambda result: True)
    assert claim(cut_short) == claim(first)
    assert any("the checkpoint's answer" in note for note in cut_short.notes)
    assert read_checkpoint(path, "later").best.log_interval is not None


@pytest.mark.parametrize(
    ("name", "count", "source", "options"),
    [
        ("formula", satcount.count, HARD, {"method": "se", "assume": [1], "weights": {2: 0.25}}),
        (
            "array",
            satcount.permanent,
            [[int((row * 7 + column**2) % 5 < 3) for column in range(45)] for row in range(45)],
            {},
        ),
        ("graph", satcount.colorings, ROOT / "examples" / "dodecahedron.col", {"colors": 4}),
    ],
)
def test_the_files_of_version_1_open(name, count, source, options, path):
    shutil.copy(STORED / f"checkpoint-1-{name}.bin", path)
    earlier = read_checkpoint(path, "").best
    with pytest.warns(InputWarning, match="another release"):
        result = count(source, checkpoint=path, epsilon=1e-4, progress=lambda result: True, **options)
    assert result.interval_log10 == pytest.approx(np.array(earlier.log_interval) / np.log(10))
