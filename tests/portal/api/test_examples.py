"""The examples in docs/api.md, run as they are printed against a real server."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cleaning.models import Label
from cleaning.pipeline.table import DISCLAIMER
from stations.models import LoggerToken, Reading
from tests.network import PASSWORD, cleaned_station, make_expert, work

MANUAL = Path(__file__).parents[3] / "docs" / "api.md"
LOGGER_FILE = """"TOA5","ridge","CR1000","1","CR1000.Std.32","CPU:air.CR1","1","Hourly"
"TIMESTAMP","RECORD","low"
"TS","RN","Deg C"
"","","Avg"
"2024-04-18 17:00:00",1,3.9
"""


@pytest.fixture
def run_examples(live_server, tmp_path):
    station = cleaned_station(days=25)
    make_expert("expert", station)
    (tmp_path / "ridge.dat").write_text(LOGGER_FILE)
    secrets = {"TOKEN": LoggerToken(station=station).issue(), "EXPERT": "expert", "PASSWORD": PASSWORD}

    def run(language, *command):
        blocks = re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text(), re.DOTALL)
        script = tmp_path / "example"
        script.write_text("\n".join(blocks).replace("http://localhost:8000", live_server.url))
        environment = os.environ | secrets | {"no_proxy": "localhost"}
        done = subprocess.run(
            [*command, script], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=60
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_curl_examples_read_post_and_label(run_examples, tmp_path):
    before = Reading.objects.count()
    assert '"period":"2024-02"' in run_examples("sh", "sh", "-e")
    work()
    assert (tmp_path / "ridge.nc").read_bytes().startswith(b"\x89HDF")
    assert Reading.objects.count() == before + 2
    assert Label.objects.get().kind == "snow"


def test_the_python_example_reads_every_page(run_examples):
    printed = run_examples("python", sys.executable)
    assert "2024-01-10" in printed
    assert f"600 rows. {DISCLAIMER}" in printed


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_r_example_averages_without_the_sentinels(run_examples):
    assert re.search(r"low [4-7]\.\d+", run_examples("r", "Rscript"))
