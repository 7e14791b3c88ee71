"""MkDocs hooks, so that pages which read well in the repository also make a site.

The README becomes the first page, a file outside docs/ that a page links to gets a page, and
equations are typeset as MathML, which needs no script.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel

_ROOT = Path(__file__).parents[2]
_LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#\s]+")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".cff": "yaml"}


def on_files(files: Files, config: Any) -> Files:
    readme = (_ROOT / "README.md").read_text(encoding="utf-8")
    content = _LINK.sub(lambda link: posixpath.relpath(link[0], "docs"), readme)
    files.append(File.generated(config, "index.md", content=content))
    linked = {
        target
        for each in files.documentation_pages()
        for link in _LINK.findall(each.content_string)
        if (target := _outside(each.src_uri, link))
    }
    for target in sorted(linked):
        name, listing = _page_of(target), _listing(target)
        files.append(
            File.generated(config, name, content=listing, inclusion=InclusionLevel.NOT_IN_NAV)
        )
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    here = page.file.src_uri

    def within_the_site(link: re.Match[str]) -> str:
        target = _outside(here, link[0])
        return (
            posixpath.relpath(_page_of(target), posixpath.dirname(here) or ".")
            if target
            else link[0]
        )

    if here.startswith("source/"):
        return markdown
    markdown = re.sub(r"```math\n(.*?)```", _typeset, markdown, flags=re.DOTALL)
    return _LINK.sub(within_the_site, markdown)


def _typeset(equation: re.Match[str]) -> str:
    return f'<div class="equation">{convert(equation[1].strip(), display="block")}</div>'


def _outside(page: str, link: str) -> str | None:
    """The link's path in the repository, if it leaves docs/."""
    target = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    return None if target.startswith("docs/") else target


def _page_of(target: str) -> str:
    return f"source/{target.replace('.', '-')}.md"


def _listing(target: str) -> str:
    path = _ROOT / target
    if not path.exists():
        raise PluginError(f"A page links to {target}, which does not exist.")
    parts = ["---\nsearch: {exclude: true}\n---", f"# {target}"]
    for each in sorted(path.iterdir()) if path.is_dir() else [path]:
        text, language = each.read_text(encoding="utf-8"), _LANGUAGES.get(each.suffix, "text")
        parts += [f"## {each.name}"] * path.is_dir()
        parts.append(text if each.suffix == ".md" else f"````{language}\n{text}````")
    return "\n\n".join(parts)
