"""Entries in the field log of the stations in tests/network.py."""

from cleaning.field_log import recording
from stations.models import Event


def log(station, kind, time, sensor=None, author=None, **fields):
    event = Event(kind=kind, time=time, sensor=sensor and station.sensors.get(code=sensor), **fields)
    recording.add(station, [event], author)
    return event


def remove(event):
    event.removed = True
    return recording.change(event, event.version, None)
