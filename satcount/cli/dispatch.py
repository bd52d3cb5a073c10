"""Parses the arguments of a subcommand by its options, calls it and prints its answer."""

import os
import sys
from typing import TYPE_CHECKING, Any

from satcount.cli.commands import COMMANDS, command_named
from satcount.cli.parser import Parser, parser_of

if TYPE_CHECKING:
    from satcount.report.command import Command, Output
    from satcount.results.result import Result
    from satcount.schedule.supervisor import Watcher


def parser_for(arguments: list[str]) -> tuple["Command", Parser, list[str]]:
    """The command that the arguments name, its parser, and the arguments that are left for that."""
    named = bool(arguments) and arguments[0] in COMMANDS
    name = arguments[0] if named else "count"
    command = command_named(name)
    return command, parser_of(name, command, named, shows_all="--help-all" in arguments), arguments[named:]


def dispatch(arguments: list[str], watcher: "Watcher") -> int:
    command, parser, rest = parser_for(arguments)
    given = vars(parser.parse_args(rest))

    operands = []
    for operand in command.operands:
        value = given.pop(operand.name)
        if value is None and operand.from_pipe:
            if sys.stdin is None or sys.stdin.isatty():
                parser.error(f"give a {operand.name}, or pipe one in")
            value = "-"
        operands.append(value)
    render = {"json": command.as_json, "csv": command.as_csv}.get(given.pop("format")) or command.as_lines
    plot_path = given.pop("plot") if command.plots else None
    given = {key: value for key, value in given.items() if value is not None}
    if plot_path is not None:
        from satcount.report.figures import check_plot_path

        check_plot_path(plot_path)

    answer, history = _call_watched(command, operands, given, watcher)
    _print(render(answer))  # first, so that no trouble with the plot can cost the answer
    if plot_path is not None:
        from satcount.report.plots import plot_run

        title = " ".join([parser.prog, *(os.path.basename(str(operand)) for operand in operands if operand)])
        plot_run(answer, history, title, plot_path)
    return command.status(answer, given)


def _print(output: "Output") -> None:
    if isinstance(output, str):
        print(output, end="", flush=True)
    elif sys.stdout is not None:
        sys.stdout.buffer.writelines(output)
        sys.stdout.flush()


def _call_watched(
    command: "Command", operands: list[Any], given: dict[str, Any], watcher: "Watcher"
) -> tuple[Any, list["Result"]]:
    """The answer, and the results on the way to it."""
    from satcount.report.progress import LiveLine

    history: list[Result] = []
    line = LiveLine()
    on_terminal = sys.stderr is not None and sys.stderr.isatty()

    watcher.progress, watcher.status = history.append, line.show if on_terminal else None
    try:
        return command.call(*operands, **given), history
    finally:
        line.close()
