"""kilpisjarvi-mal as score.py scores it: through `clean`, and imported into the portal."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.tower_cases import SHARED, groups
from tests.system.installation import ROOT, Installation

CASE = "kilpisjarvi-mal"
GREATEST_LOSS = 0.02
EXPORT = """
import polars as pl
from cleaning.pipeline.table import csv_rows
from tests.network import Station, results
open({out!r}, "wb").write(csv_rows(pl.concat(map(results, Station.objects.all())), header=True))
"""


def through_the_portal(readings, sensors, out):
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as site:
        site.manage("import_readings", readings, "--sensors", sensors)
        site.shell(EXPORT.format(out=out))


def f1(*command):
    with tempfile.TemporaryDirectory() as folder:
        figures, cases = Path(folder, "figures.json"), SHARED / "field-benchmark"
        scoring = [SHARED / "tools/score.py", "--cases", cases, "--only", CASE, "--json", figures]
        subprocess.run([sys.executable, *scoring, "--", sys.executable, *command], check=True)
        return json.loads(figures.read_text())[CASE]["f1"]


def main():
    groups()
    command = f1(ROOT / "manage.py", "clean", "{in}", "--sensors", "{sensors}", "--out", "{out}")
    portal = f1("-m", "tests.benchmarks.portal_network", "{in}", "{sensors}", "{out}")
    print(f"F1 is {command:.3f} through clean, and {portal:.3f} in the portal.")
    return abs(command - portal) > GREATEST_LOSS


if __name__ == "__main__":
    sys.exit(through_the_portal(*sys.argv[1:]) if sys.argv[1:] else main())
