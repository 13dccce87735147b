"""Giving each row of a file of labels to its station."""

from collections import defaultdict
from collections.abc import Sequence

from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import Layout
from cleaning.pipeline.own_labels import on_slots
from cleaning.standalone.label_files import judgements_from
from stations.formats import UnreadableError
from stations.formats.channels import listing
from stations.formats.labels import LabelRow
from stations.formats.table import quoted
from stations.network.assignment import NetworkStation
from stations.network.file_names import stem

Address = tuple[int, int]  # a station's position, and a sensor's in it


class SensorFinder:
    """A label may name a sensor as the table does; or by its column, its file, or a station that has one."""

    def __init__(self, stations: Sequence[NetworkStation]) -> None:
        self.stations = stations
        self.by_name: dict[str, list[Address]] = defaultdict(list)
        self.by_alias: dict[str, list[Address]] = defaultdict(list)
        for position, station in enumerate(stations):
            for column, sensor in enumerate(station.sensors):
                self.by_name[sensor.name].append((position, column))
                aliases = {station.name} if len(station.sensors) == 1 else set()
                for download in sensor.downloads:
                    aliases |= {download.column, download.row.sensor}
                    aliases |= {download.file_name, stem(download.file_name)}
                for alias in aliases:
                    self.by_alias[alias].append((position, column))

    def find(self, name: str, station: str, line: int) -> Address | None:
        for index in (self.by_name, self.by_alias):
            found = [at for at in index.get(name, ()) if station in ("", self.stations[at[0]].name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise UnreadableError(f"Line {line}: {quoted(name)} {self._ambiguity(found)}")
        return None

    def _ambiguity(self, found: list[Address]) -> str:
        stations = list(dict.fromkeys(self.stations[position].name for position, _ in found))
        if len(stations) > 1:
            return f"could be at {listing(stations)}. Add a column `station`, or name the sensor's file."
        return f"could be {listing([self.stations[at].sensors[column].name for at, column in found])}."


def judgements_by_station(
    rows: Sequence[LabelRow], stations: Sequence[NetworkStation]
) -> tuple[list[Judgements], list[tuple[LabelRow, str]]]:
    """Each station's; and the rows that name a sensor which is not there, each with that name."""
    finder = SensorFinder(stations)
    names = [[sensor.name for sensor in station.sensors] for station in stations]
    own: list[list[LabelRow]] = [[] for _ in stations]
    strangers = []
    for row in rows:
        found = finder.find(row.sensor, row.station, row.line)
        station = stations[found[0]].name if found else row.station
        other = finder.find(row.other_sensor, station, row.line) if row.other_sensor else None
        if not found or (row.other_sensor and not other):
            strangers.append((row, row.other_sensor if found else row.sensor))
        if named := [at for at in (found, other) if at]:
            sensor, partner, *_ = [*(names[position][column] for position, column in named), ""]
            own[named[0][0]].append(row._replace(sensor=sensor, other_sensor=partner))
    return list(map(judgements_from, own, names)), strangers


def network_judgements(
    rows: Sequence[LabelRow], stations: Sequence[NetworkStation], layouts: Sequence[Layout]
) -> tuple[list[Judgements], list[tuple[LabelRow, str]]]:
    """The same on each station's grid, as release 0.2 offered it."""
    judgements, strangers = judgements_by_station(rows, stations)
    pairs = zip(judgements, layouts, strict=True)
    return [on_slots(own, dict(enumerate(layout.rows))) for own, layout in pairs], strangers
