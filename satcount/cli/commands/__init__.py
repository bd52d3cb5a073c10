"""The subcommands. An adapter's `Command` lies beside its function, and the others lie here."""

from importlib import import_module
from typing import TYPE_CHECKING

from satcount.catalog import PUBLIC

if TYPE_CHECKING:
    from satcount.report.command import Command

# What each does.
COMMANDS = {name.replace("_", "-"): entry.summary for name, entry in PUBLIC.items() if entry.summary}
COMMANDS["compile"] = "store a formula's circuit, so that later questions need no search"
COMMANDS["compare"] = "run methods and other counters side by side"


def command_named(name: str) -> "Command":
    name = name.replace("-", "_")
    home = PUBLIC[name].module if name in PUBLIC else ""
    module = home.removesuffix("api") + "command" if home.startswith("adapters.") else f"cli.commands.{name}"
    return getattr(import_module(f"satcount.{module}"), name.upper())
