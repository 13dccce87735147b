"""Several stations at once, each checked against the others."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Model, Series, Verdicts
from cleaning.dbn.network.places import Place, Reference
from cleaning.pipeline.cores import map_on_cores
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements, sorted_codes
from cleaning.pipeline.sensors import AnySensor
from cleaning.pipeline.training_set import prepare


class StationRecord(NamedTuple):
    series: Series
    sensors: Sequence[AnySensor]
    judgements: Judgements
    place: Place
    training_rows: int  # from the first; 0 if the station began after the time to train on

    def seen(self, live: bool) -> Series:
        """What the surveys may look at."""
        return self.series.rows(0, self.training_rows) if live else self.series


class Cleaned(NamedTuple):
    verdicts: Verdicts
    episodes: list[Episode]  # questions included
    references: list[list[Reference]]  # each sensor's, the closest first; stations are known by position


def clean_network(
    stations: Sequence[StationRecord], model: str, live: bool, progress: Callable[[str], None]
) -> list[Cleaned]:
    def judge(station: StationRecord, applied: AppliedModel) -> Cleaned:
        verdicts, _ = applied.judge(station.series, station.judgements, live=live)
        references = (
            [list(one.standing.references) for one in applied.guides.by_column] if applied.guides else []
        )
        verdicts, episodes = decide(station.series, verdicts, applied.testimonies, live=live)
        return Cleaned(verdicts, episodes, references or [[] for _ in station.sensors])

    models = train_network(stations, model, live, progress)
    progress("Judging the readings")
    return map_on_cores(lambda pair: judge(*pair), zip(stations, models, strict=True))


def train_network(
    stations: Sequence[StationRecord], model: str, live: bool, progress: Callable[[str], None]
) -> list[AppliedModel]:
    """The paper's model, being the published method, takes each station alone."""

    def train(station: StationRecord) -> AppliedModel:
        sensors = station.sensors
        return AppliedModel(_trained(station, model, live), [sensor.pk for sensor in sensors], sensors)

    progress(f"Training the {model} model at each station")
    models = map_on_cores(train, stations)
    if model == "paper" or len(stations) < 2:
        return models
    progress("Comparing the stations")
    return list(_guided(stations, models, live))


def _guided(
    stations: Sequence[StationRecord], models: list[AppliedModel], live: bool
) -> Iterator[AppliedModel]:
    # These load the compiler, which listing the commands must not.
    from cleaning.dbn.network.guides import Guide, Guides, Lender
    from cleaning.dbn.network.survey import survey_network
    from cleaning.pipeline.members import members_of, tracks_of

    members = []
    for number, (station, applied) in enumerate(zip(stations, models, strict=True)):
        seen = station.seen(live)
        known = sorted_codes(seen, station.sensors, station.judgements)
        own = members_of(number, station.place, seen, station.sensors, known, applied.regimes)
        members += [member._replace(sensor=column) for column, member in enumerate(own)]
    tracks = (track for station in stations for track in tracks_of(station.series, station.sensors))
    lenders = {
        (member.station, member.sensor): Lender(track, standing)
        for member, track, standing in zip(
            members, tracks, survey_network(members, map_on_cores), strict=True
        )
    }
    for number, applied in enumerate(models):
        standings = [lenders[number, column].standing for column in range(len(applied.sensors))]
        guides = [
            Guide(one, [lenders[other.station, other.sensor] for other in one.references])
            for one in standings
        ]
        yield applied.beside(Guides(guides))


def _trained(station: StationRecord, name: str, live: bool) -> Model | None:
    if not station.training_rows:
        return None
    history = station.series.rows(0, station.training_rows)
    return prepare(history, station.sensors, station.judgements).train_for(
        name, station.seen(live), station.judgements
    )
