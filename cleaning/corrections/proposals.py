"""The model's own figures for mending an episode."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet

from cleaning.corrections.checking import check, end_by_log
from cleaning.corrections.from_regimes import corrections_for
from cleaning.corrections.preview import Preview, previews
from cleaning.dbn.interface import Reason
from cleaning.models import Cleaner, Correction, Episode
from cleaning.pipeline.corrected_labels import MENDED
from cleaning.pipeline.corrections import Mend
from cleaning.results.correction_sets import pending, wanted
from cleaning.results.departures import departures_of
from cleaning.results.inference import StationModel
from stations.clock import from_seconds, to_seconds
from stations.models import Station

if TYPE_CHECKING:  # it loads the compiler
    from cleaning.dbn.tower.survey.regime import Regime

CORRECTABLE = ("offset", "drift", "gain", "unit", "clock", "swap")
FEWEST_READINGS = 6  # from which to take an offset's size
MOST_LEFT = 1 / 3  # of a brief fault's error, or it was no steady offset


class Proposal(NamedTuple):
    corrections: list[Correction]  # not saved
    previews: list[Preview]


def propose(episode: Episode) -> Proposal | None:
    """None unless the model knows how to undo the fault. A group is mended part by part."""
    station = episode.sensor.station
    parts = list(episode.parts.select_related("sensor__station")) if episode.is_group else [episode]
    parts = [part for part in parts if part.kind in CORRECTABLE and not suspects(part)]
    waiting = {one.sensor for one in pending(station.pk)}
    if not parts or episode.sensor_id in waiting:
        return None
    regimes = regimes_at(station)
    lasting = list(dict.fromkeys(regime for part in parts for regime in _behind(part, regimes)))
    sensors = {sensor.pk: sensor for sensor in station.sensors.all()}
    if any(_is_outvoted(regime, regimes, len(sensors)) for regime in lasting):
        return None
    made = [one for regime in lasting for one in corrections_for(regime, sensors[regime.sensor])]
    if not lasting:
        made = [one for part in parts for one in _of_brief_fault(part)]
    if not (made := [one for one in map(_closed, made) if _is_allowed(one)]):
        return None
    standing = wanted(station.pk)
    if any(waiting.intersection(one.mend.sensors) or _adds_to_shift(one.mend, standing) for one in made):
        return None
    shown = previews(station, standing, [*standing, *(one.mend for one in made)])
    is_guess = not lasting and made[0].kind == Correction.Kind.OFFSET
    return Proposal(made, shown) if not is_guess or all(map(_is_steady, shown)) else None


def suspects(episode: Episode) -> list[Correction]:
    """Corrections that are wrong, or have outlived their fault, if this episode is true.

    They are to be changed, and not corrected in turn.
    """
    start, end = to_seconds(episode.start), to_seconds(episode.end)
    own = Q(sensor=episode.sensor_id) | Q(partner=episode.sensor_id)
    return [
        one
        for one in Correction.objects.filter(own, removed=False).select_related("sensor", "partner")
        if episode.kind in MENDED[one.kind]
        and 2 * (min(end, one.mend.end + one.mend.shift) - max(start, one.mend.start + one.mend.shift))
        >= end - start
    ]


def being_mended(stations: QuerySet[Station]) -> Q:
    """The episodes whose readings a correction is about to change, which take no verdict meanwhile."""
    corrected = Correction.objects.filter(sensor__station__in=stations).order_by()
    answered = Q(pk__in=[])
    for station_id in corrected.values_list("sensor__station", flat=True).distinct():
        for sensor, start, end in pending(station_id):
            overlaps = Q(start__lte=from_seconds(end), end__gte=from_seconds(start))
            answered |= overlaps & (Q(sensor=sensor) | Q(partner=sensor))
    return answered


def regimes_at(station: Station) -> list["Regime"]:
    """The lasting faults that its cleaning applies, with sensors by their ids."""
    from cleaning.dbn.network.guides import Guide, Guides  # these load the compiler
    from cleaning.dbn.tower.survey.regime import Survey
    from cleaning.results.borrowing import standings_of

    cleaner, sensors = Cleaner.of(station), list(station.sensors.all())
    own = StationModel.of(cleaner.model, sensors, bytes(cleaner.survey)).regimes
    guides = Guides([Guide(one) for one in standings_of(sensor.pk for sensor in sensors).values()])
    found = guides.survey(Survey(tuple(own), to_seconds(cleaner.last) if cleaner.last else 0), live=False)
    return [regime._replace(sensor=sensors[regime.sensor].pk) for regime in found.regimes]


def _behind(episode: Episode, regimes: list["Regime"]) -> list["Regime"]:
    """A regime may outlast its episode, across a gap. A logger's clock is that of all its sensors."""
    start, end = to_seconds(episode.start), to_seconds(episode.end)
    own = [
        one for one in regimes if one.sensor == episode.sensor_id and one.start <= end and one.end >= start
    ]
    if not own or episode.kind == "swap":
        return []
    chief = max(own, key=lambda one: min(one.end, end) - max(one.start, start))
    if chief.reason != Reason.CLOCK:
        return [chief]
    return [one for one in regimes if one[1:4] == chief[1:4] and one.shift == chief.shift]


def _is_outvoted(regime: "Regime", regimes: list["Regime"], sensors: int) -> bool:
    """Where most of a mast is blamed for one error of level, the rest may be the ones at fault."""
    alike = (
        one
        for one in regimes
        if one.reason == regime.reason and one.start <= regime.end and one.end >= regime.start
    )
    is_of_level = regime.reason in (Reason.OFFSET, Reason.DRIFT, Reason.GAIN)
    return is_of_level and sensors > 1 and 2 * len({one.sensor for one in alike}) > sensors


def _adds_to_shift(mend: Mend, standing: list[Mend]) -> bool:
    """The model's span is in corrected time, so it says nothing of readings that were moved out of it."""
    shifts = (one for one in standing if one.shift and one.sensor == mend.sensor)
    return bool(mend.shift) and any(one.start <= mend.end and one.end >= mend.start for one in shifts)


def _of_brief_fault(episode: Episode) -> list[Correction]:
    span = {"sensor": episode.sensor, "start": episode.start, "end": episode.end}
    if episode.kind == "swap" and episode.partner:
        return [Correction(kind=Correction.Kind.EXCHANGE, partner=episode.partner, **span)]
    departures = departures_of([episode.sensor], episode.start, episode.end).values
    if episode.kind != "offset" or len(known := departures[np.isfinite(departures)]) < FEWEST_READINGS:
        return []
    return [Correction(kind=Correction.Kind.OFFSET, offset=round(-float(np.median(known)), 2), **span)]


def _is_steady(preview: Preview) -> bool:
    before, after = preview.before.typical, preview.after.typical
    return before is not None and after is not None and after <= MOST_LEFT * before


def _closed(correction: Correction) -> Correction:
    """An open end stops where the field log says."""
    correction.end = correction.end or end_by_log(correction)
    return correction


def _is_allowed(correction: Correction) -> bool:
    try:
        check(correction)
    except ValidationError:
        return False
    return True
