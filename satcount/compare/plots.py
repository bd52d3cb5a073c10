"""A comparison's two pictures. Importing this needs matplotlib."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from satcount.compare.comparison import Comparison
from satcount.compare.scores import GOOD_FACTOR, Scored, relative_error
from satcount.compare.tables import printable
from satcount.report.figures import COLORS, new_figure, save_figure

_LEGEND_CHARACTERS = 105  # that fit across the figure
_SMALLEST_ERROR, _LARGEST_ERROR = 1e-5, 1e2  # errors beyond these are drawn at them
_ERROR_TICKS = {1e-5: "≤ 0.001%", 1e-4: "0.01%", 1e-3: "0.1%", 1e-2: "1%", 0.1: "10%", 1: "x2", 9: "x10", 1e2: "≥ x100"}


def write_plots(comparison: Comparison) -> None:
    scored = any(run.good is not None for run in comparison.runs)
    drawings = {"solved.png": _draw_solved} | ({"error-time.png": _draw_errors} if scored else {})
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        for name, draw in drawings.items():
            figure, (axes,) = new_figure()
            figure.set_size_inches(8, 4.8)
            _time_axis(axes, comparison)
            handles = draw(axes, comparison)
            labels = [handle.get_label() for handle in handles]
            columns = max(1, _LEGEND_CHARACTERS // (8 + max(map(len, labels))))
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
            save_figure(figure, comparison.folder / name)


def _time_axis(axes: Axes, comparison: Comparison) -> None:
    seconds = [run.row.seconds for run in comparison.runs if run.row.answer.outcome == "answered"] or [1.0]
    shortest, longest = max(1e-3, min(seconds)), max(*seconds, comparison.time_limit)
    axes.set(xscale="log", xlim=(min(shortest, longest / 4) / 1.3, longest * 1.3), xlabel="wall seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if longest < 1000 * shortest else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _by_counter(comparison: Comparison) -> Iterator[tuple[str, list[Scored], str]]:
    for counter, colour in zip(comparison.counters, cycle(COLORS)):
        yield printable(counter), [run for run in comparison.runs if run.row.key.counter == counter], colour


def _draw_errors(axes: Axes, comparison: Comparison) -> list[Any]:
    def points(runs: list[Scored]) -> tuple[list[float], list[float]]:
        errors = [math.inf if (error := relative_error(run.error_log10)) is None else error for run in runs]
        return [run.row.seconds for run in runs], [min(max(e, _SMALLEST_ERROR), _LARGEST_ERROR) for e in errors]

    handles = []
    for (name, runs, colour), marker in zip(_by_counter(comparison), cycle("os^DvP")):
        scored = [run for run in runs if run.good is not None]
        answered = [run for run in scored if run.row.answer.outcome == "answered"]
        label = f"{name} ({len(answered)} of {len(scored)})"
        handles.append(axes.scatter(*points(answered), 28, "none", marker=marker, edgecolors=colour, label=label))
    if wrong := [run for run in comparison.runs if run.wrong]:
        handles.append(axes.scatter(*points(wrong), 40, "black", marker="x", linewidths=0.9, label="wrong claim"))
    axes.axhline(GOOD_FACTOR - 1, color="0.4", linestyle=":", linewidth=1)
    axes.set(yscale="log", ylim=(_SMALLEST_ERROR / 2, _LARGEST_ERROR * 2), ylabel="error, in either direction")
    axes.set_yticks(list(_ERROR_TICKS), list(_ERROR_TICKS.values()))
    axes.set_yticks([], minor=True)
    axes.set_title("Error against time, for each run that answered")
    return handles


def _draw_solved(axes: Axes, comparison: Comparison) -> list[Any]:
    by_truth = any(run.good is not None for run in comparison.runs)
    seeds = len({run.row.key.seed for run in comparison.runs})
    formulas = len({run.subject.name for run in comparison.runs if run.good is not None or not by_truth})
    (start, end), handles = axes.get_xlim(), []
    for (name, runs, colour), style in zip(_by_counter(comparison), cycle(("-", "--", "-.", ":"))):
        times = sorted(r.row.seconds for r in runs if (r.good if by_truth else r.row.answer.outcome == "answered"))
        solved = [number / seeds for number in (*range(len(times) + 1), len(times))]
        label = f"{name} ({solved[-1]:.4g})"
        handles += axes.step([start, *times, end], solved, where="post", color=colour, linestyle=style, label=label)
    axes.set(ylim=(-0.02 * formulas, 1.04 * formulas), ylabel="formulas" + f", mean of {seeds} seeds" * (seeds > 1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(f"Formulas {f'counted within a factor {GOOD_FACTOR}' if by_truth else 'answered'}, of {formulas}")
    return handles
