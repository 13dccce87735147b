import io

import numpy as np
import polars as pl
import pytest
from django.core.management import call_command

from cleaning.management.commands.clean import Command
from cleaning.simulation import NETWORK, simulate


@pytest.fixture
def logger_file(tmp_path):
    """Sixty simulated days, hourly, from 2 May 2024. `low` has an error code, a gap and a spike."""
    series, truth, _ = simulate(NETWORK[0], 1_719_788_400, 60, step=3600)
    low, high = truth[:, [0, 3]].round(2).T
    low[100:110], low[200:205], low[300] = -6999, np.nan, low[300] + 12
    times = np.datetime_as_string(series.times.astype("datetime64[s]"), timezone="UTC")
    path = tmp_path / "mast.csv"
    pl.DataFrame({"time": times, "low": low, "high": high}, nan_to_null=True).write_csv(path)
    return path


@pytest.fixture
def clean(tmp_path):
    """Runs the command; gives the table, and what was said on standard error."""

    def run(file, *words, model="paper"):
        said, out = io.StringIO(), tmp_path / "cleaned.csv"
        call_command(Command(), f"--out={out}", f"--model={model}", str(file), *map(str, words), stderr=said)
        return pl.read_csv(out, comment_prefix="#", infer_schema_length=None), said.getvalue()

    return run
