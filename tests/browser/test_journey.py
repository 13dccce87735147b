"""From an empty installation to a citable release, by the links and buttons that a person sees."""

import io
import re
from urllib.error import HTTPError

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect

from tests.browser.gestures import become_administrator, drawn, press
from tests.network import OFFSET_ROWS, SENSORS, SENTINEL_ROWS, as_csv, at, weather
from tests.system.installation import Installation

NAME, CODE = "Cold Hollow", "cold-hollow"
AUTHORS = ["Example, Ada", "Simulated Field Station"]
LISTS = ["/", "/download/", "/scores/", "/releases/", "/api/v1/stations/"]
OWN_PAGES = [f"/stations/{CODE}/{tab}" for tab in ("", "field-log/", "corrections/")]
DOWNLOAD = f"/api/v1/stations/{CODE}/download.csv"


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    # Its own broker, since the other browser tests' workers are still listening on the shared one.
    with Installation(tmp_path_factory.mktemp("empty"), REDIS_URL="") as site:
        site.serve("--web-workers=1")
        yield site


def test_an_empty_site_is_taken_to_a_release_with_no_shell_and_no_admin(page, site):
    visited = []
    page.on("request", lambda sent: visited.append(sent.url))
    become_administrator(page, site)
    add_private_station(page)
    upload(page)
    log_replacement(page)
    accept_correction(page, site)
    assert_hidden(site)
    make_public(page)
    assert NAME.encode() in site.get("/") and all(map(site.get, [*OWN_PAGES, DOWNLOAD]))
    publish_release(page, site)

    citation = page.locator("cite").inner_text()
    assert citation.startswith("; ".join(AUTHORS)) and citation.endswith(page.url)
    with page.expect_download() as download:
        page.get_by_role("link", name=re.compile(r"\.csv$")).click()
    released = download.value.path().read_bytes()
    assert site.get(download.value.url.removeprefix(site.url)) == released
    assert citation.encode() in released
    assert_raw_is_kept_and_corrected_is_good(pl.read_csv(io.BytesIO(released), comment_prefix="#"))
    assert not [address for address in visited if "/admin/" in address]


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name, exact=True).click()


def add_private_station(page):
    expect(page.get_by_role("heading", name="Add a station")).to_be_visible()
    page.get_by_label("Name").fill(NAME)
    page.get_by_label("Public").uncheck()
    press(page, "Add the station")


def upload(page):
    file = {"name": "mast.csv", "mimeType": "text/csv", "buffer": as_csv(weather())}
    page.get_by_label("File").set_input_files(file)
    press(page, "Preview")
    press(page, "Import")
    expect(page.get_by_text(f"{np.isfinite(weather()).sum():,} new")).to_be_visible()
    expect(page.locator("[data-busy]")).to_have_count(0)
    follow(page, "See the station")
    drawn(page)


def log_replacement(page):
    follow(page, "Field log")
    page.get_by_label("Kind").select_option(label="Replaced")
    page.get_by_label("Sensor").select_option(label="middle")
    page.get_by_label("When").fill(f"{at(OFFSET_ROWS.stop):%Y-%m-%d %H:%M}")
    page.get_by_label("Serial number").fill("SN-2041")
    press(page, "Add event")
    expect(page.get_by_role("row").filter(has_text="SN-2041")).to_contain_text("Replaced")


def accept_correction(page, site):
    site.settle()
    follow(page, "Review")
    expect(page.locator("#offer")).to_contain_text(re.compile(r"offset -(6|5\.9)"))
    drawn(page)
    page.keyboard.press("m")
    expect(page.locator("#offer")).to_have_count(0)
    page.get_by_role("link", name="Stations", exact=True).click()
    page.get_by_role("link", name=NAME).last.click()
    follow(page, "Corrections")
    expect(page.get_by_role("row").filter(has_text="middle")).to_contain_text("offset -")
    site.settle()


def assert_hidden(site):
    """From a visitor who has not logged in."""
    assert not [path for path in LISTS if re.search(f"{NAME}|{CODE}", site.get(path).decode())]
    for path in [*OWN_PAGES, DOWNLOAD]:
        with pytest.raises(HTTPError, match="404"):
            site.get(path)


def make_public(page):
    follow(page, "Settings")
    follow(page, "Edit the station")
    page.get_by_label("Public").check()
    press(page, "Save")
    expect(page.get_by_text("Public: anyone can see")).to_be_visible()


def publish_release(page, site):
    site.settle()
    follow(page, "Releases")
    follow(page, "Publish a release…")
    page.get_by_label("Name").fill("2024, version 1")
    page.get_by_label("Authors").fill("\n".join(AUTHORS))
    press(page, "Preview")
    expect(page.get_by_text("Nothing has been published yet")).to_be_visible()
    press(page, "Publish for good")
    expect(page.get_by_role("heading", name="Files")).to_be_visible()


def assert_raw_is_kept_and_corrected_is_good(table):
    for sensor, logged in zip(SENSORS, weather().T, strict=True):
        np.testing.assert_array_equal(table.filter(sensor=sensor)["raw"], logged)
    assert set(table.filter(sensor="low")[SENTINEL_ROWS]["flag"]) == {4}
    corrected = table.filter(pl.col("correction") != "")
    assert corrected.equals(table.filter(sensor="middle")[OFFSET_ROWS])
    (said,) = set(corrected["correction"])
    offset = float(said.removeprefix("offset "))
    assert offset == pytest.approx(-6, abs=0.1)
    assert set(corrected["flag"]) == {1}
    np.testing.assert_allclose(corrected["cleaned"], corrected["raw"] + offset, atol=0.001)
