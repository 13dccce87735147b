"""Grouping flagged readings into episodes, and saying in a sentence what each one is."""

import math
from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cleaning.dbn.interface import Codes, Floats, Reason, Series, Verdicts
from stations.clock import DAY, HOUR

JOINING_GAP = 3 * DAY  # flags further apart than this never share an episode
# A lost shield shows only in sunshine, and a swap only while the air is layered.
GAPS = {Reason.SUN: JOINING_GAP, Reason.SWAP: JOINING_GAP, Reason.SPIKE: 6 * HOUR}
USUAL_GAP = DAY
TOUCHING = HOUR
BRIEF = 3 * HOUR  # a model can take this long to settle on the name of a new fault
LONGEST_FRINGE = 3 * DAY
FRINGE_SHARE = 0.25
# A name helps a technician even when only some of the readings bear it.
VOTES = np.array([1 / 3 if reason == Reason.UNKNOWN else 1 for reason in Reason])

# Kinds that one fault passes through: a drift levels off, and deep snow holds a sensor flat.
ALIKE = {Reason.RANGE: Reason.SENTINEL, Reason.DRIFT: Reason.OFFSET, Reason.SNOW: Reason.FLAT}
FAMILY = np.array([ALIKE.get(reason, reason) for reason in Reason], np.uint8)
FAMILY_GAP = np.array([GAPS.get(reason, USUAL_GAP) for reason in Reason])

# Which of an episode's errors, ranked by magnitude, stands for its size.
SIZE_QUANTILES = {Reason.SPIKE: 1.0, Reason.OFFSET: 0.5, Reason.NOISE: 0.68}
NEAR_LARGEST = 0.98


class Episode(NamedTuple):
    """One fault of one sensor. A sensor's episodes never overlap, and hold all its flags."""

    sensor: int
    start: int  # seconds since 1970, UTC
    end: int  # included
    reason: Reason
    size: float  # reading minus estimate in °C; NaN where the reading is no temperature
    confidence: float
    readings: int
    partner: int | None  # the other sensor of a swap


class _Stretch(NamedTuple):
    """Positions first to last, both included, in a sensor's list of flagged readings."""

    first: int
    last: int
    family: int

    @property
    def readings(self) -> int:
        return self.last - self.first + 1


def find_episodes(series: Series, verdicts: Verdicts) -> list[Episode]:
    """Every episode, by start and then sensor."""
    episodes = []
    for sensor, refused in enumerate(verdicts.refused.T):
        rows = np.flatnonzero(refused)
        if not len(rows):
            continue
        seconds = rows * series.step
        runs = _runs(seconds, FAMILY[verdicts.reason[rows, sensor]])
        times = seconds.tolist()
        for first, last, _ in _attach_fringes(_bridge_interruptions(runs, times), times, series.step):
            episodes.append(_describe(series, verdicts, sensor, rows[first : last + 1]))
    return sorted(episodes, key=lambda episode: (episode.start, episode.sensor))


def _runs(seconds: NDArray[np.int64], families: Codes) -> list[_Stretch]:
    """Flags of one family that follow each other closely enough."""
    breaks = (families[1:] != families[:-1]) | (np.diff(seconds) > FAMILY_GAP[families[1:]])
    firsts = np.append(0, np.flatnonzero(breaks) + 1)
    lasts = np.append(firsts[1:], len(seconds)) - 1
    return list(map(_Stretch, firsts.tolist(), lasts.tolist(), families[firsts].tolist()))


def _bridge_interruptions(runs: list[_Stretch], seconds: list[int]) -> list[_Stretch]:
    """A fault that resumes soon after a few flags of another kind has gone on all along."""
    gaps = FAMILY_GAP.tolist()
    joined: list[_Stretch] = []
    for run in runs:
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


def _describe(series: Series, verdicts: Verdicts, sensor: int, rows: NDArray[np.intp]) -> Episode:
    reasons = verdicts.reason[rows, sensor]
    votes = np.bincount(reasons, minlength=len(VOTES)) * VOTES
    reason = Reason(int(votes.argmax())) or Reason.UNKNOWN
    typical = rows[FAMILY[reasons] == FAMILY[reason]]
    errors = series.values[typical, sensor] - verdicts.estimate[typical, sensor]
    return Episode(
        sensor=sensor,
        start=series.start + int(rows[0]) * series.step,
        end=series.start + int(rows[-1]) * series.step,
        reason=reason,
        size=_size(errors, reason),
        confidence=float(verdicts.fault_probability[rows, sensor].sum(dtype=np.float64)) / len(rows),
        readings=len(rows),
        partner=_partner(series, verdicts, sensor, typical) if reason == Reason.SWAP else None,
    )


