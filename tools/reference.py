"""Fills docs/api.md from the docstrings, and docs/commands.md from `--help-all`, while Zensical builds the site.

It inspects the installed package, because the functions get their keywords at run time from the tables of options.
What a function or a command shares with `count` is explained only there.
"""

import dataclasses
import inspect
import os
import re
from unittest import mock

import satcount
from satcount.cli.commands import COMMANDS
from satcount.cli.dispatch import parser_for

HELP_COLUMNS = "100"


def define_env(env) -> None:
    """Zensical's entry point. A page calls one of these macros with a comment: `<!-- generated: functions() -->`."""
    for part in (functions, classes, commands):
        env.macro(part)


def functions() -> str:
    public = (getattr(satcount, name) for name in satcount.__all__)
    return "\n\n".join(f"### `{each.__name__}`\n\n{described(each)}" for each in public if inspect.isfunction(each))


def classes() -> str:
    parts = []
    for kind in filter(inspect.isclass, (getattr(satcount, name) for name in satcount.__all__)):
        text, attributes = read_docstring(kind)
        parts += [f"### `{kind.__name__}`", text]
        if attributes:
            types = (
                {each.name: each.type for each in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
            )
            rows = [
                (f"`{name}`", *([type_text(types[name])] if types else []), attributes[name]) for name in attributes
            ]
            parts.append(table(("attribute", *(["type"] if types else []), "meaning"), rows))
        for name, method in vars(kind).items():
            if inspect.isfunction(method) and method.__doc__ and (name == "__init__" or not name.startswith("_")):
                parts.append(described(method))
    return "\n\n".join(parts)


def described(function) -> str:
    text, explained = read_docstring(function)
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.name not in (*explained, "self")]
    arguments = [str(each.replace(annotation=each.empty)) for each in own] + ["**keywords"] * bool(explained)
    call = f"{function.__qualname__.removesuffix('.__init__')}({', '.join(arguments)})"
    if signature.return_annotation is not None:
        call += f" -> {type_text(signature.return_annotation).replace('`', '')}"
    parts = [f"```python\n{call}\n```", text]

    rows = keyword_rows(function)
    shared = [] if function is satcount.count else [row for row in rows if row in keyword_rows(satcount.count)]
    if len(shared) < len(rows):
        parts.append(table(("keyword", "type", "default", "meaning"), [row for row in rows if row not in shared]))
    if shared:
        parts.append(f"Keywords as for [`count`](#count): {', '.join(row[0] for row in shared)}.")
    return "\n\n".join(parts)


def keyword_rows(function) -> list[tuple[str, ...]]:
    parameters = inspect.signature(function).parameters
    return [
        (f"`{name}`", type_text(parameters[name].annotation), f"`{parameters[name].default!r}`", meaning)
        for name, meaning in read_docstring(function)[1].items()
    ]


def read_docstring(documented) -> tuple[str, dict[str, str]]:
    """Its text with the examples fenced, and the entries of its last section by name."""
    text, *section = re.split(r"\n\n(?:Keyword Args|Attributes):\n", inspect.getdoc(documented))
    entries = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", "".join(section), re.MULTILINE)
    fenced = re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.MULTILINE)
    return fenced, {name: " ".join(meaning.split()) for name, meaning in entries}


def type_text(annotation) -> str:
    """Choices are listed bare, and names go without their modules."""
    text = re.sub(r"\b(\w+\.)+(?=\w)", "", inspect.formatannotation(annotation))
    if choices := re.fullmatch(r"Literal\[(.*)\]( \| None)?", text):
        return ", ".join(f"`{choice}`" for choice in choices[1].split(", "))
    return f"`{text}`"


def table(head, rows) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def commands() -> str:
    with mock.patch.dict(os.environ, COLUMNS=HELP_COLUMNS, NO_COLOR="1"):
        helps = {name: parser_for([name, "--help-all"])[1].format_help().strip().split("\n\n") for name in COMMANDS}
    parts = []
    for name, paragraphs in helps.items():
        shared = [each for each in paragraphs if name != "count" and each in helps["count"] and ":\n " in each]
        own = "\n\n".join(each for each in paragraphs if each not in shared)
        parts.append(f"## `{name}`\n\n```text\n{own}\n```")
        if shared:
            titles = "; ".join(each.partition(":")[0] for each in shared)
            parts.append(f"It also has these groups of options of [`count`](#count): {titles}.")
    return "\n\n".join(parts)
