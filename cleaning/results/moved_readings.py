"""Where a station's published corrections have moved readings to, for what was said of them elsewhere."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from cleaning.pipeline.corrections import Stretch
from cleaning.pipeline.moves import followed, widened
from cleaning.results.correction_sets import History, published_mends
from cleaning.results.reading import own_results
from stations.clock import from_seconds, to_seconds
from stations.models import Sensor


def ever_moved_to(station_id: int, logged: Sequence[Stretch]) -> list[Stretch]:
    """Under any published set, since an undo brings back the reviews of an earlier one."""
    history = History(station_id)
    found = {part for _, mends in history.sets for part in followed(logged, [], mends)}
    return widened(sorted(found), history.spacing.slack) if found else []


def reach_of_labels(station_id: int, start: datetime, end: datetime) -> tuple[datetime, datetime]:
    """A period, widened to wherever labels in it may have followed their readings."""
    history = History(station_id)
    sets = [[], *(mends for _, mends in history.sets)]
    sensors = {pk for mends in sets for mend in mends for pk in mend.sensors}
    given = [Stretch(pk, to_seconds(start), to_seconds(end)) for pk in sensors]
    reached = [part for seen in sets for part in followed(given, seen, history.now)]
    moments = [start, end, *(from_seconds(time) for part in reached for time in part[1:])]
    return min(moments), max(moments)


def arrivals(sensor: Sensor, start: datetime, end: datetime) -> list[int]:
    """The published rows that hold a reading from another time or sensor, among other corrected ones."""
    mends = published_mends(sensor.station_id)
    if start > end or not any(one.moves and sensor.pk in one.sensors for one in mends):
        return []
    own = own_results([sensor], start, end).of(0)
    return own.rows.seconds[own.is_corrected & ~np.isnan(own.rows.raw)].tolist()
