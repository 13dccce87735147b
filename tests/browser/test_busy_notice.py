"""A page renews itself when its job is over, but never wipes what is being typed."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

SCRIPTS = Path(__file__).parents[2] / "static/js"
FORM = '<form method="post"><input name="note"></form>'


@pytest.mark.parametrize("typed", ["", "Ice on the mast"])
def test_a_finished_job_reloads_only_an_untouched_page(browser, typed):
    with browser.new_page() as page:
        served = {"body": f"<p data-busy>Cleaning</p>{FORM}", "content_type": "text/html"}
        page.route("**/*", lambda route: route.fulfill(**served))
        page.route("**/*.js", lambda route: route.fulfill(path=SCRIPTS / Path(route.request.url).name))
        page.goto("http://localhost/")
        page.add_script_tag(url="/page.js", type="module")
        page.locator("input").press_sequentially(typed)
        served["body"] = f"<p>Cleaned</p>{FORM}"
        expect(page.locator("p")).to_contain_text("new results" if typed else "Cleaned")
        assert page.input_value("input") == typed
