"""A station's sensors, as the network's survey takes them."""

from collections.abc import Sequence

import numpy as np

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Codes, Known, Mask, Reason, Series
from cleaning.dbn.network.members import Member
from cleaning.dbn.network.places import Place
from cleaning.dbn.network.standing import is_weak
from cleaning.dbn.network.tracks import Labels, Span, Track
from cleaning.dbn.spans import runs
from cleaning.dbn.tower.survey.field_log import changes_in
from cleaning.dbn.tower.survey.regime import Regime
from cleaning.pipeline.sensors import AnySensor, air_only, is_air, limits_of
from stations.clock import HOUR

FINEST = HOUR // 2  # the survey compares hours, so closer readings would only take memory


def tracks_of(series: Series, sensors: Sequence[AnySensor]) -> list[Track]:
    air = air_only(series, sensors).values
    checked = np.where(obvious_faults(air, limits_of(sensors)), np.nan, air)
    return [Track.of(series.times, values) for values in checked.T]


def members_of(
    station: int,
    place: Place,
    series: Series,
    sensors: Sequence[AnySensor],
    known: Codes,
    regimes: Sequence[Regime],
) -> list[Member]:
    """`regimes` are the station's own."""
    is_alone = sum(map(is_air, sensors)) == 1
    sure = [one for one in regimes if not is_weak(one, is_alone) and one.reason != Reason.DISAGREE]
    return [
        Member(
            station,
            sensor.pk,
            place,
            track.thinned(FINEST),
            [regime for regime in sure if regime.sensor == column],
            _labels(series, known[:, column]),
            [regime for regime in regimes if regime.sensor == column and regime not in sure],
        )
        for column, (sensor, track) in enumerate(zip(sensors, tracks_of(series, sensors), strict=True))
    ]


def _labels(series: Series, known: Codes) -> Labels:
    of_level = (known == Known.FAULTY) | (known == Known.OF_LEVEL)
    masks = known == Known.SOUND, known >= Known.FAULTY, of_level, known == Known.OF_CLOCK
    sound, faulty, level, clock = (_spans(series, mask) for mask in masks)
    return Labels(sound, faulty, level, clock, changes_in(known, series.times))


def _spans(series: Series, rows: Mask) -> list[Span]:
    return [
        (series.start + first * series.step, series.start + (stop - 1) * series.step)
        for first, stop in runs(rows).tolist()
    ]
