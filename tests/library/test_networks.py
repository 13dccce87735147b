"""The way in and out of the network model, which is replaced by one that refuses what is labelled."""

from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest
from playwright.sync_api import sync_playwright

import lookout
from cleaning.dbn.checks import check_only
from cleaning.dbn.episodes import find_episodes
from cleaning.dbn.interface import Flag, Known, Reason
from cleaning.dbn.network.places import Reference
from cleaning.pipeline.label_masks import known_codes
from cleaning.pipeline.network import Cleaned
from cleaning.pipeline.sensors import limits_of
from cleaning.standalone.network import outcome, request
from cleaning.standalone.report import network_records
from tests.browser.conftest import CHROMIUM
from tests.logger_files import START, air, at, hours, write_lines, write_table

NAME = "<i>plot</script>$x"


@pytest.fixture(autouse=True)
def given(monkeypatch):
    """What the model was given."""
    calls = {}

    def clean_one(record, reference):
        series = record.series
        verdicts = check_only(series, limits_of(record.sensors))
        verdicts.flag[verdicts.flag == Flag.NOT_EVALUATED] = Flag.GOOD
        faulty = known_codes(series, record.sensors, record.judgements) == Known.FAULTY
        verdicts.flag[faulty], verdicts.reason[faulty] = Flag.SUSPECT, Reason.OFFSET
        verdicts.estimate[:], verdicts.fault_probability[:] = series.values - 2, verdicts.refused
        references = [[Reference(reference, 0, 0.9, 0.25)] for _ in record.sensors]
        return Cleaned(verdicts, find_episodes(series, verdicts), references)

    def clean_network(records, model, live, progress):
        calls.update(records=records, model=model, live=live)
        return [clean_one(record, (n + 1) % len(records)) for n, record in enumerate(records)]

    monkeypatch.setattr(request, "clean_network", clean_network)
    return calls


@pytest.fixture
def files(tmp_path):
    """The second logger starts later, and is restarted at another phase."""
    later = [*hours(48, 200), *range(12_010, 14_400, 60)]
    return [
        write_table(tmp_path / f"{n}.csv", {"Temp": own}) for n, own in (("a", hours(0, 240)), ("b", later))
    ]


@pytest.fixture
def sensors():
    return pd.DataFrame({"sensor": ["a", "b.csv"], "station": ["plot 1", NAME], "elevation": [500, None]})


def label(**names):
    return pl.DataFrame(names | {"start": at(12_070), "end": at(12_310)})


def test_the_options_reach_the_model(files, sensors, given):
    lookout.clean(files, sensors, model="paper", live=True, train_until="2024-05-01", sentinel=-53.3)
    first, second = given["records"]
    assert (given["model"], given["live"], first.sensors[0].sentinels) == ("paper", True, (-53.3,))
    assert [(r.training_rows, r.place.elevation) for r in (first, second)] == [(24, 500), (0, None)]
    with pytest.raises(lookout.InputError, match="give a later train_until="):
        lookout.clean(files, sensors, train_until="2024-04-01")


@pytest.mark.parametrize(
    "names", [{"sensor": "b"}, {"sensor": "b.csv"}, {"sensor": NAME}, {"sensor": "Temp", "station": NAME}]
)
def test_a_label_finds_its_sensor_and_an_episode_has_its_stamps_and_station(files, sensors, names):
    result = lookout.clean(files, sensors, label(**names))
    episode = result.episodes.row(0, named=True)
    assert (episode["station"], episode["sensor"], episode["readings"]) == (NAME, "Temp", 5)
    assert [episode[end] - START for end in ("start", "end")] == [
        timedelta(minutes=n) for n in (12_070, 12_310)
    ]
    assert episode["explanation"].startswith(NAME)
    assert result.table.filter(flag=3)["station"].to_list() == [NAME] * 5


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"labels": label(sensor="Temp")}, "Row 0: “Temp” could be at “a”, “b”. Add a column `station`"),
        ({"labels": label(sensor="Temp", station="c")}, "labels “Temp”, which is no sensor of “c”"),
        (
            {"sensors": pl.DataFrame({"sensor": ["a", "a"], "station": "x"})},
            "Row 1 lists “a” again, after row 0",
        ),
        ({"sensors": "absent.csv"}, "absent.csv cannot be read"),
    ],
)
def test_a_refusal_names_its_cause(files, keywords, cause):
    with pytest.raises(lookout.InputError, match=cause):
        lookout.clean(files, **keywords)


