"""A station's whole record and its labels, as training, surveys and comparisons take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cleaning.dbn.checks import check_only
from cleaning.dbn.interface import Series
from cleaning.pipeline.corrections import Mend
from cleaning.pipeline.label_masks import Judgements
from cleaning.pipeline.layout import OwnRows
from cleaning.pipeline.own_labels import on_slots
from cleaning.pipeline.sensors import limits_of
from cleaning.results.correction_sets import latest_set
from cleaning.results.judgements import judgements_of
from cleaning.results.months import months_between
from cleaning.results.reading import own_results
from cleaning.results.record import MonthLayouts, record_of
from cleaning.results.span import Span
from stations.models import Station


class ModelInput(NamedTuple):
    span: Span
    judgements: Judgements  # on the grid, with the simulated ones

    @property
    def series(self) -> Series:
        return self.span.series

    @classmethod
    def of(cls, station: Station) -> "ModelInput":
        """With the corrections in force. The blocks are quicker to read, once they hold those."""
        if (latest := latest_set(station.pk)) and not latest.published_at:
            return cls.under(station, latest.mends)
        span = own_results(list(station.sensors.all()))
        return cls(span, span.on_grid(judgements_of(station.pk, with_simulated=True)))

    @classmethod
    def under(cls, station: Station, mends: Sequence[Mend]) -> "ModelInput":
        """From the stored readings, which get no verdicts but the checks'."""
        sensors, judgements = (
            list(station.sensors.all()),
            judgements_of(station.pk, with_simulated=True, corrections=mends),
        )
        series = Series(station.phase, station.step, np.empty((0, len(sensors))))
        if record := record_of(station, sensors, mends):
            layouts = list(map(MonthLayouts(record).of, months_between(record.first, record.last)))
            series = Series(record.first, record.step, np.vstack([one.series.values for one in layouts]))
            by_sensor = zip(sensors, *(one.rows for one in layouts), strict=True)
            own = {
                sensor.pk: OwnRows._make(map(np.concatenate, zip(*parts, strict=True)))
                for sensor, *parts in by_sensor
            }
            judgements = on_slots(
                judgements, {pk: one for pk, one in own.items() if not one.are_grid(series)}
            )
        nothing = np.zeros(series.values.shape, bool)
        return cls(
            Span(sensors, series, check_only(series, limits_of(sensors)), nothing, nothing), judgements
        )
