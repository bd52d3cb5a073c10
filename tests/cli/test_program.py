"""The program as a process: its lines, exit statuses and signals."""

import json
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from subprocess import PIPE

import pytest

from satcount.cli.commands import COMMANDS
from satcount.formats.dimacs import write_dimacs
from support.formulas import formula_of, random_clauses

DIMACS = Path(__file__).parents[2] / "dimacs"
PROGRAM = [sys.executable, "-m", "satcount"]


def satcount(*arguments, stdin=""):
    return subprocess.run([*PROGRAM, *map(str, arguments)], input=stdin, capture_output=True, text=True)


def solution_lines(output):
    return [line for line in output.splitlines() if not line.startswith("c o ")]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("p cnf 2 1\n1 2 0", ["s SATISFIABLE", "mc", "log10-estimate 0.477121254719662", "exact arb int 3"]),
        ("p cnf 1 2\n1 0 -1 0", ["s UNSATISFIABLE", "mc", "log10-estimate -inf", "exact arb int 0"]),
        ("p cnf 2 0\nc ind 0", ["s SATISFIABLE", "pmc", "log10-estimate 0", "exact arb int 1"]),
        ("p wcnf 1 1\n1 0\nw 1 .1 0", ["s SATISFIABLE", "wmc", "log10-estimate -1", "exact double prec-sci 1.0e-01"]),
        (
            "p wcnf 1 1\n1 0\nw 1 -10 0",
            ["s SATISFIABLE", "wmc", "neglog10-estimate 1", "exact double prec-sci -1.0e+01"],
        ),
    ],
)
def test_competition_lines(text, lines):
    done = satcount(stdin=text)
    assert (done.returncode, done.stderr) == (0, "")
    assert solution_lines(done.stdout) == [lines[0], f"c s type {lines[1]}", f"c s {lines[2]}", f"c s {lines[3]}"]


def test_json_is_one_object_with_the_fixed_keys():
    done = satcount(
        "count", DIMACS / "random-75.cnf", "--format", "json", "-m", "se", "--budget", 5, "-e", 0.3, "-s", 7
    )
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["guarantee"]) == (0, "satisfiable", "interval")
    assert (answer["converged"], answer["method"], answer["seed"], answer["count"].isdigit()) == (True, "se", 7, True)
    assert answer["lower_bound_log10"] < answer["log10"] < answer["interval_log10"][1]
    assert answer["seconds"] > 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.cnf"], "missing.cnf: no such file"),
        ([DIMACS], "folder"),
        ([sys.executable], "binary"),
        (["-"], "standard input, line 1: the file is empty"),
        ([DIMACS / "small.cnf", "-e", "-1"], "epsilon must be above 0"),
        ([DIMACS / "small.cnf", "-j", "many"], "--jobs"),
        ([DIMACS / "small.cnf", "--nonsense"], "--nonsense"),
    ],
)
def test_refusals_are_one_line_and_status_2(arguments, cause):
    done = satcount(*arguments)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert cause in done.stderr


def test_less_than_required_is_status_3():
    done = satcount(DIMACS / "random-150.cnf", "-m", "se", "--budget", 10, "--require", "exact", "-t", 0.5)
    assert done.returncode == 3
    assert "exact" not in "".join(solution_lines(done.stdout))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_gives_the_best_answer_so_far(name, tmp_path):
    write_dimacs(formula_of(200, random_clauses(200, 500, seed=1)), tmp_path / "f.cnf")
    arguments = [*PROGRAM, tmp_path / "f.cnf", "-t", "0", "-e", "1e-9", "-v", "--format", "json"]
    heeding = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    with subprocess.Popen(arguments, stdout=PIPE, stderr=PIPE, text=True, preexec_fn=heeding) as process:
        next(line for line in process.stderr if "leads" in line)
        process.send_signal(getattr(signal, name))
        output, errors = process.communicate(timeout=30)
    assert (json.loads(output)["status"], json.loads(output)["converged"]) == ("satisfiable", False)
    assert "Traceback" not in errors


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_under_nohup_a_hang_up_does_not_end_the_run():
    arguments = [*PROGRAM, DIMACS / "random-150.cnf", "-m", "se", "-e", "0.2", "-v", "--format", "json"]
    ignoring = partial(signal.signal, signal.SIGHUP, signal.SIG_IGN)
    with subprocess.Popen(arguments, stdout=PIPE, stderr=PIPE, text=True, preexec_fn=ignoring) as process:
        next(line for line in process.stderr if "simplified" in line)
        process.send_signal(signal.SIGHUP)
        output, _ = process.communicate(timeout=60)
    assert json.loads(output)["converged"]


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal")
def test_the_answer_outlives_the_terminal():
    ours, theirs = os.openpty()
    arguments = [*PROGRAM, DIMACS / "random-150.cnf", "-m", "se", "-e", "1e-4", "-v", "--format", "json"]
    heeding = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    with subprocess.Popen(arguments, stdout=PIPE, stderr=theirs, preexec_fn=heeding, env=terminal) as process:
        os.close(theirs)
        seen = b""
        while b"at least" not in seen and b" in [" not in seen:  # the live line has a figure
            seen += os.read(ours, 4096)
        os.close(ours)
        process.send_signal(signal.SIGHUP)
        output, _ = process.communicate(timeout=30)
    assert json.loads(output)["status"] == "satisfiable"


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(PROGRAM, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.communicate(b"p cnf 1 0\n")[1] == b""


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(command):
    done = satcount(command, "--help")
    assert (done.returncode, done.stderr) == (0, "")
    assert "satcount" in done.stdout.split("examples:")[1]
