"""Several stations at once, each checked against the others."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from cleaning.dbn.episodes import Episode, find_episodes
from cleaning.dbn.interface import Model, Series, Verdicts
from cleaning.dbn.network.places import Place, Reference
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements, known_codes
from cleaning.pipeline.sensors import AnySensor
from cleaning.pipeline.training_set import prepare

MOST_THREADS = 4  # past this they only wait for the interpreter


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
    episodes: list[Episode]
    references: list[list[Reference]]  # each sensor's, the closest first; stations are known by position


def clean_network(
    stations: Sequence[StationRecord], model: str, live: bool, progress: Callable[[str], None]
) -> list[Cleaned]:
    """The paper's model, being the published method, takes each station alone."""
    # These load the compiler, which listing the commands must not.
    from cleaning.dbn.network.guides import Guide, Guides
    from cleaning.dbn.network.survey import survey_network
    from cleaning.pipeline.members import members_of, tracks_of

    def train(station: StationRecord) -> AppliedModel:
        return AppliedModel(
            _trained(station, model, live), [sensor.pk for sensor in station.sensors], station.sensors
        )

    def judge(station: StationRecord, applied: AppliedModel) -> Cleaned:
        verdicts, _ = applied.judge(station.series, station.judgements, live=live)
        references = (
            [list(guide.standing.references) for guide in applied.guides.by_column]
            if applied.guides
            else [[] for _ in station.sensors]
        )
        return Cleaned(verdicts, find_episodes(station.series, verdicts, applied.testimonies), references)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as pool:
        progress(f"Training the {model} model at each station")
        models = list(pool.map(train, stations))
        if model != "paper":
            progress("Comparing the stations")
            members = [
                member._replace(sensor=column)
                for number, (one, applied) in enumerate(zip(stations, models, strict=True))
                for column, member in enumerate(
                    members_of(
                        number,
                        one.place,
                        one.seen(live),
                        one.sensors,
                        known_codes(one.seen(live), one.sensors, one.judgements),
                        applied.regimes,
                    )
                )
            ]
            standings = iter(survey_network(members, pool.map))
            tracks = [tracks_of(station.series, station.sensors) for station in stations]
            for number, station in enumerate(stations):
                own = [next(standings) for _ in station.sensors]
                guides = [Guide(one, [tracks[r.station][r.sensor] for r in one.references]) for one in own]
                models[number] = models[number].beside(Guides(guides))
        progress("Judging the readings")
        return list(pool.map(judge, stations, models))


def _trained(station: StationRecord, name: str, live: bool) -> Model | None:
    if not station.training_rows:
        return None
    history = station.series.rows(0, station.training_rows)
    return prepare(history, station.sensors, station.judgements).train_for(
        name, station.seen(live), station.judgements
    )
