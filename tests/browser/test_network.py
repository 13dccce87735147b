import re
from datetime import date

from playwright.sync_api import expect

# Whether the text and the background of each box are light.
LIGHTNESS = """() => {
  const isLight = (colour) => Number(colour.match(/\\d+/g)[1]) > 128;
  const styles = [...document.querySelectorAll("body, .panel, .notice")].map((one) => getComputedStyle(one));
  return [...new Set(styles.map((style) => `${isLight(style.color)} on ${isLight(style.backgroundColor)}`))];
}"""


def test_from_the_network_calendar_to_the_chart_at_a_fault(page):
    page.goto("/")
    page.get_by_role("link", name="Network calendar").click()
    strip = page.locator(".strip", has_text="Ridge · middle").locator("svg")
    # Other tests add readings, which lengthen the calendar.
    first, days = (page.locator(".strips").get_attribute(f"data-{name}") for name in ("first", "days"))
    share = ((date(2024, 3, 2) - date.fromisoformat(first)).days + 0.5) / int(days)
    strip.click(position={"x": strip.bounding_box()["width"] * share, "y": 5})
    expect(page).to_have_url(re.compile(r"ridge/.sensor=middle&start=2024-02-2\d&end=2024-03-0\d"))


def test_from_a_station_to_a_comparison_by_the_hour(page):
    page.goto("/stations/valley/model/")
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("#comparison")).to_contain_text("Difference from Valley")
    box = page.locator("#comparison .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 50, steps=4)
    page.mouse.up()
    expect(page.locator("figcaption")).to_contain_text("Hourly means")


def test_pages_follow_the_systems_dark_mode(page):
    for scheme, expected in (("dark", "true on false"), ("light", "false on true")):
        page.emulate_media(color_scheme=scheme)
        for address in ("/", "/calendar/", "/download/", "/accounts/login/"):
            page.goto(address)
            assert page.evaluate(LIGHTNESS) == [expected], address
