"""Taking a network through the pipeline: read, lay out, clean together."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from cleaning.dbn.network.places import Place
from cleaning.dbn.sentences import explain
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import Layout
from cleaning.pipeline.network import Cleaned, StationRecord, clean_network
from cleaning.pipeline.own_labels import on_slots
from cleaning.pipeline.own_verdicts import drop_early_estimates
from cleaning.pipeline.sensors import FileSensor
from cleaning.standalone.inputs import rows_until, training_rows
from cleaning.standalone.network.labels import judgements_by_station
from cleaning.standalone.network.layout import lay_station
from cleaning.standalone.network.outcome import NetworkEpisode, NetworkOutcome, NetworkReference
from cleaning.standalone.network.reading import read_network, source_name
from cleaning.standalone.network.sensor import CleanedSensor
from cleaning.standalone.network.titles import titles_of
from cleaning.standalone.outcome import Outcome, counted
from cleaning.standalone.publishing import published_episode, published_rows
from cleaning.standalone.request import Request, Say, clean_mast, lay_mast, settings_notes
from cleaning.standalone.sources import labels_in, readings_in
from stations.formats import LoggerFile, UnreadableError
from stations.formats.table import quoted
from stations.network.assignment import NetworkStation

WARNINGS_SHOWN = 20


def clean_request(request: Request, progress: Say, warn: Say) -> Outcome | NetworkOutcome:
    """As a network or as one station. A single file must be read before it is known which it holds."""
    if request.is_network:
        return clean_files(request, progress, warn)
    progress(f"Reading {request.file.name}")
    file = readings_in(request.file, request.reading)
    if file.has_several_stations:
        return clean_files(request, progress, warn, file)
    mast = lay_mast(request, file, warn)
    del file  # so that its readings do not hold memory during the cleaning
    return clean_mast(request, mast, progress, warn)


def clean_files(request: Request, progress: Say, warn: Say, read: LoggerFile | None = None) -> NetworkOutcome:
    warnings: list[str] = []
    stations, notes = read_network(request, progress, warnings.append, read)
    layouts = [lay_station(station, warnings.append) for station in stations]
    judgements = _judgements(request, stations, warnings.append)
    for warning in warnings[:WARNINGS_SHOWN]:
        warn(warning)
    if hidden := warnings[WARNINGS_SHOWN:]:
        warn(f"The notes of the table and of the report have {counted(len(hidden), 'more warning')}.")
    records = [
        StationRecord(
            layout.series,
            [
                FileSensor(column, sentinels=request.sentinels, is_air=sensor.is_air)
                for column, sensor in enumerate(station.sensors)
            ],
            on_slots(labels, dict(enumerate(layout.rows))),
            Place(*station.coordinates),
            rows,
        )
        for station, layout, labels, rows in zip(
            stations, layouts, judgements, _training_rows(layouts, request.train_until), strict=True
        )
    ]
    results = clean_network(records, request.model, request.live, progress)
    sensors = [
        _cleaned_sensors(*parts)
        for parts in zip(stations, titles_of(stations), layouts, records, results, judgements, strict=True)
    ]
    episodes = [
        episode
        for own, layout, result in zip(sensors, layouts, results, strict=True)
        for episode in _episodes(result, own, layout)
    ]
    episodes.sort(key=lambda found: found.episode.start)
    references = {
        sensor: [NetworkReference(sensors[r.station][r.sensor], r.agreement, r.scatter) for r in chosen]
        for own, result in zip(sensors, results, strict=True)
        for sensor, chosen in zip(own, result.references, strict=True)
    }
    return NetworkOutcome(
        source_name(request.files),
        [*notes, *warnings, *settings_notes(request)],
        sensors,
        [found for found in episodes if not found.episode.is_question],
        references,
        [found for found in episodes if found.episode.is_question],
    )


def _training_rows(layouts: Sequence[Layout], until: datetime | None) -> list[int]:
    """A station may begin too late to be trained, but not all of them."""
    training_rows(min((layout.series for layout in layouts), key=lambda series: series.start), until)
    return [rows_until(layout.series, until) for layout in layouts]


def _judgements(request: Request, stations: Sequence[NetworkStation], warn: Say) -> list[Judgements]:
    if request.labels is None:
        return [Judgements([], []) for _ in stations]
    try:
        rows = labels_in(request.labels, request.label_reading or request.reading)
        judgements, strangers = judgements_by_station(rows, stations)
    except UnreadableError as error:
        raise error.about(f"In the labels, {request.labels.name}") from error
    if strangers:
        row, name = strangers[0]
        where = f"of {quoted(row.station)}" if row.station else "of the network"
        problem = (
            f"Line {row.line} of {request.labels.name} labels {quoted(name)}, which is no sensor {where}."
        )
        if not any(own.labels for own in judgements):
            raise UnreadableError(problem)
        warn(f"{problem} Left out: {counted(len(strangers), 'such label')}.")
    return judgements


def _cleaned_sensors(
    station: NetworkStation,
    titles: list[str],
    layout: Layout,
    record: StationRecord,
    result: Cleaned,
    judgements: Judgements,
) -> list[CleanedSensor]:
    drop_early_estimates(layout.series, result.verdicts)
    return [
        CleanedSensor(
            station.name,
            station.sensors[column].name,
            titles[column],
            len(station.sensors[column].downloads),
            rows.seconds,
            rows.raw,
            *published_rows(layout, record.sensors[column], result.verdicts, judgements),
        )
        for column, rows in enumerate(layout.rows)
    ]


def _episodes(result: Cleaned, sensors: list[CleanedSensor], layout: Layout) -> Iterator[NetworkEpisode]:
    for found in result.episodes:
        sensor, rows = sensors[found.sensor], layout.rows[found.sensor]
        if episode := published_episode(found, rows, sensor.verdicts):
            sentence = explain(episode, [own.title for own in sensors], UTC, episode.end >= rows.seconds[-1])
            partner = None if episode.partner is None else sensors[episode.partner]
            yield NetworkEpisode(episode, sensor, partner, sentence)
