"""Only a station that was a mistake can be deleted."""

from stations.models import Conflict, Reading, Station, Upload

DISPENSABLE = (Upload.Status.DRAFT, Upload.Status.REFUSED, Upload.Status.WITHDRAWN, Upload.Status.IGNORED)


def obstacle_to_deleting(station: Station) -> str:
    """Empty if there is none. No slip can then cost readings that are in use, or on their way."""
    if station.releases.exists():
        return "It is in a release."
    if station.uploads.exclude(status__in=DISPENSABLE).exists():
        return "It has readings: withdraw its uploads first, and ignore any logger that is held."
    if any(model.objects.filter(sensor__station=station).exists() for model in (Reading, Conflict)):
        return "Its withdrawn readings are still being erased. Try again shortly."
    return ""


def delete_station(station: Station) -> None:
    """With what people said of its sensors, which otherwise protects them. In the caller's transaction."""
    for sensor in station.sensors.all():
        for said in (sensor.labels, sensor.corrections, sensor.events):
            said.all().delete()
    station.delete()
