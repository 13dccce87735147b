"""Grouping suspected readings into episodes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.confidence import LIKELY, confidence_in
from cleaning.dbn.interface import SIGNATURES, Codes, Flag, Mask, Reason, Series, Verdicts
from cleaning.dbn.measures import find_factor, find_partner, find_probability, find_size
from cleaning.dbn.spans import covered, runs
from stations.clock import DAY, HOUR

JOINING_GAP = 3 * DAY  # flags further apart than this never share an episode
# A lost shield shows only in sunshine, and a swap only while the air is layered.
GAPS = {Reason.SUN: JOINING_GAP, Reason.SWAP: JOINING_GAP, Reason.SPIKE: 6 * HOUR}
# These outlast a logger's outages.
GAPS |= dict.fromkeys((Reason.CLOCK, Reason.GAIN, Reason.COPY, Reason.DISAGREE), JOINING_GAP)
USUAL_GAP = DAY
TOUCHING = HOUR
BRIEF = 3 * HOUR  # a model can take this long to settle on the name of a new fault
LONGEST_FRINGE = 3 * DAY
FRINGE_SHARE = 0.25
WITNESSED_SHARE = 0.1  # of an episode, at which a witness must be there; it may be logged less often
# A name helps a technician even when only some of the readings bear it.
VOTES = np.array([1 / 3 if reason == Reason.UNKNOWN else 1 for reason in Reason])

# Kinds that one fault passes through: a drift levels off, and deep snow holds a sensor flat.
ALIKE = {Reason.RANGE: Reason.SENTINEL, Reason.DRIFT: Reason.OFFSET, Reason.SNOW: Reason.FLAT}
FAMILY = np.array([ALIKE.get(reason, reason) for reason in Reason], np.uint8)
FAMILY_GAP = np.array([GAPS.get(reason, USUAL_GAP) for reason in Reason])


class Episode(NamedTuple):
    """One fault of one sensor. A sensor's episodes never overlap, and hold all its flags.

    Two sensors that disagree share one episode, which is the first sensor's.
    """

    sensor: int
    start: int  # seconds since 1970, UTC
    end: int  # included
    reason: Reason
    size: float  # reading minus estimate in °C; NaN where the reading is no temperature
    confidence: float  # that it is a real fault
    readings: int
    partner: int | None  # the other sensor of a swap or a disagreement, or the one that is copied
    factor: float | None = None  # a wrong gain; or the seconds by which a clock is fast
    is_by_neighbours: bool = False  # other stations are the evidence, and not the station's own sensors
    is_question: bool = False  # a fault is not likely enough for its readings to be flagged


class Testimony(NamedTuple):
    """What other stations have said of a sensor, which its verdicts do not record."""

    stations: int = 0
    findings: Sequence[tuple[int, int, int]] = ()  # each lasting fault's start, end and shift, in seconds


class _Stretch(NamedTuple):
    """Positions first to last, both included, in a sensor's list of flagged readings."""

    first: int
    last: int
    family: int

    @property
    def readings(self) -> int:
        return self.last - self.first + 1


def find_episodes(
    series: Series, verdicts: Verdicts, testimonies: Sequence[Testimony] = (), readings: Mask | None = None
) -> list[Episode]:
    """Of these `readings`, or of all suspected ones, by start and sensor. `testimonies` are by sensor."""
    episodes, witnesses = [], count_witnesses(series, verdicts, testimonies)
    for sensor, suspected in enumerate((verdicts.suspected if readings is None else readings).T):
        rows = np.flatnonzero(suspected)
        if not len(rows):
            continue
        seconds = rows * series.step
        stretches = _runs(seconds, FAMILY[verdicts.reason[rows, sensor]])
        times = seconds.tolist()
        for first, last, _ in _attach_fringes(_bridge_interruptions(stretches, times), times, series.step):
            testimony = testimonies[sensor] if testimonies else Testimony()
            for part in _by_shift(series, rows[first : last + 1], testimony):
                found = _episodes_in(series, verdicts, sensor, part, witnesses)
                episodes += [_attributed(episode, testimony, verdicts) for episode in found]
    return sorted(_without_twins(episodes), key=lambda episode: (episode.start, episode.sensor))


def count_witnesses(series: Series, verdicts: Verdicts, testimonies: Sequence[Testimony]) -> Codes:
    """For each suspected reading, the sound sensors of its mast; or for a disagreement, its partner.

    Two sensors that both disagree with another station are not partners: they may well agree with each other.
    """
    sound = ((verdicts.flag == Flag.GOOD.value) & ~verdicts.questioned).sum(axis=1, keepdims=True)
    disagrees = verdicts.reason == Reason.DISAGREE.value
    on_mast = disagrees.copy()
    for column, testimony in zip(on_mast.T, testimonies, strict=False):
        column &= ~covered(series.times, (finding[:2] for finding in testimony.findings))
    has_partner = on_mast & (on_mast.sum(axis=1, keepdims=True) > 1)
    return np.where(disagrees, has_partner, sound.clip(max=255).astype(np.uint8))


def _by_shift(series: Series, rows: NDArray[np.intp], testimony: Testimony) -> list[NDArray[np.intp]]:
    """A clock that goes from one error to the next has an episode for each, since each is mended apart."""
    ends = {end + 1: shift for _, end, shift in testimony.findings}
    cuts = [start for start, _, shift in testimony.findings if ends.get(start, shift) != shift]
    parts = np.split(rows, np.searchsorted(series.start + rows * series.step, sorted(cuts)))
    return [part for part in parts if len(part)]


