"""The manual as a site."""

import os
import shutil
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from playwright.sync_api import sync_playwright

from support import CHROMIUM

ROOT = Path(__file__).parents[1]


def build(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


@pytest.fixture
def address(tmp_path):
    built = build(ROOT, tmp_path)
    assert built.returncode == 0, built.stderr
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")
def test_a_reader_searches_and_sees_equations_sources_and_pictures_also_on_a_phone(address):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.goto(f"{address}scoring/")
        above, below = (each.bounding_box() for each in page.locator("mfrac > *").all())
        assert above["y"] + above["height"] <= below["y"]
        page.get_by_role("textbox", name="Search").press_sequentially("power_flow")
        page.locator(".md-search-result__link[href*='api/mgym.physics']").first.wait_for()

        page.set_viewport_size({"width": 375, "height": 700})
        for path in ("", "tutorials/first-score/", "api/mgym/", "tasks/FeederFullDay/"):
            page.goto(address + path)
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
            assert page.evaluate("[...document.images].every(each => each.naturalWidth)")
        page.get_by_role("link", name=".yaml").click()
        assert "within_load" in page.inner_text("article")


@pytest.mark.parametrize("link", ["nowhere.md", "scoring.md#nowhere", "../examples/nowhere.py"])
def test_a_broken_link_fails_the_build(link, tmp_path):
    left_out = shutil.ignore_patterns(".venv*", ".*cache", ".git", "runs", "_site", "*.xz", "*.npz")
    root = shutil.copytree(ROOT, tmp_path / "copy", ignore=left_out)
    with (root / "docs" / "glossary.md").open("a", encoding="utf-8") as page:
        page.write(f"\n[Gone]({link})\n")
    built = build(root, tmp_path / "site")
    assert built.returncode != 0
    assert "nowhere" in built.stderr
