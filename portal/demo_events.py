"""A few entries for the demo's field log, each at the end of a simulated logger's fault."""

from cleaning.simulation import Simulated
from stations.clock import from_seconds
from stations.models import Event, Sensor

# Plot 6 began indoors too, and is left for the model to find.
ENTRIES = {
    "plot-02": (Event.Kind.REPLACED, "SIM-0002", "The old logger disagreed with a hand thermometer."),
    "plot-03": (Event.Kind.VISITED, "", "The shield had blown off, and was put back."),
    "plot-05": (Event.Kind.PUT_OUT, "", "It had been logging in the office."),
    "plot-08": (Event.Kind.VISITED, "", "The logger lay on the ground, and was hung up again."),
}


def events_for(sensor: Sensor, simulated: Simulated, source: str) -> list[Event]:
    if sensor.station.code not in ENTRIES:
        return []
    kind, serial_number, note = ENTRIES[sensor.station.code]
    time = from_seconds(simulated.faults[0].end + simulated.series.step)
    details = {"serial_number": serial_number, "note": f"Simulated. {note}", "source": source}
    return [Event(sensor=sensor, kind=kind, time=time, **details)]
