import re

from playwright.sync_api import expect

from tests.browser.gestures import drag, drawn, plotted, point


def test_from_the_overview_through_zoom_and_calendar_to_a_download(page):
    page.goto("/")
    page.get_by_label("Find a station").fill("rid")
    expect(page.locator(".card:visible")).to_have_count(1)
    page.locator(".card").get_by_role("link", name="Ridge").click()

    drawn(page)
    page.get_by_role("button", name="All", exact=True).click()
    expect(page.locator("#series-note")).to_contain_text("Thinned")
    drag(page, 0.48, 0.56)
    expect(page.locator("#series-note")).to_have_text("Every reading is shown.")
    zoomed = plotted(page, "measured")
    assert plotted(page, "very_bad")[1] == 100
    page.reload()
    assert plotted(page, "measured") == zoomed
    page.mouse.dblclick(*point(page, "#series-chart", 0.5))
    expect(page.locator("#series-note")).to_contain_text("Thinned")

    page.get_by_role("link", name="Calendar").click()
    page.mouse.move(*point(page, ".calendar", 30.5 / 366))
    expect(page.locator(".hovertext")).to_contain_text("2024-01-31")
    page.mouse.click(*point(page, ".calendar", 30.5 / 366))
    expect(page).to_have_url(re.compile("sensor=low&start=2024-01-31"))
    assert plotted(page, "measured") == [23]  # the day begins with two error codes, which are one blank
    page.get_by_label("Baseline").check()
    assert plotted(page, "baseline") == [24]

    page.get_by_label("Station", exact=True).get_by_role("link", name="Download").click()
    page.get_by_label("Resolution").select_option("day")
    expect(page.locator("pre").first).to_contain_text("resolution=day")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download ridge.csv").click()
    text = download.value.path().read_text()
    assert "experimental" in text and len(re.findall("^2024", text, re.MULTILINE)) == 300


def test_no_page_is_wider_than_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    tabs = ["", "calendar/", "calendar/?year=2024", "model/", "scores/", "labels/", "releases/"]
    for address in [
        "/",
        "/download/",
        "/scores/",
        "/calendar/",
        "/compare/",
        *(f"/stations/ridge/{tab}" for tab in tabs),
    ]:
        page.goto(address, wait_until="networkidle")
        assert page.evaluate("document.documentElement.scrollWidth") == 375, address


def test_the_api_docs_need_no_other_host(page):
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("/api/v1/stations/{code}/series/").first).to_be_visible()
