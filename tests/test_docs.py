"""Runs the examples of the README and the docs, in a scratch copy of the example files.

A ```console block holds commands after `$ ` and their output, where `...` stands for text that is left out. A ```pycon
block is a doctest. A ```sh block installs something, takes long or needs files from elsewhere: its satcount commands
are only parsed.
"""

import doctest
import inspect
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

import satcount
from satcount.cli.commands import COMMANDS, command_named
from satcount.cli.dispatch import parser_for

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
SAME_FOR_EVERY_SEED = ("s ", "o ", "c s exact", "c s type", "c o Exact")


def blocks(page, language):
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for folder in ("dimacs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])


@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pages_with("console")
def test_commands_run_and_print_the_exact_counts_shown(page, scratch):
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            done = subprocess.run(command, shell=True, capture_output=True, text=True, stdin=subprocess.DEVNULL)
            assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
            for line in shown.splitlines():
                if line.startswith(SAME_FOR_EVERY_SEED):
                    pattern = ".*".join(map(re.escape, line.split("...")))
                    assert re.search(f"^{pattern}$", done.stdout, re.MULTILINE), f"{command}\n{done.stdout}"


@pytest.mark.parametrize(("n", "dedekind_number"), [(0, 2), (3, 20), (6, 7_828_354)])
def test_the_dedekind_example_has_the_known_count(n, dedekind_number, tmp_path):
    formula = tmp_path / "dedekind.cnf"
    formula.write_bytes(subprocess.check_output([sys.executable, ROOT / "examples" / "dedekind.py", str(n)]))
    assert satcount.count(formula, require="exact").count == dedekind_number


@pages_with("pycon")
def test_python_examples_give_what_they_show(page, scratch):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test)
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pages_with("sh")
def test_long_commands_parse(page):
    for command in re.findall(r"^satcount ([^|<>;\n]*)", "".join(blocks(page, "sh")), re.MULTILINE):
        _, parser, arguments = parser_for(shlex.split(command, comments=True))
        assert parser.parse_args(arguments)


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md", "mkdocs.yml"])
def test_each_table_of_contents_lists_every_page_and_no_other(contents):
    listed = re.findall(r"[\w-]+\.md", (ROOT / contents).read_text(encoding="utf-8"))
    assert {page.name for page in PAGES} == {"README.md", "index.md", *listed}


def filled(name):
    """The page as the site has it, with each macro's text in place of its comment."""
    macros = {}
    define_env = runpy.run_path(str(ROOT / "tools" / "reference.py"))["define_env"]
    define_env(SimpleNamespace(macro=lambda function: macros.update({function.__name__: function})))
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    return re.sub(r"<!-- generated: (\w+)\(\) -->", lambda call: macros[call[1]](), text)


@pytest.mark.parametrize("name", ["api.md", "commands.md"])
def test_generated_links_lead_to_a_heading(name):
    """The site's build checks only the links that stand in a page's source."""
    page = filled(name)
    targets = set(re.findall(r"\]\(#([^)]+)\)", page))
    assert targets
    assert targets <= {heading.lower() for heading in re.findall(r"^#+ `(.+)`$", page, re.MULTILINE)}


def test_the_reference_has_every_public_name_keyword_attribute_and_flag():
    api, commands = filled("api.md"), filled("commands.md")
    entries = dict(re.findall(r"^### `(\w+)`\n(.*?)(?=^##|\Z)", api, re.MULTILINE | re.DOTALL))
    assert entries.keys() == set(satcount.__all__)
    for name, entry in entries.items():
        public = getattr(satcount, name)
        if public is not satcount.InputWarning:
            missing = set(inspect.signature(public).parameters) - set(re.findall(r"(?:[`(]|, )(\w+)", entry))
            assert missing == set(), name
    flags = {option.flag for name in COMMANDS for option in command_named(name).options if option.on_command_line}
    assert flags - set(re.findall(r"--[\w-]+", commands)) == set()
