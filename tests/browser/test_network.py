import re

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
    strip.click(position={"x": strip.bounding_box()["width"] * 0.525, "y": 5})
    expect(page).to_have_url(re.compile("ridge/.sensor=middle&start=2024-02-28&end=2024-03-05"))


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
