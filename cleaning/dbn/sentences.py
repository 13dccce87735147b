"""Saying in a sentence what an episode is."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime, tzinfo

from cleaning.dbn.episodes import Episode
from cleaning.dbn.interface import Reason
from stations.clock import HOUR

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
    Reason.CLOCK: (
        "{has} its clock {shift}",
        "{keeps} another time than in the rest of its record",
        "check the logger's clock and time zone",
    ),
    Reason.INDOORS: (
        "",
        "{stays} at room temperature",
        "check whether the logger was indoors or being carried",
    ),
    Reason.UNIT: ("", "{logs} in °F", "check the logger's program"),
    Reason.GAIN: (
        "{reads} {gain} times the temperature in °C, up to {size} {side} {reference},",
        "{reads} with a wrong gain",
        "check the multiplier in the logger's program",
    ),
    Reason.COPY: ("", "{repeats} the readings of {partner}", "check the channel's wiring and the program"),
    Reason.DISAGREE: (
        "and {partner} {disagree} by about {size}",
        "{disagrees} with {rival}",
        "nothing says which is wrong, so no reading was replaced; label the one that is",
    ),
    Reason.PINNED: (
        "{stops} at the end of what it can measure, up to {size} {side} the air,",
        "{stops} at the end of what it can measure",
        "use a probe with a wider range",
    ),
}
# In place of the symptoms above, where other stations are the evidence.
BY_NEIGHBOURS = {
    Reason.SPIKE: ("{spikes} {size} {side} {reference}", "{spikes}"),
    Reason.UNKNOWN: ("{reads} up to {size} {side} {reference}", "{reads} abnormally"),
    Reason.CLOCK: (
        "clock {has been} {lag} its neighbours",
        "clock {has been} slipping against its neighbours",
    ),
    Reason.DISAGREE: 2 * ("{disagrees} with a neighbouring station",),
}
LULLS_LEFT_OUT = "Good readings in between are not part of this episode."
GLITCH_NAMES = {"spike": "spike", "sentinel": "error code", "range": "impossible value"}
PAST_TENSE = {
    "has been": "was",
    "logs": "logged",
    "reads": "read",
    "spikes": "spiked",
    "stays": "stayed",
    "follows": "followed",
    "scatters": "scattered",
    "drifts": "drifted",
    "has": "had",
    "keeps": "kept",
    "repeats": "repeated",
    "disagree": "disagreed",
    "disagrees": "disagreed",
    "stops": "stopped",
}


def explain(episode: Episode, names: Sequence[str], zone: tzinfo, ongoing: bool) -> str:
    """What happened, when on the station's clock, and what to check."""
    sized, unsized, advice = SENTENCES[episode.reason]
    subject, reference = (
        names[episode.sensor],
        "the other sensors" if len(names) > 1 else "the expected temperature",
    )
    if episode.is_by_neighbours and episode.partner is None:
        sized, unsized = BY_NEIGHBOURS.get(episode.reason, (sized, unsized))
        subject, reference = subject + "'s" * (episode.reason == Reason.CLOCK), "what its neighbours suggest"
    measure = {Reason.CLOCK: episode.factor, Reason.GAIN: episode.factor, Reason.DISAGREE: episode.partner}
    is_measured = measure.get(episode.reason, 0) is not None and (
        math.isfinite(episode.size) or episode.reason == Reason.CLOCK
    )
    template = sized if sized and is_measured else unsized
    symptom = template.format(
        size=f"{abs(episode.size):.1f} °C",
        side="below" if episode.size < 0 else "above",
        reference=reference,
        partner="another sensor" if episode.partner is None else names[episode.partner],
        rival="the rest of the record" if episode.partner is None else names[episode.partner],
        shift=_shift(episode.factor or 0),
        lag=_lag(episode.factor or 0),
        gain=f"{episode.factor or 1:.2f}",
        **{present: present if ongoing else past for present, past in PAST_TENSE.items()},
    )
    return f"{subject} {symptom} {_period(episode.start, episode.end, zone, ongoing)}: {advice}."


def explain_outage(names: Sequence[str], start: int, end: int, zone: tzinfo, ongoing: bool) -> str:
    return (
        f"The whole logger {'has been' if ongoing else 'was'} out {_period(start, end, zone, ongoing)}, with"
        f" no temperature from {_listed(names)}: check its power and its wiring."
    )


def explain_recurring(
    name: str, kinds: Mapping[str, int], size: float | None, start: int, end: int, zone: tzinfo, ongoing: bool
) -> str:
    """`kinds` counts the occasions of each."""
    period = _period(start, end, zone, ongoing)
    if "pinned" in kinds:
        return (
            f"{name} stopped at the end of what it can measure {kinds['pinned']} times {period}:"
            f" {SENTENCES[Reason.PINNED][2]}. {LULLS_LEFT_OUT}"
        )
    counts = [
        f"{kinds[kind]} {noun}{'s' * (kinds[kind] > 1)}"
        + (f" of up to {abs(size):.1f} °C" if kind == "spike" and size else "")
        for kind, noun in GLITCH_NAMES.items()
        if kind in kinds
    ]
    return f"{name} had {_listed(counts)} {period}: look for a loose wire. {LULLS_LEFT_OUT}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _shift(seconds: float) -> str:
    hours = round(abs(seconds) / HOUR, 2)
    return f"{hours:g} hour{'' if hours == 1 else 's'} {'fast' if seconds > 0 else 'slow'}"


def _lag(seconds: float) -> str:
    days, rest = divmod(round(abs(seconds) / 60), 24 * 60)
    counts = zip((days, *divmod(rest, 60)), ("day", "hour", "minute"), strict=True)
    span = " ".join(f"{count} {unit}{'' if count == 1 else 's'}" for count, unit in counts if count)
    return f"{span} {'ahead of' if seconds > 0 else 'behind'}"


def _period(first: int, last: int, zone: tzinfo, ongoing: bool) -> str:
    start, end = (datetime.fromtimestamp(time, zone) for time in (first, last))
    first_day, last_day = (f"{time.day} {time:%B %Y}" for time in (start, end))
    if ongoing:
        return f"since {start:%H:%M} on {first_day}" if first_day == last_day else f"since {first_day}"
    if first == last:
        return f"at {start:%H:%M} on {first_day}"
    if first_day == last_day:
        return f"from {start:%H:%M} to {end:%H:%M} on {first_day}"
    return f"from {first_day} to {last_day}"
