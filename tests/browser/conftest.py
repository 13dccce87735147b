import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.network import as_csv, weather
from tests.system.installation import Installation

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE_MS = 60_000
# The headless shell does the same in half the processor time.
NAMES = (
    os.environ.get("CHROMIUM", ""),
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
)
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the browser tests need Chromium on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(scope="package")
def site(browser, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("browsed")) as site:
        site.serve("--web-workers=1")
        site.add_stations("ridge", "valley", "new")
        for code in ("ridge", "valley"):
            site.upload(code, as_csv(weather()))
        site.settle()
        yield site


@pytest.fixture
def page(browser, site):
    """Fails the test on any console error, and on any request to another host."""
    context = browser.new_context(base_url=site.url, viewport={"width": 1200, "height": 1100})
    page, problems = context.new_page(), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on(
        "request", lambda sent: sent.url.startswith((site.url, "data:", "blob:")) or problems.append(sent.url)
    )
    yield page
    context.close()
    assert problems == []
