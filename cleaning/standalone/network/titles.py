"""What to call a network's sensors in a sentence."""

from collections import Counter
from collections.abc import Sequence

from stations.formats.vocabulary import words
from stations.network.assignment import NetworkStation

LONGEST_NAME = 24  # a longer one is a heading, with units and serial numbers


def titles_of(stations: Sequence[NetworkStation]) -> list[list[str]]:
    """`T1_25ft` tells its station; `low` becomes `low at ridge`; a lone logger's `Temp` becomes `plot 12`."""
    uses = Counter(sensor.name for station in stations for sensor in station.sensors)

    def title(name: str, station: NetworkStation) -> str:
        if len(station.sensors) == 1 and (uses[name] > 1 or len(name) > LONGEST_NAME):
            return station.name
        tells = uses[name] == 1 and f" {words(station.name)} " in f" {words(name)} "
        return name if tells or name == station.name else f"{name} at {station.name}"

    return [[title(sensor.name, station) for sensor in station.sensors] for station in stations]
