import doctest
import importlib
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import mgym
from build_docs import written_files
from mgym.cli import build_app
from released.interface import MODULES
from support import TASKS, make, run_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def public_names():
    modules = map(importlib.import_module, MODULES)
    offered = {name: getattr(module, name) for module in modules for name in module.__all__}
    return {name: thing for name, thing in offered.items() if callable(thing)}


@pytest.mark.parametrize("name", public_names())
def test_a_public_name_has_a_docstring_whose_examples_run(name):
    thing, runner = public_names()[name], doctest.DocTestRunner()
    assert thing.__doc__
    for examples in doctest.DocTestFinder().find(thing, name):
        assert not runner.run(examples).failed


def test_generated_pages_are_current():
    for file, text in written_files().items():
        assert (ROOT / "docs" / file).read_text(encoding="utf-8") == text, "run `make docs`"


def test_the_api_reference_has_every_public_name_with_its_arguments():
    for module in MODULES:
        page = (ROOT / "docs" / "api" / f"{module}.md").read_text(encoding="utf-8")
        described = re.findall(r"^## `(.*)`", page, re.MULTILINE)
        assert set(described) == set(importlib.import_module(module).__all__)
    page = (ROOT / "docs" / "api" / "mgym.md").read_text(encoding="utf-8")
    assert all(f"- `{name}`: " in page for name in inspect.signature(mgym.evaluate).parameters)


def test_every_entry_of_every_tasks_vector_is_explained():
    told = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs" / "observations.md").read_text("utf-8"), re.M
    )
    names = {name for task in TASKS for name in make(task).observation_names}
    patterns = {re.sub(r"\d+h", "Nh", re.sub(r".*\.", "*.", name)) for name in names}
    assert patterns - set(re.findall(r"`(.*?)`", "".join(told))) == set()


def test_the_readmes_policy_beats_passive_by_the_score_that_it_shows():
    result = mgym.evaluate("UrbanIntraday", f"{ROOT}/examples/own_policy.py:Threshold")
    assert result.score_low > 0
    assert f"# {result.score:.2f}, where" in blocks(ROOT / "README.md", "python")[0]


@pytest.mark.parametrize(
    ("page", "parts"),
    [
        ("docs/results.md", "agents"),
        ("README.md", "readme"),
    ],
)
def test_the_tables_of_results_are_those_that_ship(page, parts):
    command = [sys.executable, ROOT / "tools" / "report_results.py", *parts.split()]
    tables = subprocess.check_output(command, encoding="utf-8").strip().split("\n\n")
    text = (ROOT / page).read_text(encoding="utf-8")
    assert [table in text for table in tables] == [True] * len(parts.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            plain = (re.sub(r"[^\w -]", "", each.lower()) for each in headings)  # as on GitHub
            assert anchor in [each.replace(" ", "-") for each in plain]


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("mgym ")]


def marked(page):
    runs_pandapower = any("network.json" in words for words in commands(page))
    return pytest.param(page, id=page.name, marks=[pytest.mark.pandapower] * runs_pandapower)


@pytest.mark.parametrize(
    "page", [marked(each) for each in PAGES if each.parent.name != "tutorials"]
)
def test_examples_run(page, tmp_path, monkeypatch):
    """Python runs as printed, and so do the quick commands, on one day. The rest must parse."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    shutil.copytree(ROOT / "examples", "examples")
    if "made_up_files" in page.read_text(encoding="utf-8"):
        runpy.run_path("examples/made_up_files.py", run_name="__main__")
    for block in blocks(page, "python") + blocks(page, "yaml"):
        if named := re.match(r"# (\w+\.\w+)\n", block):
            (tmp_path / named[1]).write_text(block)
    for block in blocks(page, "python"):
        exec(block, {})
    for words in commands(page):
        line = " ".join(words)
        if "network.json" in line:
            import pandapower.networks

            pandapower.to_json(pandapower.networks.simple_four_bus_system(), "network.json")
        if re.match(r"data|site|leaderboard|verify", line):
            assert run_command(*words)
        elif re.match(r"evaluate .*\.(py|yaml)", line):
            assert run_command(*words, "--days", 1, "--timeout", "inf")
        else:
            assert (
                get_command(build_app()).commands[words[0]].make_context("mgym", words[1:]).params
            )
