"""Whether the portal reaches the verdicts of `clean` on the Sagehen tower: at once, and a month at a time."""

import sys
import tempfile

from tests.benchmarks.tower_cases import SHARED, groups
from tests.system.installation import Installation

LEAST_AGREEMENT = 0.999
COMPARE = """
import polars as pl
import lookout
from tests.network import Station, results, send

path = {path!r}
table = pl.read_csv(path, infer_schema=False)
theirs = lookout.clean(path).table
months = table.with_columns(month=pl.col("time").str.head(7)).partition_by("month", include_key=False)
for code, pieces in (("once", [table]), ("monthly", months)):
    station = Station.objects.create(code=code, name=code)
    for piece in pieces:
        if piece.drop("time").count().sum_horizontal().item():
            send(station, piece.write_csv().encode())
    both = theirs.join(results(station), ["time", "sensor"]).filter(pl.col("raw").is_not_null())
    same = both["flag"].is_in([3, 4]) == both["flag_right"].is_in([3, 4])
    print(code, same.mean(), len(both), station.trained_models.count())
"""


def main():
    groups()
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as site:
        site.manage("migrate")
        lines = site.shell(
            COMPARE.format(path=str(SHARED / "field-benchmark/sagehen-one-tower/readings.csv.gz"))
        )
    shares = []
    for way, share, readings, versions in map(str.split, lines.splitlines()):
        print(f"{way:8} {float(share):.3%} of {int(readings):,} readings judged alike; {versions} trainings")
        shares.append(float(share))
    return min(shares) < LEAST_AGREEMENT


if __name__ == "__main__":
    sys.exit(main())
