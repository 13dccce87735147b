from playwright.sync_api import expect

from tests.browser.gestures import drawn, log_in


def test_on_a_phone_the_reply_the_chart_and_the_buttons_are_in_view_after_each_step(page):
    page.set_viewport_size({"width": 390, "height": 664})
    log_in(page)
    page.goto("/review/?station=ridge")
    for button, reply in [("Confirm", "Confirmed at"), ("Undo", "Undone")]:
        page.locator("#episode-form").get_by_role("button", name=button).click()
        expect(page.get_by_text(reply)).to_be_in_viewport()
        drawn(page)
        for part in ("#series-chart", "[value=confirm][data-key]", "[value=skip]"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
