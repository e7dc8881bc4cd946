"""Clicks through each kind of page in Chromium. Screenshots go to build/screenshots/."""

import os
import random
import shutil

import pytest

from tests.conftest import ROOT
from tests.reports.test_display import run_the_notebook
from tests.reports.test_reports import COMMANDS

pytestmark = pytest.mark.browser

VIEWS = {"wide": (1200, "light"), "narrow": (375, "dark")}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.mark.parametrize("kind", COMMANDS)
def test_each_cell_opens_its_evidence(cli, browser, tmp_path, kind):
    rng, data, report = random.Random(0), tmp_path / "bids.csv", tmp_path / "report.html"
    data.write_text("\n".join(",".join(rng.choices("012", [50, 1, 1], k=526)) for _ in range(667)))
    assert cli(*COMMANDS[kind], *[data] * (kind == "audit"), "--report", report).status == 0
    for view, (width, scheme) in VIEWS.items():
        page = browser.new_page(viewport={"width": width, "height": 800}, color_scheme=scheme)
        requests = []
        page.on("request", lambda request, requests=requests: requests.append(request.url))
        page.goto(report.as_uri())
        page.screenshot(path=ROOT / "build" / "screenshots" / f"{kind}-{view}.png", full_page=True)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth == 526)")
        assert page.get_by_text("What the names mean").is_visible()
        assert page.locator("svg").count() >= {"game": 1, "bound": 2}.get(kind, 0)
        cells = page.locator(".grid a").all()
        assert cells or kind in ("impossible", "game", "bound", "found-rule")
        for cell in cells:
            section, verdict = page.locator(cell.get_attribute("href")), cell.get_attribute("title").split(": ")[-1]
            folded = not section.is_visible()
            cell.click()
            assert section.is_visible() and verdict in section.locator("h2").inner_text()
            if folded:
                section.get_by_text("Close").click()
                assert not section.is_visible()
        for line in page.locator("a.set").all():
            line.locator("text").last.click()
            assert page.locator(line.get_attribute("href")).is_visible()
            page.locator(".folded:target .close").click()
        assert all(url.startswith(("file:", "data:")) for url in requests)


def test_a_notebooks_outputs_leave_the_page_around_them_alone(browser, tmp_path):
    outputs = "".join(output.data["text/html"] for output in run_the_notebook(tmp_path) if "data" in output)
    for view, (width, scheme) in VIEWS.items():
        page = browser.new_page(viewport={"width": width, "height": 800}, color_scheme=scheme)
        page.set_content(f"<!doctype html><h2 id=host>The notebook</h2>{outputs}")
        page.screenshot(path=ROOT / "build" / "screenshots" / f"notebook-{view}.png", full_page=True)
        assert page.evaluate("getComputedStyle(host).fontSize") == "24px"
        assert page.evaluate("getComputedStyle(document.querySelector('.badge.bad')).borderTopStyle") == "solid"
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        folded = page.locator("details", has_text="maximum-like, SP").first
        folded.locator("summary").click()
        assert folded.get_by_text("Bids, with the lie").is_visible()
