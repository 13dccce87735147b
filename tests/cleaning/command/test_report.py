import pytest
from playwright.sync_api import sync_playwright

from tests.browser.conftest import CHROMIUM

NAME = "<i>low</script>$x"


@pytest.fixture
def report(clean, logger_file, tmp_path):
    logger_file.write_text(logger_file.read_text().replace("low", NAME))
    clean(logger_file.rename(tmp_path / "<u>mast.csv"), "--report", tmp_path / "report.html")
    return tmp_path / "report.html"


def test_names_stay_text(report):
    page = report.read_text()
    assert NAME not in page and "<u>mast" not in page
    assert "&lt;i&gt;low&lt;/script&gt;$x logged an error code" in page


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_page_needs_no_network_and_an_error_code_does_not_flatten_its_chart(report):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(timezone_id="Asia/Tokyo")
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(report.as_uri())
        page.locator(".chart .point").first.wait_for(state="attached")
        page.get_by_role("button", name="Show").first.click()
        first, last = (page.locator(".chart").nth(n).evaluate("chart => chart.layout") for n in (0, -1))
    assert (requests, errors) == ([report.as_uri()], [])
    assert first["xaxis"]["range"] == last["xaxis"]["range"]
    assert [moment[:13] for moment in first["xaxis"]["range"]] == ["2024-05-05T04", "2024-05-07T13"]
    assert all(-15 < edge < 45 for edge in first["yaxis"]["range"])
