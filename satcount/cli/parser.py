"""A command's parser, made from its options. `--help` shows the common ones, and `--help-all` the rest by method."""

import argparse
import re
import textwrap
from typing import TYPE_CHECKING, Any, NoReturn

from satcount import __version__
from satcount.cli.commands import COMMANDS
from satcount.errors import InputError
from satcount.methods.importance.options import IMPORTANCE_OPTIONS
from satcount.methods.options import ORACLE, SIMPLIFY, VARIABLES
from satcount.methods.se.options import SE_OPTIONS
from satcount.methods.splitting.options import SPLITTING_OPTIONS
from satcount.options import Option
from satcount.options.run import MEMORY, RUN_OPTIONS, SCHEDULER

if TYPE_CHECKING:
    from satcount.report.command import Command

_SECTIONS: dict[str, tuple[Option[Any], ...]] = {
    "resources": (MEMORY, SCHEDULER),
    "all methods": (SIMPLIFY, ORACLE),
    "input": (VARIABLES,),
    "stochastic enumeration": SE_OPTIONS,
    "splitting, ssm and capture-recapture": SPLITTING_OPTIONS,
    "cross-entropy and minxent": IMPORTANCE_OPTIONS,
}
_SECTION_OF = {option.name: title for title, options in _SECTIONS.items() for option in options}
_MOST_CHOICES_IN_BRIEF = 5


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def _format_action_invocation(self, action: argparse.Action) -> str:
        """`-e, --epsilon E`, as Python 3.13 writes it."""
        if not action.option_strings or action.nargs == 0:
            return super()._format_action_invocation(action)
        return f"{', '.join(action.option_strings)} {action.metavar or action.dest.upper()}"


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            formatter_class=lambda prog: _Formatter(prog, max_help_position=28), allow_abbrev=False, **settings
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -3,7 and -1e-3 are values

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parser_of(name: str, command: "Command", is_named: bool, shows_all: bool) -> Parser:
    prog = f"satcount {name}" if is_named else "satcount"
    operands = "".join(f" {operand.name}" for operand in command.operands)
    parser = Parser(
        prog=prog,
        usage=f"{prog}{operands} [options]",
        description=COMMANDS[name],
        epilog=_epilog(command, is_named, shows_all),
        add_help=False,
    )
    common = parser.add_argument_group()
    for operand in command.operands:
        common.add_argument(operand.name, nargs=operand.nargs, help=operand.help)
    sections = {title: parser.add_argument_group(title) for title in _SECTIONS}
    options = [option for option in command.options if option.on_command_line]
    for option in sorted(options, key=lambda option: is_named == (option in RUN_OPTIONS)):
        section = _SECTION_OF.get(option.name)
        _add_option(sections[section] if section else common, option, shows_all, is_shown=shows_all or not section)
    formats = ("competition", "json", "csv") if command.as_csv else ("competition", "json")
    listed = f"{', '.join(formats[:-1])} or {formats[-1]}"
    common.add_argument("--format", choices=formats, default="competition", metavar="NAME", help=listed)
    if command.plots:
        common.add_argument("--plot", metavar="FILE", help="draw the run into a .png, .svg or .pdf file")
    common.add_argument("--help-all", action="help", help="every option, by method")
    common.add_argument("-h", "--help", action="help", help=argparse.SUPPRESS)
    version_help = "print the version" if shows_all else argparse.SUPPRESS
    common.add_argument("--version", action="version", version=f"satcount {__version__}", help=version_help)
    return parser


def _add_option(group: Any, option: Option[Any], in_full: bool, is_shown: bool) -> None:
    flags = [flag for flag in (option.short, option.flag) if flag]
    text = option.help.replace("%", "%%")
    if option.choices:
        listed = option.choices if in_full else option.choices[:_MOST_CHOICES_IN_BRIEF]
        text += f": {', '.join(listed)}{', ...' * (listed != option.choices)}"
    if option.default is not None and option.kind is not bool:
        text += f" [{option.default:g}]" if option.kind is float else f" [{option.default}]"
    settings: dict[str, Any] = {"action": "store_const", "const": not option.default}
    if option.kind is not bool:
        settings = {
            "action": "append" if option.repeatable else "store",
            "type": str if option.kind is object else option.kind,
            "metavar": option.metavar or ("NAME" if option.choices else None),
            "required": option.required,
        }
    group.add_argument(*flags, dest=option.name, help=text if is_shown else argparse.SUPPRESS, **settings)


def _epilog(command: "Command", is_named: bool, shows_all: bool) -> str:
    sections = ["examples:\n" + textwrap.indent(command.examples.strip(), "  ")]
    if not is_named:
        rows = textwrap.wrap(", ".join(COMMANDS), 76, break_on_hyphens=False)
        if shows_all:
            rows = [f"{name:19}{summary}" for name, summary in COMMANDS.items()]
        sections.append("commands (satcount COMMAND --help):\n" + textwrap.indent("\n".join(rows), "  "))
    return "\n\n".join([*sections, f"exit status: 0 for an answer, 2 for bad input, 3 {command.status_3}"])
