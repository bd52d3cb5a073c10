"""The live line on a terminal."""

import contextlib
from typing import Any

from satcount.results.figures import short_duration, short_number
from satcount.results.forecast import Forecast
from satcount.results.result import Result

_QUIET_SECONDS = 0.3  # a quicker run never loads rich


def live_text(result: Result, activity: str, forecast: Forecast | None = None) -> str:
    """The interval, or until there is one, the bounds and what is going on. Then the forecast."""
    if result.interval_log10 and result.log10 is not None:
        low, high = map(short_number, result.interval_log10)
        parts = [f"{short_number(result.log10)} in [{low}, {high}]"]
    else:
        known = {"about": result.log10, "at least": result.lower_bound_log10, "at most": result.upper_bound_log10}
        if result.log10 == result.lower_bound_log10:
            del known["about"]
        parts = [", ".join(f"{words} {short_number(log)}" for words, log in known.items() if log is not None), activity]
    left = forecast and short_duration(forecast.seconds)
    if result.converged:
        parts.append(f"checking, about {left}" if forecast else "checking")
    elif forecast:
        parts.append(f"{left} to go with luck" if forecast.is_tentative else f"about {left} to go")
    return "; ".join(filter(None, parts))


class LiveLine:
    """Without a firm forecast its bar only pulses."""

    def __init__(self) -> None:
        self._progress: Any = None

    def show(self, result: Result, activity: str, forecast: Forecast | None) -> None:
        if result.seconds < _QUIET_SECONDS:
            return
        if self._progress is None:
            self._start()
        self._progress.tasks[0].total = (
            result.seconds + forecast.seconds if forecast and not forecast.is_tentative else None
        )
        self._progress.update(self._task, description=live_text(result, activity, forecast), completed=result.seconds)

    def _start(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
        from rich.table import Column

        text = TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold"))
        columns = text, BarColumn(10), TaskProgressColumn()
        self._progress = Progress(
            *columns, TimeElapsedColumn(), console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        self._task = self._progress.add_task("", total=None)
        self._progress.start()

    def close(self) -> None:
        if self._progress is not None:
            with contextlib.suppress(OSError):  # the terminal may have hung up, and the answer goes elsewhere
                self._progress.stop()
