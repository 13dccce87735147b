"""docs/tutorial.md, as its reader follows it. Installing is left to .ci/run."""

import io
import os
import re
import shutil
import subprocess
import sys
from typing import NamedTuple

import polars as pl
import pytest
from playwright.sync_api import expect

from tests.browser.gestures import become_administrator, press
from tests.system.installation import ROOT, Installation, wait_for

TEXT = (ROOT / "docs" / "tutorial.md").read_text().partition("## 1.")[2]
LOOKOUT = f'lookout() {{ "{sys.executable}" "{ROOT}/manage.py" "$@"; }}'
SERVICES = {"DATABASE_URL": "", "REDIS_URL": ""}
END = "-- end of a step --"


class Step(NamedTuple):
    language: str
    code: str
    shown: str

    def assert_printed(self, output):
        """Each line shown, in that order and perhaps among others. … stands for anything."""
        printed = (line.rstrip() for line in output.splitlines())
        for line in self.shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("…")))
            assert any(re.fullmatch(pattern, one) for one in printed), f"{line}\nis not in:\n{output}"


STEPS = [Step(*found) for found in re.findall(r"(?s)```(sh|r)\n([^`]+)```\s+```text\n(.+?)```", TEXT)]
*COMMANDS, SERVE = (step for step in STEPS if step.language == "sh")


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    """The reader's folder, and what each command printed. They share a shell, for `cd` and `export`."""
    folder = tmp_path_factory.mktemp("reader")
    script = "\n".join(["exec 2>&1", LOOKOUT, *(f"{step.code}echo '{END}'" for step in COMMANDS)])
    own = {"DJANGO_SETTINGS_MODULE": "portal.settings", "LOOKOUT_DATA_DIR": str(folder / "unused")}
    env = os.environ | SERVICES | own
    done = subprocess.run(["bash", "-c", script], cwd=folder, env=env, capture_output=True, text=True)
    return folder / "trial", done.stdout.split(END)[:-1]


@pytest.fixture(scope="module")
def site(browser, terminal):
    assert SERVE.code == "lookout serve\n"
    with Installation(terminal[0], **SERVICES) as site:
        site.serve("--web-workers=1")
        yield site


def test_each_command_prints_what_is_shown(terminal):
    assert TEXT.count("```") == 4 * len(STEPS), "A block has no output after it, and would not be run."
    for step, output in zip(COMMANDS, terminal[1], strict=True):
        step.assert_printed(output)
    assert "Simulated 4" in (terminal[0] / "report.html").read_text()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_reads_the_cleaned_table(terminal):
    (step,) = (step for step in STEPS if step.language == "r")
    step.assert_printed(subprocess.check_output(["Rscript", "-e", step.code], cwd=terminal[0], text=True))


def test_the_portal_is_as_described(page, site):
    SERVE.assert_printed((site.folder / "log").read_text().replace(f":{site.port}/", ":8000/"))
    become_administrator(page, site)
    menu = page.get_by_role("navigation", name="Site")
    menu.get_by_role("link", name=named("Review")).click()
    expect(page.locator("#offer")).to_contain_text(named("time shift +2 d"))
    page.get_by_role("button", name=named("Accept the correction")).click()
    expect(page.locator("#episode-form h2")).to_contain_text("Simulated 2: indoors")
    press(page, f"{named('Confirm')} C")
    wait_for(lambda: site.query("SELECT 1 FROM cleaning_label"), "the label")
    site.settle()

    menu.get_by_role("link", name=named("Download")).click()
    page.get_by_label(named("Simulated 4")).check()
    page.get_by_label("Resolution").select_option(label=named("Daily mean and extremes"))
    link = page.locator("#offers a[download]")
    expect(link).to_have_attribute("href", re.compile("resolution=day"))
    days = pl.read_csv(
        io.BytesIO(page.request.get(link.get_attribute("href")).body()),
        comment_prefix="#",
        infer_schema_length=None,
    )
    mended = days.filter(pl.col("correction").str.contains("time shift +2 d", literal=True))
    assert set(mended["station"]) == {"simulated-4"}
    assert mended.height >= 43 and mended["share_measured"].mean() > 0.95


def named(words):
    """Words on the page that the tutorial tells its reader to look for."""
    assert f"**{words}**" in TEXT or f"`{words}`" in TEXT
    return words
