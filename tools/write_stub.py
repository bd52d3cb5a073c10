"""Writes satcount/__init__.pyi, in which editors and type checkers see each option as a typed keyword.

Run it after a change to a public function or to a table of options. A test fails while the stub is out of date.
"""

import ast
import inspect
import textwrap
from pathlib import Path

import satcount
from satcount.catalog import PUBLIC

STUB = Path(__file__).parents[1] / "satcount" / "__init__.pyi"
HEAD = """\
# Written by tools/write_stub.py from the functions and their tables of options.
# fmt: off
# ruff: noqa: E501, I001, RUF022
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from types import TracebackType
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satcount.adapters.own_tree.api import SearchTree
from satcount.formats.inputs import GraphSource, MatrixSource, Number, Path, ProgramSource
from satcount.formats.sources import FormulaSource
"""
WIDTH = 116


def declaration(function) -> str:
    """Its own parameters as the source writes them, and then the keywords that stand for `**options`."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    node.args.kwarg = None
    own = {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
    keywords = [str(each) for name, each in inspect.signature(function).parameters.items() if name not in own]
    lines = [", ".join(filter(None, [ast.unparse(node.args), "*" * bool(keywords and not node.args.kwonlyargs)]))]
    for keyword in keywords:
        if len(lines[-1]) + len(keyword) + 2 < WIDTH:
            lines[-1] += f", {keyword}"
        else:
            lines.append(keyword)
    parameters = "\n" + "".join(f"    {line},\n" for line in lines) if keywords else lines[0]
    docstring = (ast.get_docstring(node) or "").split("\n\n>>>")[0]
    body = "\n" + textwrap.indent(f'"""{docstring}"""', "    ") if docstring else " ..."
    return f"def {node.name}({parameters}) -> {ast.unparse(node.returns)}:{body}\n"


def stub() -> str:
    imports, declarations = [], []
    for name, entry in PUBLIC.items():
        public = getattr(satcount, name)
        if inspect.isfunction(public):
            declarations.append(declaration(public))
        elif "__signature__" in getattr(public.__init__, "__dict__", ()):
            methods = [each for key, each in vars(public).items() if inspect.isfunction(each) and is_public(key)]
            docstring = inspect.getdoc(public).split("\n\n>>>")[0]
            body = "\n".join([f'"""{docstring}"""\n', *map(declaration, methods)])
            declarations.append(f"class {name}:\n{textwrap.indent(body, '    ')}")
        else:
            imports.append(f"from satcount.{entry.module} import {name} as {name}\n")
    names = textwrap.fill(f"__all__ = {list(PUBLIC)}", WIDTH, subsequent_indent="    ")
    return "\n".join([HEAD + "".join(imports), f"__version__: str\n{names}\n", *declarations])


def is_public(name: str) -> bool:
    return not name.startswith("_") or name.startswith("__")


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
