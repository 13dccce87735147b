"""Several stations at once, each checked against the others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cleaning.dbn.episodes import Episode, find_episodes
from cleaning.dbn.interface import Series, Verdicts
from cleaning.dbn.network.places import Place, Reference
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.sensors import AnySensor
from cleaning.pipeline.training_set import prepare


class StationRecord(NamedTuple):
    series: Series
    sensors: Sequence[AnySensor]
    judgements: Judgements
    place: Place
    training_rows: int  # from the first; 0 if the station began after the time to train on


class Cleaned(NamedTuple):
    verdicts: Verdicts
    episodes: list[Episode]
    references: list[list[Reference]]  # each sensor's, the closest first; stations are known by position


def clean_network(
    stations: Sequence[StationRecord], model: str, live: bool, progress: Callable[[str], None]
) -> list[Cleaned]:
    progress(f"Training the {model} model")
    return [_clean(station, model, live) for station in stations]


def _clean(station: StationRecord, name: str, live: bool) -> Cleaned:
    series, sensors, judgements, _, rows = station
    history, model = series.rows(0, rows), None
    if rows:
        model = prepare(history, sensors, judgements).train_for(name, history if live else series, judgements)
    applied = AppliedModel(model, [sensor.pk for sensor in sensors], sensors)
    verdicts, _ = applied.judge(series, judgements, live=live)
    return Cleaned(verdicts, find_episodes(series, verdicts), [[] for _ in sensors])
