"""Telling whoever imports readings that a correction which was made without them will change them."""

from cleaning.models import Correction
from stations.models import Station
from stations.storing import Added


def warnings_for(station: Station, added: Added) -> list[str]:
    """A file that is imported again in the right unit or time zone would be mended twice."""
    standing = Correction.objects.filter(sensor__station=station, removed=False)
    return [
        f"The correction “{one}” also applies to readings in this file. If they do not need it, change it."
        for one in standing.select_related("sensor", "partner")
        if _covers(one, added)
    ]


def _covers(correction: Correction, added: Added) -> bool:
    """An open one is meant for the readings that were logged after it was made."""
    end = correction.end or correction.created_at
    runs = (run for sensor, own in added.items() if sensor.pk in correction.mend.sensors for run in own)
    return any(first <= end and last >= correction.start for first, last in runs)
