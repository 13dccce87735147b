from playwright.sync_api import expect

from tests.browser.gestures import drawn, log_in

NOTE = '<a href="/x">bear</a> %{x}'


def test_a_logged_visit_is_marked_on_the_chart_and_its_note_stays_text(page):
    log_in(page)
    page.goto("/stations/valley/field-log/")
    page.get_by_label("Kind").select_option("visited")
    page.get_by_label("When").fill("2024-02-10")
    page.get_by_label("Note").fill(NOTE)
    page.get_by_role("button", name="Add event").click()
    page.get_by_role("link", name="10 Feb 2024").click()
    drawn(page)
    marks = page.locator("#series-chart .xy2 .scatterlayer .point")
    expect(marks).to_have_count(3)
    marks.first.hover(force=True)
    expect(page.locator("#series-chart .hovertext")).to_contain_text(NOTE.partition(" ")[2])
    expect(page.locator("#series-chart .hovertext a")).to_have_count(0)
