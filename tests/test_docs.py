import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_generated_pages_are_current():
    for file, page in runpy.run_path(ROOT / "tools" / "build_docs.py")["PAGES"].items():
        assert (ROOT / "docs" / file).read_text(encoding="utf-8") == page(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [each.lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path):
    """Python runs as printed; `mgym evaluate` lines that use a printed file run on one day."""
    files = {}
    for block in blocks(page, "python") + blocks(page, "yaml"):
        if named := re.match(r"# (\w+\.\w+)\n", block):
            files[named[1]] = (tmp_path / named[1]).write_text(block)
    for block in blocks(page, "python"):
        exec(block, {})
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("mgym evaluate") and any(name in line for name in files):
            command = [sys.executable, "-m", *shlex.split(line), "--days", "1"]
            subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