def _attributed(episode: Episode, testimony: Testimony, verdicts: Verdicts) -> Episode:
    middle = (episode.start + episode.end) // 2
    shifts = [shift for start, end, shift in testimony.findings if start <= middle <= end]
    if shifts and episode.reason == Reason.CLOCK:
        return episode._replace(factor=float(max(shifts, key=abs)) or None, is_by_neighbours=True)
    is_lone = verdicts.flag.shape[1] == 1 and episode.reason != Reason.CLOCK
    return episode._replace(is_by_neighbours=bool(shifts) or (is_lone and testimony.stations > 0))


def _without_twins(episodes: list[Episode]) -> list[Episode]:
    disagreements = [episode for episode in episodes if episode.reason == Reason.DISAGREE]

    def is_twin(one: Episode) -> bool:
        return any(
            (other.sensor, other.partner) == (one.partner, one.sensor)
            and other.sensor < one.sensor
            and other.start <= one.end
            and other.end >= one.start
            for other in disagreements
        )

    return [episode for episode in episodes if episode.reason != Reason.DISAGREE or not is_twin(episode)]


def _runs(seconds: NDArray[np.int64], families: Codes) -> list[_Stretch]:
    """Flags of one family that follow each other closely enough."""
    breaks = (families[1:] != families[:-1]) | (np.diff(seconds) > FAMILY_GAP[families[1:]])
    firsts = np.append(0, np.flatnonzero(breaks) + 1)
    lasts = np.append(firsts[1:], len(seconds)) - 1
    return list(map(_Stretch, firsts.tolist(), lasts.tolist(), families[firsts].tolist()))


def _bridge_interruptions(stretches: list[_Stretch], seconds: list[int]) -> list[_Stretch]:
    """A fault that resumes soon after a few flags of another kind has gone on all along."""
    gaps = FAMILY_GAP.tolist()
    joined: list[_Stretch] = []
    for run in stretches:
        for position in reversed(range(len(joined))):
            earlier = joined[position]
            if seconds[run.first] - seconds[earlier.last] > gaps[run.family]:
                break
            if earlier.family == run.family:
                if run.first - earlier.last - 1 < earlier.readings + run.readings:
                    run = _Stretch(earlier.first, run.last, run.family)
                    del joined[position:]
                break
        joined.append(run)
    return joined


def _attach_fringes(stretches: list[_Stretch], seconds: list[int], step: int) -> list[_Stretch]:
    joined: list[_Stretch] = []
    for stretch in stretches:
        if joined:
            earlier = joined[-1]
            minor, major = sorted((earlier, stretch), key=lambda part: part.readings)
            if _is_fringe(minor, major, seconds[stretch.first] - seconds[earlier.last], step):
                joined[-1] = _Stretch(earlier.first, stretch.last, major.family)
                continue
        joined.append(stretch)
    return joined


def _is_fringe(minor: _Stretch, major: _Stretch, gap: int, step: int) -> bool:
    """Whether the smaller of two neighbours is only the onset or the tail of the larger."""
    duration = minor.readings * step
    if gap <= max(TOUCHING, step) and (duration <= BRIEF or minor.family in (Reason.UNKNOWN, major.family)):
        return True
    # Burial, noise and a lost shield all pass for an offset until their own pattern shows.
    return (
        minor.family == Reason.OFFSET
        and major.family != Reason.SENTINEL
        and gap <= USUAL_GAP
        and duration <= LONGEST_FRINGE
        and minor.readings <= FRINGE_SHARE * major.readings
    )


def _episodes_in(
    series: Series, verdicts: Verdicts, sensor: int, rows: NDArray[np.intp], witnesses: Codes
) -> list[Episode]:
    """One episode; but a question is cut around any likely signature in it, which must not pass as good."""
    whole, reasons = _describe(series, verdicts, sensor, rows, witnesses), verdicts.reason[rows, sensor]
    if not whole.is_question:
        return [whole]
    cuts = []
    for first, stop in runs(np.isin(reasons, SIGNATURES)).tolist():
        if not _describe(series, verdicts, sensor, rows[first:stop], witnesses).is_question:
            cuts += [first, stop]
    return [
        _describe(series, verdicts, sensor, part, witnesses) for part in np.split(rows, cuts) if len(part)
    ]


def _describe(
    series: Series, verdicts: Verdicts, sensor: int, rows: NDArray[np.intp], witnesses: Codes
) -> Episode:
    reasons = verdicts.reason[rows, sensor]
    votes = np.bincount(reasons, minlength=len(VOTES)) * VOTES
    reason = Reason(int(votes.argmax())) or Reason.UNKNOWN
    typical = rows[FAMILY[reasons] == FAMILY[reason]] if reasons.any() else rows
    witnessed_by = np.sort(witnesses[typical, sensor])[-1 - int(WITNESSED_SHARE * len(typical))]
    is_unpaired = reason == Reason.DISAGREE and not witnessed_by
    partner = None if is_unpaired else find_partner(series, verdicts, sensor, typical, reason)
    is_disagreement = reason == Reason.DISAGREE and partner is not None
    errors = (
        series.values[typical, sensor] - verdicts.estimate[typical, partner if is_disagreement else sensor]
    )
    witnessed_size = find_size(errors[witnesses[typical, sensor] > 0], reason)
    probability = find_probability(verdicts.fault_probability[rows, sensor], reason, 1 + is_disagreement)
    confidence = float(confidence_in(probability, reason, witnessed_by, witnessed_size))
    return Episode(
        sensor=sensor,
        start=series.start + int(rows[0]) * series.step,
        end=series.start + int(rows[-1]) * series.step,
        reason=reason,
        size=find_size(errors, reason),
        confidence=confidence,
        readings=len(rows),
        partner=partner,
        factor=find_factor(series, verdicts, sensor, typical, reason),
        is_question=confidence < LIKELY,
    )
