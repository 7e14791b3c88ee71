"""The page in headless Chromium."""

import os

import pytest
from playwright.sync_api import sync_playwright

import mgym
from mgym.report.leaderboard import write_leaderboard
from support import CHROMIUM

NAME = "<img src=x onerror=console.error(1)></script><b>&amp;"

pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")


def broken(observation):
    raise ValueError(NAME)


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def drawn(page, title):
    """The curves of each policy's panel of that title."""
    panels = page.locator("#panels figure", has_text=title).locator(".js-plotly-plot")
    return panels.evaluate_all("all => all.map(plot => plot.data.map(curve => curve.y))")


def curves_of(entry, day, title):
    return [[*values, values[-1]] for values in entry.pooled.traces[day][title].values()]


@pytest.mark.filterwarnings("ignore::mgym.FailureWarning")
def test_a_reader_sorts_switches_and_compares_offline_on_a_desk_and_on_a_phone(tmp_path):
    mgym.evaluate("FeederDayAhead", "passive", out=tmp_path)
    mgym.evaluate("UrbanDayAhead", broken, name=NAME, description=NAME, out=tmp_path)
    _, urban = write_leaderboard(tmp_path)
    address, errors, requests = (tmp_path / "leaderboard.html").as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert "Across 2 tasks" in page.inner_text("#overview")
        assert len(drawn(page, "Voltage")) == 2

        page.select_option("#task", index=1)
        assert "Modelled: real-time prices" in page.inner_text(".board:visible")
        assert texts(page, ".board:visible .failed") == ["64"]
        assert texts(page, ".board:visible dd") == [NAME]
        assert page.locator("img, b").count() == 0
        for plot in ("#comfort", "#speed"):
            assert len(texts(page, f"{plot} .legendtext")) == len(urban.entries)
            assert any(text.endswith("<b>&amp;") for text in texts(page, f"{plot} .legendtext"))

        by_cost = [entry.label for entry in sorted(urban.entries, key=lambda e: e.pooled.cost)]
        for expected in (by_cost[-1], by_cost[0]):
            page.locator(".board:visible").get_by_role("button", name="Cost").click()
            costs = [float(text) for text in texts(page, ".board:visible td:nth-child(6)")]
            assert costs == sorted(costs, reverse=expected == by_cost[-1])
            assert texts(page, ".board:visible tbody th")[0] == expected

        entries, day = {entry.name: entry for entry in urban.entries}, list(urban.first.traces)[2]
        page.select_option("#day", day)
        page.select_option("#left", "hindsight")
        page.select_option("#right", label=NAME)
        for title in ("Stored, kWh", "Indoors, °C"):
            expected = [curves_of(entries[name], day, title) for name in ("hindsight", NAME)]
            assert drawn(page, title) == expected
        assert f"finished by passive: ValueError: {NAME}" in page.inner_text(".choices")

        page.set_viewport_size({"width": 375, "height": 700})
        page.wait_for_function("() => document.documentElement.scrollWidth <= 375")
    assert (errors, requests) == ([], [address])


def test_a_month_is_shown_by_kind_of_home_and_can_be_zoomed(tmp_path):
    mgym.evaluate("HomesMonth", "passive", out=tmp_path)
    write_leaderboard(tmp_path)
    ranges = "all => all.map(plot => plot.layout.xaxis.range)"
    with sync_playwright() as playwright:
        page, errors = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "leaderboard.html").as_uri())
        assert {"Seen", "Unseen", "Against mpc", "Saved"} <= set(texts(page, ".board thead button"))
        plots = page.locator("#panels .js-plotly-plot")
        assert plots.evaluate_all(ranges) == [[0, 28]] * 8
        area = plots.first.locator(".nsewdrag")
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 40)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 40, steps=5)
        page.mouse.up()
        last = "[...document.querySelectorAll('#panels .js-plotly-plot')].at(-1)"
        page.wait_for_function(f"{last}.layout.xaxis.range[0] > 0")
        assert plots.evaluate_all(ranges) == [pytest.approx([7, 14], abs=0.2)] * 8
        area.dblclick()
        page.wait_for_function(f"{last}.layout.xaxis.range[0] === 0")
        assert not errors


def test_results_that_ship_without_curves_say_so(tmp_path):
    boards = write_leaderboard(tmp_path, all_tasks=True)
    with sync_playwright() as playwright:
        page, errors = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "leaderboard.html").as_uri())
        tasks = [board.first.task for board in boards]
        page.select_option("#task", index=tasks.index("mgym/CampusWeek-v0"))
        assert page.inner_text(".choices").count("ships without curves") == 2
        assert not errors


def test_no_column_of_any_task_is_cut_off_on_a_laptop(tmp_path):
    boards = write_leaderboard(tmp_path, all_tasks=True)
    hidden = "all => all.map(each => each.scrollWidth - each.clientWidth)"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.goto((tmp_path / "leaderboard.html").as_uri())
        assert texts(page, "h2")[0] == "Scores by task"
        page.evaluate("document.querySelectorAll('.board').forEach(each => each.hidden = false)")
        assert page.locator(".scrolls").evaluate_all(hidden) == [0] * (2 + len(boards))
