"""A simulated series as the file that its logger would send."""

from collections.abc import Sequence

import polars as pl

from cleaning.dbn.interface import Series


def logger_file(series: Series, names: Sequence[str]) -> bytes:
    times = pl.Series(series.times * 1000).cast(pl.Datetime("ms"))
    table = pl.DataFrame({"time": times, **dict(zip(names, series.values.T, strict=True))}, nan_to_null=True)
    return table.write_csv(datetime_format="%Y-%m-%dT%H:%M:%SZ").encode()
