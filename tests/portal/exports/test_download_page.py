"""The download page makes one link, and its examples run as they are printed."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from portal.pages.download_examples import python_read
from stations.models import Station
from tests.network import make_expert
from tests.portal.exports.files import network

BOTH = {"station": ["ridge", "valley"], "start": "2024-01-31", "end": "2024-01-31"}
AWKWARD_PASSWORD = "a:b@c/ %41#"
# Each case's choices, and the rows and columns that they give.
CASES = [
    ({"local_time": "on"}, "120 15"),
    ({"layout": "wide", "sensor": "low"}, "48 3"),
    ({"resolution": "day", "format": "zip"}, "4 13"),
    ({"format": "parquet", "layout": "wide"}, "48 5"),
]


def test_one_link_follows_the_choices(client, valley):
    choices = BOTH | {"layout": "wide", "resolution": "native", "local_time": "on", "format": "nc"}
    (offer,) = client.get("/download/", choices).context["offers"]
    query = "station=ridge&station=valley&start=2024-01-31&end=2024-01-31&layout=wide&local_time=true"
    assert offer.url == f"http://testserver/api/v1/download.nc?{query}"
    later = {"start": "2024-03-01", "end": "2024-03-01"}
    for said in (client.get("/download/", BOTH | later).text, network(client, "csv", **later).decode()):
        assert "Station valley has no readings" in said
        assert "Station ridge has no readings" not in said
    Station.objects.filter(code="valley").update(timezone="Asia/Tokyo")
    assert "these stations keep several" in client.get("/download/", choices).text
    Station.objects.filter(code="valley").update(public=False)
    assert "Valley" not in client.get("/download/", choices).text


def test_the_pandas_example_keeps_codes_as_text(tmp_path, monkeypatch):
    pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("# A note\nstation,sensor,value\n007,NA,\n007,NA,1.5\n")
    names = {}
    exec("\n".join(python_read("a.csv", ["station", "sensor", "value"])), names)
    assert names["data"].fillna(-1).to_numpy().tolist() == [["007", "NA", -1], ["007", "NA", 1.5]]


@pytest.mark.slow
def test_the_examples_run(live_server, client, station, valley, tmp_path):
    expert = make_expert("expert", station, valley)
    expert.set_password(AWKWARD_PASSWORD)
    expert.save()
    client.force_login(expert)
    environment = os.environ | {
        "no_proxy": "localhost",
        "LOOKOUT_USER": "expert",
        "LOOKOUT_PASSWORD": AWKWARD_PASSWORD,
    }

    def printed(choices, language, last_line, *command):
        page = client.get(
            "/download/", BOTH | choices, headers={"Host": live_server.url.removeprefix("http://")}
        )
        (tmp_path / "example").write_text(f"{page.context['snippets'][language]}\n{last_line}\n")
        done = subprocess.run(
            [*command, "example"], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    for position, (choices, shape) in enumerate(CASES):
        Station.objects.filter(code="valley").update(public=position % 2 == 0)
        check = "assert str(data.time.dt.tz) == 'UTC'; print(*data.shape)"
        assert printed(choices, "Python", check, sys.executable) == shape
        if shutil.which("Rscript") and choices.get("format") != "parquet":  # that needs the arrow package
            assert printed(choices, "R", "stopifnot(!anyNA(data$time)); cat(dim(data))", "Rscript") == shape
    if find_spec("xarray"):
        assert (
            printed({"format": "nc"}, "Python", "print(*data.air_temperature.shape)", sys.executable)
            == "4 48"
        )
    if shutil.which("curl"):
        assert printed({}, "curl", "grep -c ^2024 stations.csv", "sh", "-e") == "120"
