"""After a merge or a renaming, two columns of one file can lead to the same sensor."""

import polars as pl

from stations.formats import UnreadableError
from stations.formats.table import quoted
from stations.models import Upload
from stations.network.overlap import SAME_VALUE


def refuse_disagreeing(upload: Upload, readings: pl.DataFrame) -> None:
    """Only a person knows which column is the sensor. A stored upload is stored again as it was."""
    if upload.can_be_withdrawn:
        return
    for code in sorted(set(upload.station.former_codes.values())):
        columns = [column for column, own in upload.columns.items() if own == code]
        if len(columns) > 1 and (line := first_disagreement(readings, columns)):
            raise UnreadableError(
                f"The columns {' and '.join(map(quoted, columns))} both go to the sensor {quoted(code)} since"
                f" it was merged or renamed, and they differ on line {line}. Open this upload under Upload,"
                " and untick one or give it a sensor of its own."
            )


def first_disagreement(readings: pl.DataFrame, columns: list[str]) -> int | None:
    times = readings.filter(pl.col("sensor").is_in(columns)).group_by("time")
    spreads = times.agg(pl.min("line"), pl.n_unique("sensor"), spread=pl.max("value") - pl.min("value"))
    return spreads.filter(pl.col("sensor") > 1, pl.col("spread") > SAME_VALUE).select(pl.min("line")).item()
