"""Making a scorecard: counts fine enough for every table and figure to be a sum of them."""

from typing import Any

import numpy as np
import polars as pl

from cleaning.dbn.interface import Mask, Reason, Verdicts
from cleaning.dbn.registry import MODEL_NAMES
from cleaning.dbn.scoring import widen
from cleaning.models import Scorecard, TrainedModel
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.rows import rows_between
from cleaning.pipeline.training_set import prepare
from cleaning.results.inference import StationModel, unpack_model
from cleaning.results.packing import pack_arrays
from cleaning.results.reading import own_results
from cleaning.results.span import Span
from cleaning.scores.truth import Truth, truth_for
from cleaning.training.versions import trained_on

REACHES = range(0, 801, 100)  # the paper's λ, in steps


def make_card(trained: TrainedModel, judgements: Judgements) -> Scorecard:
    station = trained.station
    span = own_results(list(station.sensors.all()))
    judgements = span.on_grid(judgements)
    rival_name = next(name for name in MODEL_NAMES if name != trained.name)
    earlier = Scorecard.objects.filter(model=trained).first()
    rival = bytes(earlier.rival) if earlier else train_rival(rival_name, trained, judgements)
    rival_model = StationModel(unpack_model(rival_name, rival), trained.sensor_ids, span.sensors)
    truth, seen = truth_for(span, judgements), trained_on(trained, span.series)
    rival_verdicts, _ = decide(span.series, rival_model.smooth(span.series))
    tallies = [
        row | {"model": name}
        for name, verdicts in ((trained.name, span.verdicts), (rival_name, rival_verdicts))
        for row in tally(span, verdicts, truth, seen)
    ]
    return Scorecard(station=station, model=trained, tallies=tallies, rival=rival)


def train_rival(name: str, trained: TrainedModel, judgements: Judgements) -> bytes:
    """On the same time as the model in use, and with labels only if that had them."""
    sensors = list(trained.station.sensors.all())
    series = own_results(sensors).series
    rows = rows_between(series, trained.first, trained.last)
    arranged = StationModel(None, trained.sensor_ids, sensors)
    training_set = prepare(
        arranged.arranged(series.rows(rows.start, rows.stop)),
        arranged.own_sensors,
        judgements if trained.labelled_faulty or trained.labelled_sound else Judgements([], []),
        trained.held_out,
    )
    return pack_arrays(training_set.train(name).to_arrays())


def tally(span: Span, verdicts: Verdicts, truth: Truth, seen: Mask) -> list[dict[str, Any]]:
    """How many readings, and how many are flagged at each reach, by sensor, year, kind and the rest."""
    years = span.series.times.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int32) + 1970
    refused, rows = verdicts.refused, []
    for column, sensor in enumerate(span.sensors):
        masks = (
            refused[:, column],
            truth.faulty[:, column] & truth.scored[:, column],
            truth.obvious[:, column],
        )
        keys = {
            "year": years,
            "kind": truth.kind[:, column],
            "named": verdicts.reason[:, column] * refused[:, column],
            "seen": seen,
        }
        widened = {str(reach): widen(*masks, reach) for reach in REACHES}
        cells = pl.DataFrame(keys | widened).filter(truth.scored[:, column])
        sums = cells.group_by(list(keys)).agg(pl.len(), pl.col(list(widened)).sum()).sort(list(keys))
        rows += [
            {
                "sensor": sensor.code,
                "year": year,
                "kind": truth.kinds[kind],
                "named": Reason(named).name.lower(),
                "seen": was_seen,
                "readings": readings,
                "flagged": flagged,
            }
            for year, kind, named, was_seen, readings, *flagged in sums.rows()
        ]
    return rows
