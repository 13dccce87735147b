import re

from playwright.sync_api import expect

from tests.browser.gestures import drag, drawn, log_in, plotted


def recall(page, site):
    site.settle()
    page.goto("/stations/valley/scores/")
    expect(page.locator("#figure-8 .point").first).to_be_visible()
    return page.locator("#headline div", has_text="Recall").locator("dd").first.inner_text()


def test_from_login_through_review_a_dragged_label_and_retraining_to_new_scores_and_data(page, site):
    before = site.table("valley")
    log_in(page)
    page.goto("/review/?station=valley")
    for key, left in [("c", 1), ("u", 2), ("c", 1), ("c", 0)]:
        drawn(page)
        page.keyboard.press(key)
        expect(page.locator("#count")).to_have_text(f"{left} undecided")

    page.goto("/stations/valley/labels/")
    form = page.locator("#review-form")
    form.get_by_label("From").fill("2024-01-10")
    form.get_by_label("To", exact=True).fill("2024-04-18")
    form.get_by_role("button").click()
    expect(page.get_by_text("Reviewed by an expert: 10 Jan 2024 to 18 Apr 2024")).to_be_visible()
    assert recall(page, site) == "1.000"

    page.goto("/stations/valley/?sensor=high&start=2024-02-01&end=2024-02-10")
    drawn(page)
    page.keyboard.press("l")
    drag(page, 0.21, 0.39)
    form = page.locator("#label-form")
    expect(form.get_by_label("From")).to_have_value(re.compile("2024-02-03T0"))
    form.get_by_label("Kind").select_option("noise")
    form.get_by_role("button", name="Save label").click()
    expect(page.get_by_text("Labelled high bad")).to_be_visible()
    (labelled,) = plotted(page, "bad")
    assert 40 <= labelled <= 46

    page.get_by_role("link", name="Model").click()
    page.get_by_role("button", name="Retrain with the labels").click()
    expect(page.locator("#candidate tbody tr").first).to_be_visible()
    page.get_by_role("button", name="Promote the candidate").click()
    expect(page.get_by_role("heading", name="In use: tower v2")).to_be_visible()

    assert recall(page, site) == f"{100 / (100 + labelled):.3f}"
    after = site.table("valley")
    refused = after.filter(reason="noise", decided_by="expert")
    assert refused.height == labelled and refused["cleaned"].equals(refused["estimate"])
    assert after["raw"].equals(before["raw"])


def test_a_file_is_previewed_answered_for_and_imported_and_its_names_stay_text(page):
    name = "<b>air</b> %{x}"
    text = "time,AirT\n" + "".join(f"2024-01-01 {hour:02}:00,{hour}.5\n" for hour in range(20))
    log_in(page)
    page.goto("/upload/?station=new")
    page.get_by_label("File").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    page.get_by_role("button", name="Preview").click()
    page.get_by_label("Logger's UTC offset").fill("-08:00")
    page.keyboard.press("Enter")
    expect(page.locator("#preview-chart .trace").first).to_be_visible()
    page.get_by_label("Sensor for AirT").fill(name)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("20 new, 0 repeated")).to_be_visible()
    expect(page.locator("[data-busy]")).to_have_count(0)
    page.get_by_role("link", name="See the station").click()
    expect(page.locator(".legendtext")).to_have_text(name)
