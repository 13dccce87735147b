from playwright.sync_api import expect

from tests.browser.gestures import log_in
from tests.logger_files import hours, ibutton, ibutton_serial

LOGGERS = range(10)
SEASON = 35 * 24


def downloads(span):
    return [{"name": f"{n}.csv", "mimeType": "text/csv", "buffer": ibutton(n, span)} for n in LOGGERS]


def test_ten_loggers_take_six_actions_and_one_training_and_four_actions_next_season(page, site):
    site.add_stations("meadow")
    log_in(page)
    page.get_by_role("link", name="Upload").click()  # 1
    page.get_by_label("File").set_input_files(downloads(hours(0, SEASON)))  # 2
    page.get_by_label("Station").select_option("meadow")  # 3
    page.get_by_role("button", name="Preview").click()  # 4
    expect(page.locator("#files tbody tr").last).to_contain_text(ibutton_serial(9))
    page.get_by_label("Logger's UTC offset").fill("+01:00")  # 5
    page.get_by_role("button", name="Import").click()  # 6
    expect(page.get_by_text(f"{SEASON} new, 0 repeated")).to_have_count(10)
    site.settle()
    at_meadow = "station_id = (SELECT id FROM stations_station WHERE code = 'meadow')"
    assert site.query(f"SELECT COUNT(*) FROM cleaning_trainedmodel WHERE {at_meadow}") == [(1,)]

    page.get_by_role("link", name="Upload").click()  # 1
    page.get_by_label("File").set_input_files(downloads(hours(SEASON, SEASON + 5)))  # 2
    page.get_by_role("button", name="Preview").click()  # 3
    page.get_by_role("button", name="Import").click()  # 4
    expect(page.get_by_text("5 new, 0 repeated")).to_have_count(10)
    site.settle()
    published = site.table("meadow").drop_nulls("raw")["sensor"].value_counts()
    assert dict(published.rows()) == {f"Value {ibutton_serial(n)}": SEASON + 5 for n in LOGGERS}
