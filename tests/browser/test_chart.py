import pytest
from playwright.sync_api import expect

from tests.browser.gestures import drag, drawn, log_in, plotted

WHOLLY = {"ratio": 0.99}


def test_the_list_follows_the_zoom_the_filters_and_the_back_button(page):
    page.goto("/stations/ridge/")
    rows = page.locator("#episodes tbody tr")
    expect(rows).to_have_count(2)
    assert plotted(page, "very_bad") == []
    drag(page, 0.48, 0.56)
    expect(rows).to_have_count(1)
    expect(rows).to_contain_text("middle")
    page.locator("#episode-filter").get_by_label("Kind").select_option("sentinel")
    expect(rows).to_have_count(0)
    page.get_by_role("button", name="All", exact=True).click()
    expect(rows).to_contain_text("low")
    page.go_back()
    expect(rows).to_have_count(0)


def test_the_chart_takes_the_pages_colours_when_they_turn_dark(page):
    page.goto("/stations/ridge/")
    drawn(page)
    page.emulate_media(color_scheme="dark")
    paper = page.locator("#series").evaluate("panel => getComputedStyle(panel).backgroundColor")
    assert paper != "rgb(255, 255, 255)"
    expect(page.locator("#series-chart .main-svg").first).to_have_css("background-color", paper)


def test_spikes_under_review_are_marked_however_long_the_period(page):
    log_in(page)
    page.goto("/review/?station=ridge")
    drawn(page)
    page.locator("#episode-form").get_by_label("Kind").select_option("spike")
    page.get_by_role("button", name="All", exact=True).click()
    expect(page.locator("#series-note")).to_contain_text("averages")
    assert sum(plotted(page, "very_bad")) > 0


def test_the_queues_chart_and_buttons_are_seen_together(page):
    log_in(page)
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto("/review/?station=ridge")
    page.get_by_role("button", name="Reject R").click()
    expect(page.get_by_text("Rejected at Ridge")).to_be_in_viewport()
    drawn(page)
    chart, buttons = page.locator("#series-chart"), page.locator("#episode-form .toolbar")
    expect(chart).to_be_in_viewport(**WHOLLY)
    expect(buttons).to_be_in_viewport(**WHOLLY)

    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("() => document.querySelector('#series-chart .main-svg').clientWidth < 375")
    above, below = chart.bounding_box(), buttons.bounding_box()
    assert 0 <= below["y"] - above["y"] - above["height"] < 20
    assert below["y"] + below["height"] - above["y"] < 700
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.keyboard.press("u")
    expect(page.get_by_text("Undone")).to_be_visible()


@pytest.mark.parametrize("address", ["/stations/ridge/", "/review/?station=ridge"])
def test_after_a_drag_the_label_form_is_in_view_and_has_the_focus(page, address):
    log_in(page)
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(address)
    drawn(page)
    page.keyboard.press("l")
    drag(page, 0.3, 0.5)
    form = page.locator("#label-form")
    expect(form.get_by_label("Grade")).to_be_focused()
    expect(form).to_be_in_viewport(**WHOLLY)
