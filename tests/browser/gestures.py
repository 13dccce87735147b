import re

from playwright.sync_api import expect

from tests.system.installation import PASSWORD


def drawn(page):
    expect(page.locator("#series-chart")).to_have_attribute("aria-busy", "false")


def plotted(page, kind):
    """The number of points in each trace of a kind."""
    drawn(page)
    traces = "document.getElementById('series-chart').data"
    return page.evaluate(
        f"kind => {traces}.filter(t => t.meta === kind).map(t => t.x.length)",
        kind,
    )


def point(page, chart, across, down=0.5):
    area = page.locator(f"{chart} .nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    drawn(page)
    page.mouse.move(*point(page, "#series-chart", start))
    page.mouse.down()
    page.mouse.move(*point(page, "#series-chart", end), steps=6)
    page.mouse.up()


def log_in(page):
    page.goto("/accounts/login/")
    page.get_by_label("Username").fill("expert")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("**/review/")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def become_administrator(page, site):
    """By the address that `serve` printed."""
    page.goto(re.search(r"http://\S+#\S+", (site.folder / "log").read_text())[0])
    page.get_by_label("Username").fill("ada")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    press(page, "Make the administrator")
