"""What a subcommand declares."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from satcount.errors import NO_GUARANTEE
from satcount.options import Option
from satcount.report.text import as_competition_lines, as_json
from satcount.results.result import Result

Output = str | Iterator[bytes | bytearray]  # pieces are printed as they come


@dataclass(frozen=True)
class Operand:
    name: str
    help: str
    nargs: str | None = None  # as in argparse
    from_pipe: bool = False  # left out, it is standard input, unless that is a terminal


FORMULA = Operand(
    "FILE",
    "a DIMACS formula, a UVL model or a stored circuit, compressed or not; - or a pipe for standard input",
    "?",
    from_pipe=True,
)


def exit_status(result: Result, given: dict[str, Any]) -> int:
    return 0 if result.meets(given.get("require")) else NO_GUARANTEE


@dataclass(frozen=True)
class Command:
    call: Callable[..., Any]  # takes the operands in order, and the options that were given as keywords
    operands: Sequence[Operand]
    options: Sequence[Option[Any]]
    examples: str
    as_lines: Callable[[Any], Output] = as_competition_lines
    as_json: Callable[[Any], Output] = as_json
    as_csv: Callable[[Any], Output] | None = None
    status: Callable[[Any, dict[str, Any]], int] = exit_status
    status_3: str = "if time ran out before an answer with a guarantee"
    plots: bool = True  # the answer is a Result, which --plot can draw