def _size(errors: Floats, reason: Reason) -> float:
    errors = errors[np.isfinite(errors)]
    if reason in (Reason.SENTINEL, Reason.RANGE) or not len(errors):
        return math.nan
    rank = round(SIZE_QUANTILES.get(reason, NEAR_LARGEST) * (len(errors) - 1))
    size = float(errors[np.abs(errors).argpartition(rank)[rank]])
    return abs(size) if reason == Reason.NOISE else size


def _partner(series: Series, verdicts: Verdicts, sensor: int, rows: NDArray[np.intp]) -> int | None:
    """Of the other swapped sensors, the one most often nearest to what this one should have read."""
    distance = np.abs(series.values[rows] - verdicts.estimate[rows, sensor, None])
    swapped = verdicts.reason[rows] == Reason.SWAP
    swapped[:, sensor] = False
    nearest = np.where(swapped, np.nan_to_num(distance), np.inf).argmin(axis=1)[swapped.any(axis=1)]
    return int(np.bincount(nearest).argmax()) if len(nearest) else None


# What the sensor does, with and without a known size, and what to do about it.
SENTENCES = {
    Reason.SENTINEL: ("", "{logs} an error code", "check the wiring and the logger channel"),
    Reason.RANGE: ("", "{reads} outside its possible range", "check the wiring and the unit"),
    Reason.SPIKE: (
        "{spikes} {size} {side} the expected temperature",
        "{spikes}",
        "if it recurs, look for a loose connection",
    ),
    Reason.FLAT: (
        "{stays} almost constant, up to {size} {side} {reference},",
        "{stays} almost constant",
        "check whether it is stuck, iced over or covered",
    ),
    Reason.SNOW: (
        "barely {follows} the air, reading up to {size} {side} {reference},",
        "barely {follows} the air",
        "check for snow over the sensor",
    ),
    Reason.NOISE: (
        "{scatters} by about {size}",
        "{scatters} more than usual",
        "check the cable, connector and grounding",
    ),
    Reason.OFFSET: (
        "{reads} about {size} {side} {reference}",
        "{reads} with a steady error",
        "check the calibration",
    ),
    Reason.DRIFT: (
        "{drifts} as far as {size} {side} {reference}",
        "{drifts}",
        "recalibrate or replace the sensor",
    ),
    Reason.SUN: (
        "{reads} up to {size} {side} {reference} around midday",
        "{reads} too warm around midday",
        "check the sun shield",
    ),
    Reason.SWAP: ("", "{reads} what {partner} should", "check whether their cables are swapped"),
    Reason.UNKNOWN: (
        "{reads} up to {size} {side} the expected temperature",
        "{reads} abnormally",
        "compare it with the other records and inspect the sensor",
    ),
}
PAST_TENSE = {
    "logs": "logged",
    "reads": "read",
    "spikes": "spiked",
    "stays": "stayed",
    "follows": "followed",
    "scatters": "scattered",
    "drifts": "drifted",
}


def explain(episode: Episode, names: Sequence[str], zone: tzinfo, ongoing: bool) -> str:
    """What happened, when on the station's clock, and what to check."""
    sized, unsized, advice = SENTENCES[episode.reason]
    template = sized if sized and math.isfinite(episode.size) else unsized
    symptom = template.format(
        size=f"{abs(episode.size):.1f} °C",
        side="below" if episode.size < 0 else "above",
        reference="the other sensors" if len(names) > 1 else "the expected temperature",
        partner="another sensor" if episode.partner is None else names[episode.partner],
        **{present: present if ongoing else past for present, past in PAST_TENSE.items()},
    )
    return f"{names[episode.sensor]} {symptom} {_period(episode, zone, ongoing)}: {advice}."


def _period(episode: Episode, zone: tzinfo, ongoing: bool) -> str:
    start, end = (datetime.fromtimestamp(time, zone) for time in (episode.start, episode.end))
    first_day, last_day = (f"{time.day} {time:%B %Y}" for time in (start, end))
    if ongoing:
        return f"since {start:%H:%M} on {first_day}" if first_day == last_day else f"since {first_day}"
    if episode.start == episode.end:
        return f"at {start:%H:%M} on {first_day}"
    if first_day == last_day:
        return f"from {start:%H:%M} to {end:%H:%M} on {first_day}"
    return f"from {first_day} to {last_day}"
