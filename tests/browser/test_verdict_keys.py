"""The keyboard gives no verdict on a chart that cannot be seen."""

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import drawn, log_in, press

QUEUE = "/review/?station=ridge"


@pytest.fixture
def posted(page):
    """The addresses that the queue posts to. Nothing reaches the site, which other tests share."""
    addresses = []

    def note(route):
        addresses.append(route.request.url)
        route.fulfill(status=204)

    log_in(page)
    page.route("**/settle/", note)
    page.route("**/accept/", note)
    return addresses


def refused(page, key, cause):
    page.evaluate("document.getElementById('unseen').textContent = ''")
    page.keyboard.press(key)
    expect(page.locator("#unseen")).to_contain_text(cause)
    expect(page.locator("#unseen")).to_be_in_viewport(ratio=1)


def taken(page, key, posted):
    assert posted == []
    with page.expect_response("**/settle/"):
        page.keyboard.press(key)
    assert len(posted) == 1


def test_no_key_answers_until_the_chart_has_loaded(page, posted):
    held = []
    page.route("**/chart.json*", lambda route: held.append(route))
    with page.expect_request("**/chart.json*"):
        page.goto(QUEUE)
    for key in "crm":
        refused(page, key, "had not loaded")
    page.locator("#episode_note").focus()
    refused(page, "Enter", "had not loaded")
    held[0].continue_()
    drawn(page)
    taken(page, "Enter", posted)


def test_a_chart_that_failed_stops_the_keys_but_not_the_pointer(page, posted):
    page.route("**/chart.json*", lambda route: route.fulfill(body="no chart"))
    page.goto(QUEUE)
    expect(page.locator("#series-note")).to_contain_text("could not be loaded")
    refused(page, "c", "had not loaded")
    with page.expect_response("**/settle/"):
        page.locator("[data-key=c] kbd").click()
    assert len(posted) == 1


@pytest.mark.parametrize("width", [1200, 390])
def test_a_key_first_brings_the_chart_back_onto_the_screen(page, posted, width):
    page.set_viewport_size({"width": width, "height": 600})
    page.goto(QUEUE)
    drawn(page)
    for key in "crm":
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        refused(page, key, "off the screen")
        expect(page.locator("#series-chart")).to_be_in_viewport(ratio=0.99)
    taken(page, "r", posted)


def test_no_key_answers_while_the_chart_shows_another_period_or_sensor(page, posted):
    def shows_episode(answer):
        expect(page.locator("#series-chart")).to_have_attribute("data-shows-episode", answer)
        page.evaluate("document.activeElement.blur()")

    page.goto(QUEUE)
    shows_episode("true")
    press(page, "Earlier")
    shows_episode("false")
    refused(page, "c", "does not show the episode")
    press(page, "All")
    shows_episode("true")
    page.locator("#view [name=sensor]").select_option("high")
    shows_episode("false")
    refused(page, "c", "does not show the episode")
    assert posted == []


def test_small_episodes_are_listed_before_they_are_settled(page):
    log_in(page)
    page.goto(QUEUE)
    page.get_by_label("Those in this queue").select_option("10")
    press(page, "List them")
    expect(page.locator("tbody tr")).to_have_count(1)
    press(page, "Confirm it")
    expect(page.get_by_text("Confirmed 1 small episode.")).to_be_visible()
    assert page.url.endswith(QUEUE)
    page.keyboard.press("u")
    expect(page.locator("#count")).to_have_text("2 undecided")
