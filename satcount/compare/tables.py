"""A comparison as text for a terminal, as CSV and as JSON."""

import csv
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from satcount.compare.answers import Answer
from satcount.compare.comparison import Comparison
from satcount.compare.scores import GOOD_FACTOR, Scored, Summary, duels, relative_error, summarise
from satcount.formats.output import inert
from satcount.results.figures import short_number

_ALL = "(all)"


def printable(text: str) -> str:
    """Control characters in a name or a program's message become escapes, and never reach the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _value(answer: Answer) -> str:
    if answer.outcome != "answered":
        return answer.outcome
    return ("-" if answer.sign == -1 else "") + short_number(answer.log10)


def _error(relative: float | None) -> str:
    if relative is None:
        return "-"
    return f"{relative:.1%}" if relative < 1 else f"x{1 + relative:.3g}"


def progress_line(run: Scored, number: int, total: int) -> str:
    answer, facts = run.row.answer, [_value(run.row.answer)]
    if answer.outcome == "answered":
        facts.append(answer.guarantee)
    if (error := relative_error(run.error_log10)) is not None:
        facts.append(f"off by {_error(error)}")
    facts += ["WRONG"] * bool(run.wrong) + [f"{run.row.seconds:.2f} s"] + [answer.message] * bool(answer.message)
    return printable(f"[{number}/{total}] {run.subject.name}, {run.row.key.counter}: {', '.join(facts)}")


def _aligned(rows: Sequence[Sequence[str]], names: int) -> str:
    """The first `names` columns are flush left, and the others flush right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust] * names + [str.rjust] * (len(widths) - names)
    return "\n".join("  ".join(pad(c, w) for pad, c, w in zip(pads, row, widths, strict=True)) for row in cells)


def _summary_cells(summary: Summary) -> dict[str, str]:
    return {
        "family": summary.family or _ALL,
        "counter": summary.counter,
        "runs": str(summary.runs),
        "answered": str(summary.answered),
        "good": f"{summary.good}/{summary.scored}" if summary.scored else "-",
        "exact": str(summary.exact),
        "coverage": f"{summary.covered}/{summary.intervals}" if summary.intervals else "-",
        "wrong": str(summary.wrong) if summary.scored else "-",
        "crashed": str(summary.crashed),
        "refused": str(summary.refused),
        "median error": _error(summary.median_error),
        "median s": "-" if summary.median_seconds is None else f"{summary.median_seconds:.2f}",
    }


def _unscored_table(runs: list[Scored], counters: list[str]) -> str:
    """Where no truth is known the answers themselves are shown, from the first seed."""
    values: dict[str, dict[str, str]] = {}
    for run in runs:
        values.setdefault(run.subject.name, {}).setdefault(run.row.key.counter, _value(run.row.answer))
    rows = [[name, *(found.get(counter, "-") for counter in counters)] for name, found in values.items()]
    return _aligned([["formula", *counters], *rows], names=1)


def as_text(comparison: Comparison) -> str:
    runs, counters, blocks = comparison.runs, list(comparison.counters), []
    if unscored := [run for run in runs if run.good is None]:
        blocks.append(_unscored_table(unscored, counters))
    one_family = len({run.subject.family for run in runs}) == 1
    if cells := [_summary_cells(s) for s in summarise(runs, counters) if s.family or not one_family]:
        blocks.append(_aligned([list(cells[0]), *(list(row.values()) for row in cells)], names=2))
    notes = [
        f"{duel.counter} is at least as accurate as {duel.other} on {duel.as_accurate} of {duel.formulas} formulas, "
        f"and on {duel.as_accurate_or_good} if any good answer counts as accurate enough."
        for duel in duels(runs, counters)
    ]
    if len(unscored) < len(runs):
        notes.append(f"good: within a factor {GOOD_FACTOR}. wrong: a claim that is false beyond chance.")
    if any(setup.startswith("pyapproxmc 4.4.0 ") for setup in comparison.counters.values()):
        notes.append("pyapproxmc 4.4.0 loses the factor of free variables, so its counts can be far too low.")
    if comparison.resumed:
        notes.append(f"{comparison.resumed} rows are from an earlier run; --redo COUNTER runs a counter again.")
    if not comparison.complete:
        notes.append(f"Interrupted after {len(runs)} rows. The same command resumes.")
    if runs:
        notes.append(f"The rows and tables are in {comparison.folder}.")
    return "\n\n".join([*blocks, "\n".join(map(printable, notes))]) + "\n"


def _run_fields(run: Scored) -> dict[str, Any]:
    return run.row.fields() | {
        "formula": run.subject.name,
        "family": run.subject.family,
        "true_log10": run.subject.truth and run.subject.truth.log10,
        "error": relative_error(run.error_log10),
        "good": run.good,
        "covered": run.covered,
        "wrong": run.wrong,
    }


def as_json(comparison: Comparison) -> str:
    runs, counters = comparison.runs, list(comparison.counters)
    fields = {
        "complete": comparison.complete,
        "time_limit": comparison.time_limit,
        "counters": comparison.counters,
        "summary": [asdict(summary) for summary in summarise(runs, counters)],
        "head_to_head": [asdict(duel) for duel in duels(runs, counters)],
        "runs": [_run_fields(run) for run in runs],
    }
    return json.dumps(fields, allow_nan=False) + "\n"


def _flat_run(run: Scored) -> dict[str, Any]:
    fields = _run_fields(run)
    low, high = fields.pop("interval_log10") or (None, None)
    return fields | {"low_log10": low, "high_log10": high}


def _write_csv(path: Path, records: list[dict[str, Any]]) -> None:
    with open(path, "w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        csv.writer(file).writerows([records[0], *(map(inert, record.values()) for record in records)])


def write_tables(comparison: Comparison) -> None:
    summaries = summarise(comparison.runs, list(comparison.counters))
    _write_csv(comparison.folder / "runs.csv", [_flat_run(run) for run in comparison.runs])
    _write_csv(comparison.folder / "summary.csv", [asdict(s) | {"family": s.family or _ALL} for s in summaries])
    (comparison.folder / "comparison.json").write_text(as_json(comparison))