def test_pandas_in_gives_pandas_out_with_the_commands_table(clean, tmp_path, monkeypatch):
    file = write_table(tmp_path / "all.csv", {"low": hours(0, 48), "top": hours(0, 48, 2), "7": hours(5, 30)})
    listed = write_lines(tmp_path / "sensors.csv", "sensor,station", "low,1", "top,1", "7,2")
    result = lookout.clean(pd.read_csv(file), pd.read_csv(listed, index_col="sensor"))
    monkeypatch.setattr(outcome, "CELLS_AT_A_TIME", 20)
    written = clean(file, "--sensors", listed)[0].cast({"station": pl.String})
    assert pl.from_pandas(result.table).drop("time").rows() == written.drop("time").rows()
    assert result.references.to_dict("records")[-1] == {
        "station": "2",
        "sensor": "7",
        "reference_station": "1",
        "reference_sensor": "low",
        "agreement": 0.9,
        "scatter": 0.25,
    }


def test_one_file_is_no_network(files):
    result = lookout.clean(files[:1], model="paper")
    assert "station" not in result.table and "station" not in result.episodes and result.references.is_empty()


def test_a_large_network_has_a_short_summary_and_is_plotted_at_a_glance(tmp_path):
    names = [f"p{n}" for n in range(40)]
    file = write_table(tmp_path / "all.csv", dict.fromkeys(names, hours(190, 220)))
    result = lookout.clean(
        file, pl.DataFrame({"sensor": names, "station": names}), label(sensor=names, kind="offset")
    )
    assert len(repr(result).splitlines()) < 15
    glance = result.plot()
    assert [trace.name for trace in glance.data] == ["Good", "Offset, drift or scale"]
    assert glance.layout.height < 1000
    assert [title.text for title in result.plot("p3", "p7").layout.annotations] == ["p3", "p7"]
    with pytest.raises(lookout.InputError, match="no “p40” to plot"):
        result.plot("p40")


@pytest.fixture
def report(files, sensors, tmp_path, monkeypatch):
    monkeypatch.setattr(network_records, "MOST_ROWS", 100)
    lookout.clean(files, sensors, label(sensor="b")).report(tmp_path / "report.html")
    return tmp_path / "report.html"


def test_names_stay_text_in_the_report(report):
    page = report.read_text()
    assert "<i>plot" not in page and "plot</script>" not in page
    assert "&lt;i&gt;plot&lt;/script&gt;$x <b>0.90</b>" in page


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_an_episodes_chart_has_its_readings_estimates_and_references(report):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(timezone_id="Asia/Tokyo")
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(report.as_uri())
        page.locator("#episodes").get_by_role("button", name="Show").click()
        page.locator(".chart .point").first.wait_for(state="attached")
        key = page.locator("#lines li").all_text_contents()
        *_, estimate, refused = page.locator(".chart").evaluate("chart => chart.data")
    assert ([url for url in requests if not url.startswith("blob:")], errors) == ([report.as_uri()], [])
    assert key == ["Bad", "Estimate", "Good", "plot 1"]
    drawn = {time[:19] + "Z": value for time, value in zip(refused["x"], refused["y"], strict=True) if value}
    assert drawn == {at(minute): air(minute) for minute in range(12_070, 12_311, 60)}
    np.testing.assert_allclose([value + 2 for value in estimate["y"] if value], list(drawn.values()))
