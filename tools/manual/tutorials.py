"""Running a tutorial as its reader would, and making a notebook of one.

A `python` or `sh` block runs, and a `text` block right after it shows what it prints. A block whose
first line is a file's name, as a comment, is saved as that file.
"""

import contextlib
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from .markdown import DOCS

TUTORIALS = sorted((DOCS / "tutorials").glob("*.md"))
NOTEBOOK = DOCS / "tutorials" / "first-score.ipynb"

_BLOCK = re.compile(r"```(python|sh|yaml)\n(.*?)```\n(\n```text\n.*?```\n)?", re.DOTALL)


def followed(tutorial: Path, folder: Path) -> str:
    """The page with the output that its code gives now. Its pictures are left in `folder`."""
    names: dict[str, Any] = {}

    def with_output(block: re.Match[str]) -> str:
        language, code, _ = block.groups()
        printed = re.sub(r" +\n", "\n", _run(language, code, names)).strip("\n")
        return f"```{language}\n{code}```\n" + f"\n```text\n{printed}\n```\n" * bool(printed)

    with contextlib.chdir(folder):
        return _BLOCK.sub(with_output, tutorial.read_text(encoding="utf-8"))


def _run(language: str, code: str, names: dict[str, Any]) -> str:
    if named := re.match(r"# (\w+\.\w+)\n", code):
        Path(named[1]).write_text(code, encoding="utf-8")
        return ""
    if language == "sh":
        lines = (shlex.split(line) for line in code.splitlines() if line.startswith("mgym "))
        commands = ([sys.executable, "-X", "utf8", "-m", *words] for words in lines)
        return "".join(subprocess.check_output(each, encoding="utf-8") for each in commands)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue()


def refresh_tutorials() -> None:
    for tutorial in TUTORIALS:
        with tempfile.TemporaryDirectory() as folder:
            page = followed(tutorial, Path(folder))
            for picture in pictures_of(page):
                shutil.copy(Path(folder) / picture, tutorial.parent)
        tutorial.write_text(page, encoding="utf-8")


def pictures_of(page: str) -> list[str]:
    return re.findall(r"!\[.*?\]\((.*?)\)", page)


def notebook() -> str:
    """Without outputs, pictures and links to other pages, which a download would break."""
    page = NOTEBOOK.with_suffix(".md").read_text(encoding="utf-8")
    page = re.sub(r"^(!\[|.*\.ipynb).*\n|^```text\n(?s:.*?)```\n", "", page, flags=re.MULTILINE)
    cells = []
    for index, part in enumerate(re.split(r"```python\n(.*?)```", page, flags=re.DOTALL)):
        text = part if index % 2 else re.sub(r"\[([^]]*)\]\(.*?\)", r"\1", part)
        kind: dict[str, Any] = {"cell_type": "markdown"}
        if index % 2:
            kind = {"cell_type": "code", "execution_count": None, "outputs": []}
        if lines := text.strip().splitlines(keepends=True):
            cells.append({**kind, "id": f"cell-{index}", "metadata": {}, "source": lines})
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    content = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"
